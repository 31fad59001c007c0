"""The recovery's picture: the actions, and each aircraft's day before and after."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import ClassVar

from airopt.documents.phrases import listed
from airopt.problems.recovery.check.baseline import baseline_of
from airopt.problems.recovery.check.operation import Operation, legs_of
from airopt.problems.recovery.check.writing import plan_of
from airopt.problems.recovery.plan import RecoveryKpis, RecoveryPlan
from airopt.problems.recovery.rules.day import Aircraft, Day, Leg
from airopt.problems.recovery.schema import RecoveryProblem
from airopt.reports import words
from airopt.reports.parts import (
    Answer,
    Axis,
    Bar,
    BarTone,
    Change,
    Gantt,
    Marker,
    Picture,
    Row,
    Section,
)
from airopt.reports.tables import table, table_of
from airopt.reports.timeline import axis_over, lanes, with_undone

LEGEND: Mapping[BarTone, str] = {
    "light": "Fact",
    "main": "As planned",
    "amber": "Delayed",
    "green": "Swapped",
    "purple": "Ferry",
    "missing": "Cancelled",
    "closed": "Unavailable",
}


class RecoveryPicture(Picture[RecoveryProblem, RecoveryPlan, RecoveryKpis]):
    title = "Recovery"
    key_kpis = ("do_nothing_cost", "cancellations", "delayed_flights", "delay_minutes")
    units: ClassVar = {"delay": "min", "passenger_delay": "min"}

    @cached_property
    def day(self) -> Day:
        return baseline_of(self.problem, self.request.reference_plan).day

    def needless_kpis(self) -> Collection[str]:
        problem = self.problem
        counted = {
            "ferries ferry_cost": problem.positioning,
            "missed_connections missed_passengers connection_cost": problem.connections,
            "replaced_crews crew_cost": problem.duties,
            "shortfall_cost": problem.end_positions,
            "missed_bookings do_nothing_missed_bookings": any(
                each.airport for tail in problem.aircraft for each in tail.unavailable
            ),
        }
        return [name for names, rows in counted.items() if not rows for name in names.split()]

    def answer(self, plan: RecoveryPlan, kpis: RecoveryKpis) -> Answer:
        counts = {
            "cancel": words.counted(kpis.cancellations, "flight"),
            "delay": words.counted(kpis.delayed_flights, "flight"),
            "swap": words.counted(kpis.swaps, "flight"),
            "ferry": words.counted(kpis.ferries, "time"),
            "replace": words.counted(kpis.replaced_crews, "crew"),
        }
        steps = listed((f"{verb} {n}" for verb, n in counts.items() if not n.startswith("0")), 5)
        sentence = f"{steps.capitalize()}." if steps else "The rest of the day flies as planned."
        if kpis.missed_bookings:
            missed = words.agreeing(kpis.missed_bookings, "booking is", "bookings are")
            sentence = f"{missed} missed. {sentence}"
        why = (
            f"That costs {words.number(kpis.cost)}, against {words.number(kpis.do_nothing_cost)} "
            "for doing nothing"
        )
        if kpis.do_nothing_missed_bookings > kpis.missed_bookings:
            why += f", which misses {words.counted(kpis.do_nothing_missed_bookings, 'booking')}"
        return Answer(sentence, f"{why}.", undone=bool(kpis.missed_bookings))

    def changes(self, plan: RecoveryPlan) -> list[Change] | None:
        return None  # the actions and the tones already tell them

    def drawable(self, plan: RecoveryPlan) -> RecoveryPlan:
        return plan  # an operation leaves out what it does not know

    def of_problem(self) -> Iterator[Section]:
        yield self._as_planned(self._axis([]), set())

    def of_plan(self, plan: RecoveryPlan, kpis: RecoveryKpis) -> Iterator[Section]:
        day = self.day
        operation = Operation(day, legs_of(day, plan))
        legs, axis = operation.legs, self._axis(operation.legs)
        # The causes are written again: a plan from outside need not know the plan in force.
        told = plan_of(day, legs)
        causes = {row.flight: row.delay_cause for row in told.flights}
        causes |= {row.flight: row.reason for row in told.cancelled}
        lost = [
            f.leg(f.planned or "", f.departure) for f in day.open if f.id not in operation.flown
        ]
        changed = [*lost, *(leg for leg in legs if _tone(leg) != "main")]
        touched = {leg.aircraft for leg in changed}
        touched |= {leg.flight.planned or "" for leg in changed if leg.flight}
        bars = [(leg.aircraft, self._bar(leg, causes.get(leg.name))) for leg in legs]
        after = self._chart("After", axis, bars, touched)
        missing = [self._bar(leg, causes.get(leg.name))._replace(tone="missing") for leg in lost]
        yield from with_undone(after, "Cancelled", missing)
        yield self._as_planned(axis, touched)
        actions = [
            {
                "time": day.clock.label(day.clock.minute(each.time)),
                "action": words.sentence(each.description, each.flights),
                "cause": each.cause,
            }
            for each in told.actions
        ]
        yield from (replace(each, unfolded=True) for each in table("Actions", actions))
        yield from table_of("Missed connections", kpis.broken_connections)
        yield from table_of("Crews to replace", kpis.broken_duties)
        yield from table_of("End positions not met", kpis.shortfalls)

    def _axis(self, legs: Iterable[Leg]) -> Axis:
        published = (each.leg("", each.departure) for each in self.day.open)
        shown = [*legs, *published, *self.day.facts.values()]
        return axis_over(self.day.clock, [self.day.now, *(t for x in shown for t in x[:2])])

    def _as_planned(self, axis: Axis, touched: set[str]) -> Gantt:
        legs = [each.leg(each.planned or "", each.departure) for each in self.day.open]
        chart = self._chart("Before", axis, [(x.aircraft, self._bar(x)) for x in legs], touched)
        spare = lanes((self._bar(x) for x in legs if not x.aircraft), "No planned aircraft")
        note = "The facts, and the other flights at their published times and planned aircraft."
        return replace(chart, rows=[*chart.rows, *spare], note=note)

    def _chart(
        self, title: str, axis: Axis, bars: Iterable[tuple[str, Bar]], touched: set[str]
    ) -> Gantt:
        """The aircraft whose day changes come first."""
        of_tail = defaultdict(list)
        for tail, bar in bars:
            of_tail[tail].append(bar)
        rows = [
            Row(
                each.id,
                [*self._unavailable(each, axis), *map(self._bar, each.facts), *of_tail[each.id]],
                each.fleet.id,
                "" if not touched else "Changed" if each.id in touched else "Unchanged",
            )
            for each in sorted(self.day.aircraft.values(), key=lambda each: each.id not in touched)
        ]
        return Gantt(
            title=title,
            axis=axis,
            headings=("Aircraft", "Fleet"),
            rows=[*self._closures(axis), *rows],
            legend=LEGEND,
            markers=[Marker(self.day.now, "Now")],
        )

    def _closures(self, axis: Axis) -> list[Row]:
        """Only those that a flight's published times fall in: a curfew at night is no news."""
        day, bars = self.day, defaultdict(list)
        hit = {at for f in day.open for at in day.windows_of(f.leg("", f.departure))}
        for row in sorted({day.windows[at].limit for at in hit}):
            if not (limit := self.problem.airport_limits[row]).max_flights:
                name = f"Closed to {limit.movement}s" if limit.movement else "Closed"
                start, end = day.clock.minute(limit.start), day.clock.minute(limit.end)
                bars[limit.airport].append(_backdrop(start, end, name, axis))
        return [Row(airport, own, group="Airports") for airport, own in bars.items()]

    def _unavailable(self, aircraft: Aircraft, axis: Axis) -> Iterator[Bar]:
        for start, end, airport in [
            (axis.start, aircraft.available_from, None),
            *aircraft.bookings,
        ]:
            if end > axis.start and start < axis.end:
                name = f"Booked at {airport}" if airport else "Unavailable"
                yield _backdrop(start, end, name, axis)

    def _bar(self, leg: Leg, cause: str | None = None) -> Bar:
        flight, label = leg.flight, self.day.clock.label
        moved = flight and leg.start != flight.departure
        details = {
            "Route": words.leg(leg.origin, leg.destination),
            "Published": label(flight.departure) if flight and moved else None,
            "Planned on": flight.planned if flight and flight.planned != leg.aircraft else None,
            "Passengers": words.number(flight.passengers) if flight and flight.passengers else None,
            "Cause": cause,
        }
        name = flight.id if flight else "Ferry"
        return Bar(leg.start, leg.end, _tone(leg), name, words.given(details), leg.destination)


def _backdrop(start: int, end: int, name: str, axis: Axis) -> Bar:
    return Bar(max(start, axis.start), min(end, axis.end), "closed", name, {})


def _tone(leg: Leg) -> BarTone:
    if leg.flight is None:
        return "purple"
    if leg.flight.is_fact:
        return "light"
    if leg.flight.planned not in (None, leg.aircraft) and leg.aircraft:
        return "green"
    return "amber" if leg.start > leg.flight.departure else "main"


PICTURE = RecoveryPicture
