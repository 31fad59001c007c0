"""The reference model's variables: legs, and each aircraft's and crew's stop before each leg."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, TypeVar

from ortools.sat.python import cp_model
from pydantic import BaseModel

from airopt.documents.times import times_in
from airopt.duty.presets import duty_in_force
from airopt.problems.crew.schema import (
    CrewAircraft,
    CrewFleet,
    CrewFlight,
    CrewLeg,
    CrewProblem,
    CrewTeam,
)
from airopt.problems.crew.schema.timetable import Window, period, windows, written_offsets

Term = Any  # a variable, a literal, a linear expression or a constant
RuleT = TypeVar("RuleT", bound=Callable[..., None])

DAY = 1440
_VALID_MINUTES = 2 * DAY, 229 * 365 * DAY  # since 1970: the times that a plan can state


def allows_for_jumps(rule: RuleT) -> RuleT:
    """Marks a rule that every legal plan still keeps when some of its ferries show as jumps."""
    vars(rule)["allows_for_jumps"] = True
    return rule


@dataclass(eq=False)
class Choice:
    """A flight or a positioning leg that a leg may be flown as."""

    given: CrewLeg
    minutes: int
    chosen: Term


@dataclass(eq=False)
class Leg:
    """A flight, or a slot for a ferry. Airports are numbers."""

    flight: CrewFlight | None
    choices: list[Choice]
    flown: Term
    start: Term
    minutes: Term
    origin: Term
    destination: Term
    earliest_end: int
    latest_start: int
    offset: Term  # the clock of a duty that it opens, for a crew in no zone
    tail: Term = 0  # the number of its aircraft
    stops: dict["Unit", "Stop"] = field(default_factory=dict)

    @property
    def end(self) -> Term:
        return self.start + self.minutes


@dataclass(eq=False)
class Duty:
    report: Term
    release: Term
    flight_duty_end: Term  # `report` where nothing is operated
    legs: Term  # operated
    flying: Term
    ridden: Term
    offset: Term  # of the crew's clock from UTC
    least_rest: Term  # before it
    exists: Term  # as a whole duty: at a stop, no further leg follows in it
    is_past: bool = False


@dataclass(eq=False)
class Place:
    """Where a unit stands after its last leg so far."""

    airport: Term
    last_end: Term
    first: Term  # it has had no leg yet
    jump: Term  # it goes on by ferries that have no slot
    hop: Term  # the least flying minutes of that jump
    after: list[tuple["Stop", Term]]  # each stop that may come just before, and whether it does


@dataclass(eq=False)
class Stop(Place):
    """A unit's place before a leg."""

    leg: Leg
    aboard: Term
    operates: dict[Choice, Term]
    rides: Term
    checked: Term = None  # an aircraft has a check here
    changes_aircraft: Term = 0
    duty: Any = None  # a crew's `Duty` up to and including the leg

    @property
    def operated_minutes(self) -> Term:
        return sum(choice.minutes * on for choice, on in self.operates.items())


@dataclass(eq=False)
class Unit:
    """An aircraft or a crew."""

    id: str
    location: str | None
    base: str | None
    ground: int  # the least time between two of its legs
    ready: int | None
    stops: list[Stop]
    end: Place
    jumps: Term  # at any of its places

    @property
    def places(self) -> list[Place]:
        return [*self.stops, self.end]


@dataclass(eq=False)
class Aircraft(Unit):
    given: CrewAircraft
    fleet: CrewFleet


@dataclass(eq=False)
class Crew(Unit):
    given: CrewTeam
    zone: str | None
    home: str | None  # where a rest counts as at base
    line: list[Duty] = field(default_factory=list)  # its history, then slots for duties
    hidden_minutes: Term = 0  # operated in its jumps

    @property
    def workload(self) -> Term:
        return self.hidden_minutes + sum(stop.operated_minutes for stop in self.stops)


