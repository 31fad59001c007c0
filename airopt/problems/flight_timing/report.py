"""The timetable's picture: demand against capacity before and after, then aircraft and gates."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import ClassVar

import numpy as np

from airopt.problems.flight_timing.check.timetable import Counts, Entry, Timetable, WindowCounts
from airopt.problems.flight_timing.plan import FlightTimingKpis, FlightTimingPlan, TimingAssignment
from airopt.problems.flight_timing.schema import FlightTimingProblem
from airopt.reports import words
from airopt.reports.parts import (
    Answer,
    Axis,
    Bar,
    BarTone,
    Gantt,
    Load,
    Picture,
    Row,
    Section,
    Windows,
)
from airopt.reports.tables import table, table_of
from airopt.reports.timeline import axis_over, backdrop, grouped

LEGEND: Mapping[BarTone, str] = {"main": "Departure", "light": "Arrival", "amber": "Moved"}
# A longer series leaves out the windows that hold no flight.
_MOST_EMPTY_WINDOWS = 50_000


class TimingPicture(Picture[FlightTimingProblem, FlightTimingPlan, FlightTimingKpis]):
    title = "Flight timing"
    key_kpis = ("moved_flights", "max_displacement_minutes", "peak", "peak_before", "flights")
    units: ClassVar = {"displacement": "min", "max_displacement": "min"}

    def answer(self, plan: FlightTimingPlan, kpis: FlightTimingKpis) -> Answer:
        flights = words.counted(kpis.flights, "flight")
        period = words.duration(self.problem.period_minutes)
        before = (
            ""
            if kpis.peak_before in (None, kpis.peak)
            else f", against {kpis.peak_before:,} before"
        )
        peak = f"The busiest period of {period} has {words.counted(kpis.peak, 'flight')}{before}."
        if kpis.moved_flights:
            verb = "moves" if kpis.moved_flights == 1 else "move"
            most = words.duration(kpis.max_displacement_minutes)
            return Answer(f"{kpis.moved_flights:,} of {flights} {verb}, by {most} at most.", peak)
        asked = all(each.requested for each in self.problem.flights)
        return Answer(
            f"Every flight has {'its requested' if asked else 'a'} time: {flights}.", peak
        )

    def placements(self, plan: FlightTimingPlan) -> Mapping[str, str]:
        clock = self.problem.clock
        return {row.flight: clock.label(clock.minute(row.time)) for row in plan.flights}

    def drawable(self, plan: FlightTimingPlan) -> FlightTimingPlan:
        return plan  # a timetable leaves out what it does not know

    def needless_kpis(self) -> Collection[str]:
        problem = self.problem
        counted = {
            "aircraft_used": problem.aircraft,
            "gates_used": problem.gates,
            "binding_window_count": problem.capacity,
        }
        return [name for name, rows in counted.items() if not rows]

    def of_problem(self) -> Iterator[Section]:
        # Only the times before planning are drawn, so any time can stand in for the planned one.
        start = self.problem.horizon.start
        rows = [TimingAssignment(flight=each.id, time=start) for each in self.problem.flights]
        timetable = self._timetable(FlightTimingPlan(flights=rows))
        if _knows_before(timetable):
            yield _load(timetable, _axis(timetable, []), planned=False)

    def of_plan(self, plan: FlightTimingPlan, kpis: FlightTimingKpis) -> Iterator[Section]:
        timetable = self._timetable(plan)
        aircraft, gates = _aircraft_rows(timetable), _gate_rows(timetable)
        axis = _axis(timetable, [*aircraft, *gates])
        yield _load(timetable, axis, planned=True)
        yield Gantt(
            title="Aircraft",
            note="A bar runs from the departure until the aircraft is back and turned round.",
            axis=axis,
            headings=("Aircraft", "Flights"),
            rows=aircraft,
            legend=LEGEND,
        )
        headings = ("Gate", "Flights")
        yield Gantt(title="Gates", axis=axis, headings=headings, rows=gates, legend=LEGEND)
        entries = sorted(timetable.entries, key=lambda each: each.minute)
        moved = [each for each in entries if each.before not in (None, each.minute)]
        yield from table("Moved flights", [_cells(timetable, each) for each in moved], True)
        yield from table_of("Full windows", kpis.binding_windows)
        yield from table_of("Use of each aircraft", kpis.aircraft)

    def _timetable(self, plan: FlightTimingPlan) -> Timetable:
        return Timetable(self.problem, plan, self.request.reference_plan)


def _knows_before(timetable: Timetable) -> bool:
    return any(each.before is not None for each in timetable.entries)


def _axis(timetable: Timetable, rows: Sequence[Row]) -> Axis:
    horizon = [timetable.start, timetable.start + timetable.length]
    ends = [end for row in rows for bar in row.bars for end in (bar.start, bar.end)]
    return axis_over(timetable.clock, horizon + ends)


def _load(timetable: Timetable, axis: Axis, planned: bool) -> Load:
    shown = [_knows_before(timetable), planned]
    limits = list(_capacity(timetable, shown))
    rolling = any(each.every_minutes < each.window_minutes for each in limits)
    return Load(
        title="Demand against capacity" if limits else "Flights in each period",
        note="Rolling windows overlap: each bar stands at its window's start." if rolling else "",
        axis=axis,
        series=[*limits, _periods(timetable, shown)],
        closed=[backdrop(timetable.clock, each, "Curfew") for each in timetable.problem.curfews],
    )


def _capacity(timetable: Timetable, shown: Sequence[bool]) -> Iterator[Windows]:
    """Limits on windows of one shape make one series, with the lowest limit of each window."""
    shapes: dict[tuple[int, int, str | None], list[WindowCounts]] = defaultdict(list)
    for each in timetable.windows:
        window = each.limit.window_minutes
        shapes[window, each.limit.every_minutes or window, each.limit.movement].append(each)
    for (window, every, movement), rules in shapes.items():
        rules.sort(key=lambda rule: rule.limit.max_flights)
        starts, first = np.unique(np.concatenate([r.starts for r in rules]), return_index=True)
        limits = np.repeat([r.limit.max_flights for r in rules], [len(r.starts) for r in rules])
        counts = timetable.count(starts, starts + window, rules[0].limit.movement)
        kept = (counts[0] + counts[1] > 0) | (len(starts) <= _MOST_EMPTY_WINDOWS)
        label = f"{(movement or 'flight').capitalize()}s in {words.duration(window)}"
        if kept.any():
            yield Windows(
                label=label if every == window else f"{label}, every {words.duration(every)}",
                window_minutes=window,
                every_minutes=every,
                starts=(timetable.start + starts[kept]).tolist(),
                limits=limits[first][kept].tolist(),
                panels=_panels([each[kept] for each in counts], shown),
            )


def _periods(timetable: Timetable, shown: Sequence[bool]) -> Windows:
    period = timetable.problem.period_minutes
    starts = np.arange(0, timetable.length, period)
    counts = timetable.count(starts, (starts + period).clip(max=timetable.length), None)
    label = f"All flights in periods of {words.duration(period)}"
    minutes = (timetable.start + starts).tolist()
    return Windows(label, period, period, minutes, None, _panels(counts, shown))


def _panels(counts: Sequence[Counts], shown: Sequence[bool]) -> dict[str, list[int]]:
    panels = zip(("Before", "After" if shown[0] else "Planned"), counts, shown, strict=True)
    return {name: each.tolist() for name, each, wanted in panels if wanted}


def _aircraft_rows(timetable: Timetable) -> list[Row]:
    flown = timetable.departures_by_aircraft()
    return grouped(
        Row(
            each.id,
            [_bar(timetable, one, 0, timetable.away_minutes(one)) for one in flown[each.id]],
            words.number(len(flown[each.id])),
            f"Airline {words.isolated(each.airline)}" if each.airline else "",
        )
        for each in timetable.problem.aircraft
    )


def _gate_rows(timetable: Timetable) -> list[Row]:
    held = timetable.problem.rules.gate_minutes
    bars: dict[str | None, list[Bar]] = defaultdict(list)
    for each in timetable.entries if timetable.problem.gates else ():
        lead = held if each.flight.movement == "departure" else 0
        bars[each.row.gate].append(_bar(timetable, each, lead, held))
    return [
        Row(gate.id, bars[gate.id], words.number(len(bars[gate.id])))
        for gate in timetable.problem.gates
    ]


def _bar(timetable: Timetable, entry: Entry, lead: int, minutes: int) -> Bar:
    flight, time = entry.flight, timetable.start + entry.minute
    shift = 0 if entry.before is None else entry.minute - entry.before
    details = {
        flight.movement.capitalize(): timetable.clock.label(time),
        "Moved": f"{shift:+,} min" if shift else None,
        "Route": flight.route,
        "Aircraft": entry.row.aircraft,
        "Gate": entry.row.gate,
    }
    tone: BarTone = "amber" if shift else "main" if flight.movement == "departure" else "light"
    start = time - lead
    bar = Bar(start, start + minutes, tone, flight.id, words.given(details), flight.route or "")
    return bar._replace(categories=words.given({"route": flight.route}))


def _cells(timetable: Timetable, entry: Entry) -> dict[str, object]:
    label, before = timetable.clock.label, entry.before
    return {
        "flight": entry.flight.id,
        "movement": entry.flight.movement,
        "route": entry.flight.route,
        "before": None if before is None else label(timetable.start + before),
        "planned": label(timetable.start + entry.minute),
        "shift_minutes": None if before is None else entry.minute - before,
        "aircraft": entry.row.aircraft,
        "gate": entry.row.gate,
    }


PICTURE = TimingPicture
