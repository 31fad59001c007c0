"""A plan read against its problem: every leg in minutes, by aircraft and by crew."""

from collections.abc import Iterator
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

from airopt.documents.base import Note
from airopt.duty.check import DutyChecker
from airopt.duty.presets import duty_in_force
from airopt.duty.reading import Duty, Leg, Person, duty_of
from airopt.duty.schema import CrewDutyRules
from airopt.problems.crew.plan import CrewAssignment, CrewFerry, CrewPlan
from airopt.problems.crew.schema import CrewFlight, CrewLeg, CrewProblem, CrewTeam
from airopt.problems.crew.schema.timetable import period, windows, written_offsets


@dataclass(slots=True, eq=False)
class FlownLeg:
    """A covered flight or a ferry."""

    listed: CrewLeg
    planned: CrewAssignment | CrewFerry
    flight: CrewFlight | None
    origin: str
    destination: str
    start: int
    end: int
    aircraft: str | None
    crew: str | None
    offset: int

    @property
    def minutes(self) -> int:
        return self.end - self.start

    def leave_at(self, start: int) -> None:
        self.start, self.end = start, start + self.minutes

    @property
    def name(self) -> str:
        if self.flight:
            return f"flight {self.flight.id}"
        return f"the ferry from {self.origin} to {self.destination}"


class Stay(NamedTuple):
    """A check or a booking: time that an aircraft spends on the ground."""

    start: int
    end: int
    airport: str | None
    what: str


def note(code: str, message: str, *items: str | FlownLeg | None) -> Note:
    """A violation. A ferry has no id, so only flights stand among the items."""
    ids = (each.flight and each.flight.id if isinstance(each, FlownLeg) else each for each in items)
    return Note(code=code, message=message, items=[each for each in ids if isinstance(each, str)])


class Reading:
    """An entry that cannot be read is left out here, and reported by its rule."""

    def __init__(self, problem: CrewProblem, plan: CrewPlan) -> None:
        self.problem, self.plan, self.clock = problem, plan, problem.clock
        self.windows = windows(problem)
        self.period = period(problem, self.windows)
        self.duty = duty_in_force(problem.rules.duty)
        self.duty_checker = DutyChecker(self.duty, self.clock) if self.duty else None
        listed = map(id, (*problem.flights, *problem.positioning))
        self._offsets = dict(zip(listed, written_offsets(problem), strict=True))
        self.flights = {flight.id: flight for flight in problem.flights}
        self.fleets = {fleet.id: fleet for fleet in problem.fleets}
        self.aircraft = {tail.id: tail for tail in problem.aircraft}
        self.crews = {crew.id: crew for crew in problem.crews}
        self.positioning = {(leg.origin, leg.destination): leg for leg in problem.positioning}
        self.legs = sorted([*self._flights(), *self._ferries()], key=attrgetter("start"))
        self.routes: dict[str, list[FlownLeg]] = {id_: [] for id_ in self.aircraft}
        self.rosters: dict[str, list[FlownLeg]] = {id_: [] for id_ in self.crews}
        for leg in self.legs:
            if leg.aircraft in self.routes:
                self.routes[leg.aircraft].append(leg)
            for crew in dict.fromkeys((leg.crew, *leg.planned.deadheads)):
                if crew in self.rosters:
                    self.rosters[crew].append(leg)
        self.checks: dict[str, list[Stay]] = {id_: [] for id_ in self.aircraft}
        for each in plan.checks:
            stay = Stay(
                self.clock.minute(each.start), self.clock.minute(each.end), each.airport, "check"
            )
            self.checks.get(each.aircraft, []).append(stay)
        for stays in self.checks.values():
            stays.sort()

    def person(self, crew: CrewTeam) -> Person:
        zone = crew.timezone or self.problem.timezone
        return Person(crew.id, f"crew {crew.id}", crew.base, zone, crew.history)

    def duties(self, crew: CrewTeam) -> list[Duty]:
        """A crew's legs, split at each rest. Without duty rules they are one duty."""
        legs = [
            Leg(
                e.flight.id if e.flight else None,
                e.origin,
                e.start,
                e.end,
                e.crew == crew.id,
                e.offset,
            )
            for e in self.rosters[crew.id]
        ]
        if self.duty_checker:
            return self.duty_checker.duties(self.person(crew), legs)
        return [duty_of(CrewDutyRules(), Person(crew.id, ""), legs)] if legs else []

    def _flights(self) -> Iterator[FlownLeg]:
        for entry in self.plan.flights:
            flight, window = self.flights.get(entry.flight), self.windows.get(entry.flight)
            if flight is None or window is None:
                continue
            start = self.clock.minute(entry.departure) if entry.departure else window.earliest
            yield self._flown(flight, entry, start, window.minutes)

    def _ferries(self) -> Iterator[FlownLeg]:
        for entry in self.plan.ferries:
            if leg := self.positioning.get((entry.origin, entry.destination)):
                yield self._flown(
                    leg, entry, self.clock.minute(entry.departure), leg.duration_minutes
                )

    def _flown(
        self, listed: CrewLeg, entry: CrewAssignment | CrewFerry, start: int, minutes: int
    ) -> FlownLeg:
        flight = listed if type(listed) is CrewFlight else None
        way = listed.origin, listed.destination, start, start + minutes
        staff = entry.aircraft, entry.crew
        return FlownLeg(listed, entry, flight, *way, *staff, self._offsets[id(listed)])