class Variables:
    """Times are minutes from `epoch`, a midnight in UTC. Every leg lies from `first` to `last`."""

    def __init__(self, model: cp_model.CpModel, problem: CrewProblem, slots: int) -> None:
        self.model, self.problem, self.clock = model, problem, problem.clock
        self.duty = duty_in_force(problem.rules.duty)
        self.connection = self.change = problem.rules.min_connection_minutes
        if problem.aircraft and problem.rules.aircraft_change_minutes is not None:
            self.change = problem.rules.aircraft_change_minutes
        self.false = model.new_constant(0)
        self.airports = {name: k for k, name in enumerate(dict.fromkeys(_airports_in(problem)))}
        timed = windows(problem)
        self._set_period(timed, slots)
        offsets = written_offsets(problem)
        pairs = zip(problem.flights, offsets, strict=False)
        self.flights = [self._flight(each, timed[each.id], offset) for each, offset in pairs]
        self.ferries = [self._slot(offsets[len(self.flights) :]) for _ in range(slots)]
        self.legs = [*self.flights, *self.ferries]
        self.overflow = self._jump()  # the plan has more ferries than there are slots
        fleets = {fleet.id: fleet for fleet in problem.fleets}
        self.aircraft = [self._aircraft(tail, fleets[tail.fleet]) for tail in problem.aircraft]
        self.crews = [self._crew(crew) for crew in problem.crews]
        self.units: list[Unit] = [*self.aircraft, *self.crews]
        self.sides = [side for side in (self.aircraft, self.crews) if side]
        for unit in self.units:
            for stop in unit.stops:
                stop.leg.stops[unit] = stop

    def flag(self) -> Term:
        return self.model.new_bool_var("")

    def number(self, low: int, high: int) -> Term:
        return self.model.new_int_var(low, high, "")

    def flag_for(self, value: Term, least: int) -> Term:
        """True exactly where the value is at least so much."""
        flag = self.flag()
        self.when([flag], value >= least)
        self.when([~flag], value < least)
        return flag

    def when(self, conditions: list[Term], constraint: Term) -> None:
        self.model.add(constraint).only_enforce_if(conditions)

    def minute(self, moment: datetime) -> int:
        return self.clock.minute(moment) - self.epoch

    def carried(self, place: Place, value: Callable[[Stop], Term], low: int, high: int) -> Term:
        """A variable equal to a value at the unit's last stop; free if it has had none."""
        variable = self.number(low, high)
        for before, follows in place.after:
            self.when([follows], variable == value(before))
        return variable

    def _set_period(self, timed: dict[str, Window], slots: int) -> None:
        """Without a horizon, a ferry gains nothing by a longer wait than any that a rule names."""
        problem = self.problem
        moments = [self.clock.minute(moment) for _, moment in times_in(problem)]
        moments += [window.latest + window.minutes for window in timed.values()]
        busy = min(moments, default=30_000_000), max(moments, default=30_000_000)
        ruling = [problem.rules, self.duty, *problem.fleets, *problem.aircraft, *problem.crews]
        longest_leg = max((leg.duration_minutes for leg in problem.positioning), default=0)
        stride = DAY + longest_leg + sum(set(_waits_in(ruling)))
        self.epoch = busy[0] // DAY * DAY
        self.bounded = problem.horizon is not None
        margin = (slots + 1) * stride
        first, last = period(problem, timed) or (
            max(busy[0] - margin, _VALID_MINUTES[0]),
            min(busy[1] + margin, _VALID_MINUTES[1]),
        )
        self.first, self.last = first - self.epoch, last - self.epoch
        self.middle = sum(busy) // 2 - self.epoch
        self.never = self.first - 3 * stride  # long before any leg

    def _flight(self, flight: CrewFlight, window: Window, offset: int) -> Leg:
        earliest, latest = window.earliest - self.epoch, window.latest - self.epoch
        flown, minutes = self.flag(), window.minutes
        start = self.number(earliest, latest) if earliest < latest else earliest
        ends = self.airports[flight.origin], self.airports[flight.destination]
        choices = [Choice(flight, minutes, flown)]
        return Leg(
            flight, choices, flown, start, minutes, *ends, earliest + minutes, latest, offset
        )

    def _slot(self, offsets: list[int]) -> Leg:
        choices = [Choice(p, p.duration_minutes, self.flag()) for p in self.problem.positioning]

        def of_the_choice(values: list[int]) -> Term:
            variable, pairs = (
                self.number(min(0, *values), max(0, *values)),
                zip(values, choices, strict=True),
            )
            self.model.add(variable == sum(value * choice.chosen for value, choice in pairs))
            return variable

        flown, start = of_the_choice([1] * len(choices)), self.number(self.first, self.last)
        minutes = of_the_choice([each.minutes for each in choices])
        origin = of_the_choice([self.airports[each.given.origin] for each in choices])
        destination = of_the_choice([self.airports[each.given.destination] for each in choices])
        self.model.add(start + minutes <= self.last)
        return Leg(
            None,
            choices,
            flown,
            start,
            minutes,
            origin,
            destination,
            self.first,
            self.last,
            of_the_choice(offsets),
        )

    def _jump(self) -> Term:
        return self.flag() if self.problem.positioning else self.false

    def _place(self) -> tuple[Term, Term, Term, Term, Term, list[Any]]:
        airport = self.number(0, max(0, len(self.airports) - 1))
        return airport, self.number(self.never, self.last), self.flag(), self._jump(), 0, []

    def _sequence(self, is_crew: bool) -> tuple[list[Stop], Place, Term]:
        stops = []
        for leg in self.legs:
            operates = {choice: self.flag() for choice in leg.choices}
            rides = self.flag() if is_crew else self.false
            stops.append(Stop(*self._place(), leg, self.flag(), operates, rides))
        return stops, Place(*self._place()), self._jump()

    def _aircraft(self, tail: CrewAircraft, fleet: CrewFleet) -> Aircraft:
        ready = self.minute(tail.available_from) if tail.available_from else None
        own = tail.id, tail.location, None, fleet.turn_minutes, ready
        return Aircraft(*own, *self._sequence(is_crew=False), tail, fleet)

    def _crew(self, crew: CrewTeam) -> Crew:
        own = crew.id, crew.location, crew.base, min(self.connection, self.change), None
        zone = crew.timezone or self.problem.timezone
        return Crew(*own, *self._sequence(is_crew=True), crew, zone, crew.base)


def _airports_in(problem: CrewProblem) -> Iterator[str]:
    for leg in (*problem.flights, *problem.positioning):
        yield from (leg.origin, leg.destination)
    for tail in problem.aircraft:
        yield from filter(None, [tail.location, *(each.airport for each in tail.unavailable)])
    for crew in problem.crews:
        yield from filter(None, [crew.location, crew.base])


def _waits_in(value: object, name: str = "") -> Iterator[int]:
    """Every length of time that a rule may ask for, found by its name so that none is missed."""
    if isinstance(value, BaseModel):
        for inner_name, inner in value:
            yield from _waits_in(inner, inner_name) if inner_name != "history" else ()
    elif isinstance(value, list):
        for inner in value:
            yield from _waits_in(inner, name)
    elif isinstance(value, int) and not name.startswith("max_"):
        yield value * {"minutes": 1, "hours": 60, "days": DAY, "nights": DAY}.get(
            name.rpartition("_")[2], 0
        )
