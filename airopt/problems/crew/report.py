"""The picture of routes and rosters: aircraft and crews, with ferries, deadheads and checks."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import ClassVar

from airopt.documents.phrases import listed
from airopt.documents.request import Request
from airopt.problems.crew.check.views import complete
from airopt.problems.crew.plan import CrewDuty, CrewKpis, CrewPlan, CrewStep, CrewUncovered
from airopt.problems.crew.schema import CrewFlight, CrewProblem
from airopt.problems.crew.schema.timetable import windows
from airopt.reports import words
from airopt.reports.parts import Answer, Axis, Bar, BarTone, Gantt, Picture, Row, Section
from airopt.reports.tables import table, table_of
from airopt.reports.timeline import axis_over, backdrop, grouped, loose, with_undone

TONES: Mapping[str, BarTone] = {
    "flight": "main",
    "ferry": "amber",
    "deadhead": "rider",
    "check": "green",
}
LEGEND: Mapping[BarTone, str] = {
    **{tone: activity.capitalize() for activity, tone in TONES.items()},
    "duty": "Duty",
    "missing": "Uncovered",
    "open": "Flight",
    "closed": "Unavailable",
}
_AIRCRAFT_KPIS = {"aircraft_cost", "aircraft_used", "aircraft_changes", "mean_aircraft_minutes"}
_AIRCRAFT_KPIS |= {"checks", "check_cost"}
_CREW_KPIS = {"crew_cost", "crews_used", "aircraft_changes", "mean_crew_minutes", "workload_spread"}
_CREW_KPIS |= {"deadheads", "deadhead_cost", "duties", "longest_duty_minutes"}


class CrewPicture(Picture[CrewProblem, CrewPlan, CrewKpis]):
    title = "Aircraft and crews"
    key_kpis = ("cost", "aircraft_used", "crews_used", "ferries", "deadheads", "checks")
    units: ClassVar = {"workload_spread": "min"}

    def __init__(self, request: Request[CrewProblem, CrewPlan]) -> None:
        super().__init__(request)
        self.clock = self.problem.clock
        self.flights = {flight.id: flight for flight in self.problem.flights}
        self.windows = windows(self.problem)
        self.fleet_of = {each.id: each.fleet for each in self.problem.aircraft}
        self.base_of = {each.id: each.base for each in self.problem.crews}

    def answer(self, plan: CrewPlan, kpis: CrewKpis) -> Answer:
        flights = words.counted(kpis.flights, "flight")
        if plan.uncovered:
            first, verb = plan.uncovered[0], "is" if len(plan.uncovered) == 1 else "are"
            why = f"{words.isolated(first.flight)}: {self._why(first)}"
            more = " The table of uncovered flights gives each reason." * (len(plan.uncovered) > 1)
            sentence = f"{kpis.uncovered:,} of {flights} {verb} not flown."
            return Answer(sentence, why + more, undone=True)
        used = ((kpis.aircraft_used, "aircraft", "aircraft"), (kpis.crews_used, "crew", ""))
        extra = ((kpis.ferries, "ferry", "ferries"), (kpis.deadheads, "deadhead", ""))
        means, extras = (listed(words.counted(*n) for n in each if n[0]) for each in (used, extra))
        sentence = f"Every flight is flown: {flights}{means and ' with '}{means}."
        return Answer(sentence, extras and f"That takes {extras}.")

    def placements(self, plan: CrewPlan) -> Mapping[str, str]:
        staffed = dict.fromkeys(self.flights, "not flown")
        for each in plan.flights:
            tail = each.aircraft if self.problem.aircraft else None
            crew = each.crew if self.problem.crews else None
            if each.flight in staffed and (tail or crew):
                staffed[each.flight] = " with ".join(
                    map(words.isolated, filter(None, (tail, crew)))
                )
        return staffed

    def drawable(self, plan: CrewPlan) -> CrewPlan:
        return complete(self.problem, plan)

    def needless_kpis(self) -> Collection[str]:
        if not self.problem.crews:
            return _CREW_KPIS
        return () if self.problem.aircraft else _AIRCRAFT_KPIS

    def of_problem(self) -> Iterator[Section]:
        bars = [self._unplanned(flight, "open") for flight in self.problem.flights]
        yield loose("Flights as scheduled", self._axis(bars), bars, LEGEND)

    def of_plan(self, plan: CrewPlan, kpis: CrewKpis) -> Iterator[Section]:
        rows = {"Aircraft": self._aircraft(plan), "Crews": self._crews(plan)}
        uncovered = [self._uncovered(each) for each in plan.uncovered]
        bars = [bar for each in rows.values() for row in each for bar in row.bars]
        if work := [*uncovered, *(bar for bar in bars if bar.tone != "closed")]:
            axis = self._axis(work)
            first, *others = (
                Gantt(title=title, axis=axis, headings=(title, "Flown"), rows=each, legend=LEGEND)
                for title, each in rows.items()
                if each
            )
            yield from with_undone(first, "Uncovered", uncovered)
            yield from others
        yield from table("Uncovered flights", list(map(self._reason, plan.uncovered)), True)
        yield from table_of("Ferries", plan.ferries)
        yield from table_of("Checks", plan.checks)

    def _axis(self, bars: Iterable[Bar]) -> Axis:
        return axis_over(self.clock, (end for bar in bars for end in (bar.start, bar.end)))

    def _aircraft(self, plan: CrewPlan) -> list[Row]:
        routes, rows = {route.aircraft: route for route in plan.routes}, []
        for each in self.problem.aircraft:
            route = routes.get(each.id)
            bars = [
                backdrop(self.clock, span, "Maintenance", words.given({"At": span.airport}))
                for span in each.unavailable
            ]
            bars += map(self._step, route.steps if route else ())
            minutes = route.flight_minutes if route else 0
            details = {"Flown": words.duration(minutes), "Starts at": each.location}
            group = f"Fleet {words.isolated(each.fleet)}"
            rows.append(Row(each.id, bars, _hours(minutes), group, words.given(details)))
        return grouped(rows)

    def _crews(self, plan: CrewPlan) -> list[Row]:
        duties: dict[str, list[CrewDuty]] = defaultdict(list)
        for duty in plan.duties:
            duties[duty.crew].append(duty)
        rows = []
        for each in self.problem.crews:
            own = duties[each.id]
            bars = [backdrop(self.clock, span, "Unavailable") for span in each.unavailable]
            # Without duty rules a duty is only all that the crew does.
            bars += map(self._duty, own if self.problem.rules.duty else ())
            bars += (self._step(step) for duty in own for step in duty.steps)
            minutes = sum(duty.flight_minutes for duty in own)
            details = {
                "Operated": words.duration(minutes),
                "Starts at": each.location,
                "Rated on": words.listed(each.fleets or ()),
            }
            group = f"Base {words.isolated(each.base)}" if each.base else ""
            rows.append(Row(each.id, bars, _hours(minutes), group, words.given(details)))
        return grouped(rows)

    def _duty(self, duty: CrewDuty) -> Bar:
        details = {"Legs": str(len(duty.steps)), "Operated": words.duration(duty.flight_minutes)}
        start, end = map(self.clock.minute, (duty.report, duty.release))
        return Bar(start, end, "duty", "Duty", details)

    def _step(self, step: CrewStep) -> Bar:
        is_check, rides = step.activity == "check", step.activity == "deadhead"
        where = step.origin if is_check else words.leg(step.origin, step.destination)
        details = {
            "At" if is_check else "Leg": where,
            "Deadhead": "rides as a passenger" if rides else None,
            "Aircraft": step.aircraft,
            "Operated by" if rides else "Crew": step.crew,
        }
        name = step.flight or ("Check" if is_check else "Ferry")
        start, end = map(self.clock.minute, (step.start, step.end))
        bar = Bar(start, end, TONES[step.activity], name, words.given(details), where)
        if step.activity != "flight":
            return bar
        categories = {
            "fleet": self.fleet_of.get(step.aircraft or ""),
            "crew base": self.base_of.get(step.crew or ""),
            "origin": step.origin,
        }
        return bar._replace(categories=words.given(categories))

    def _unplanned(self, flight: CrewFlight, tone: BarTone) -> Bar:
        earliest, latest, minutes = self.windows[flight.id]
        details = {"Leg": (leg := words.leg(flight.origin, flight.destination))}
        if latest > earliest:
            details["Untimed"] = f"drawn at its earliest; may leave by {self.clock.label(latest)}"
        return Bar(earliest, earliest + minutes, tone, flight.id, details, leg)

    def _uncovered(self, uncovered: CrewUncovered) -> Bar:
        bar = self._unplanned(self.flights[uncovered.flight], "missing")
        why = words.given({"Uncovered": self._why(uncovered)})
        return bar._replace(details={**bar.details, **why})

    def _reason(self, uncovered: CrewUncovered) -> dict[str, object]:
        flight = self.flights[uncovered.flight]
        return {
            "flight": flight.id,
            "origin": flight.origin,
            "destination": flight.destination,
            "departure": flight.departure and self.clock.label(self.windows[flight.id].earliest),
            "reason": self._why(uncovered),
        }

    def _why(self, uncovered: CrewUncovered) -> str:
        flight = self.flights[uncovered.flight]
        ids = (flight.id, flight.origin, flight.destination)
        return words.sentence(uncovered.reason or "", ids)


def _hours(minutes: int) -> str:
    return f"{minutes // 60:,}:{minutes % 60:02}"


PICTURE = CrewPicture
