"""Every rule in CP-SAT, for small instances.

A plan may have any number of ferries, but a model only so many slots for them. So that its bounds
stay true, a plan with more is in the model too: the ferries nearest the middle of the schedule take
the slots, and the rest show only as jumps, in which a unit reaches another airport on terms no
worse than real ferries could give it. A best solution without jumps is a best plan.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from airopt.problems.crew.solver.instance import Instance
from airopt.problems.crew.solver.schedule import Movement, Schedule
from airopt.solving.backends.cpsat import Values

Term = Any  # a variable, a literal, a linear expression or a constant


@dataclass(eq=False)
class Leg:
    """A flight, or a slot for a ferry."""

    choices: dict[int, Term]  # by listed leg: whether it is flown as this one
    flown: Term
    start: Term
    minutes: Term
    origin: Term
    destination: Term
    earliest_end: int
    latest_start: int
    tail: Term = 0
    stops: dict[int, "Stop"] = field(default_factory=dict)  # by unit

    @property
    def end(self) -> Term:
        return self.start + self.minutes


@dataclass(eq=False)
class Stop:
    """A unit's place before a leg, or with no leg at the end of its sequence."""

    leg: Leg | None
    aboard: Term
    operates: dict[int, Term]  # by listed leg
    airport: Term  # where its last leg ended
    last_end: Term
    first: Term  # it has had no leg yet
    jump: Term
    hop: Term  # the least flying minutes of the jump
    rides: Term = 0
    after: list[tuple["Stop", Term]] = field(default_factory=list)  # possible last stops


class ExactModel:
    def __init__(self, instance: Instance, slots: int) -> None:
        self.instance, self.model = instance, cp_model.CpModel()
        self.first, self.last = instance.reach(slots)
        self.never = self.first - 3 * instance.stride  # long before any leg
        self.middle = sum(instance.busy) // 2
        self.legs = [self._flight(k) for k in range(instance.flights)]
        self.ferries = [self._slot() for _ in range(slots)]
        self.legs += self.ferries
        self.overflow: Term = self.flag() if instance.has_ferries else self.model.new_constant(0)
        self.radius = self.number(0, self.last - self.first)
        self.stops: list[list[Stop]] = []  # by unit; its end comes last
        self.tallies: dict[str, list[Term]] = {}
        self.charges: list[tuple[float, Term]] = []

    def flag(self) -> Term:
        return self.model.new_bool_var("")

    def number(self, low: int, high: int) -> Term:
        return self.model.new_int_var(low, high, "")

    def when(self, conditions: list[Term], constraint: Term) -> None:
        self.model.add(constraint).only_enforce_if(conditions)

    def tally(self, name: str, term: Term) -> None:
        self.tallies.setdefault(name, []).append(term)

    def _flight(self, k: int) -> Leg:
        instance, flown = self.instance, self.flag()
        columns = instance.earliest, instance.latest, instance.minutes
        earliest, latest, minutes = (int(column[k]) for column in columns)
        ends = int(instance.origin[k]), int(instance.destination[k])
        start = self.number(earliest, latest) if earliest < latest else earliest
        return Leg({k: flown}, flown, start, minutes, *ends, earliest + minutes, latest)

    def _slot(self) -> Leg:
        instance, flown = self.instance, self.flag()
        choices = {k: self.flag() for k in range(instance.flights, len(instance.listed))}
        self.model.add(sum(choices.values()) == flown)
        parts = []
        for column in (instance.minutes, instance.origin, instance.destination):
            parts.append(self.number(0, int(column[instance.flights :].max())))
            self.model.add(parts[-1] == sum(int(column[k]) * on for k, on in choices.items()))
        start = self.number(self.first, self.last)
        self.model.add(start + parts[0] <= self.last)
        return Leg(choices, flown, start, parts[0], parts[1], parts[2], self.first, self.last)

    def schedule(self, values: Values) -> Schedule | None:
        """None where the solution has jumps, and so is no plan."""
        if values[self.overflow.index]:
            return None
        schedule = []
        for leg in (each for each in self.legs if values[each.flown.index]):
            listed = next(k for k, on in leg.choices.items() if values[on.index])
            operators, riders = [-1, -1], []
            for unit, stop in leg.stops.items():
                if any(values[on.index] for on in stop.operates.values()):
                    operators[unit >= self.instance.tails] = unit
                elif values[stop.aboard.index]:
                    riders.append(unit)
            start = leg.start if isinstance(leg.start, int) else int(values[leg.start.index])
            schedule.append(Movement(start, listed, operators[0], operators[1], riders))
        return schedule


def arc_count(instance: Instance, slots: int) -> float:
    """About how many choices of a next leg the model would have."""
    flights, units = instance.flights, len(instance.units)
    if flights > 200 or len(instance.listed) * slots * units > 60_000:
        return np.inf
    legs = slice(flights)
    follows = (instance.earliest + instance.minutes)[legs, None] <= instance.latest[legs]
    if not instance.has_ferries:
        follows &= instance.destination[legs, None] == instance.origin[legs]
    return float(units * (follows.sum() + (slots + 2) * (2 * flights + slots)))
