"""Owns one thread's search arrays: loads a schedule, calls the kernel, and reads the result."""

from random import Random
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from airopt.duty.line import DUTY_RECORD, FLIGHT_RECORD
from airopt.problems.crew.solver.instance import Instance
from airopt.problems.crew.solver.local_search import indices as at
from airopt.problems.crew.solver.local_search import kernel
from airopt.problems.crew.solver.local_search.setup import Fixed
from airopt.problems.crew.solver.local_search.state import (
    MOST_RIDERS,
    NEVER,
    Control,
    Leg,
    Mark,
    Order,
    State,
    records,
)
from airopt.problems.crew.solver.params import PARAMS
from airopt.problems.crew.solver.schedule import Movement, Schedule
from airopt.solving.arrays import Ints
from airopt.solving.budget import Budget

_NO_ORDERS = records(Order, 0)
_VECTORS = ("totals", "old_totals", "weights", "score", "tie", "excess_rates")


class Driver:
    def __init__(self, instance: Instance, fixed: Fixed, seed: int) -> None:
        self.instance, self.random = instance, Random(seed)
        units, flights = len(instance.units), instance.flights
        slots = flights + (2 * flights + 4 * units + 16) * instance.has_ferries
        room = min(slots + 2, max(256, PARAMS.sequence_cells // units))
        self._listed, self._units = fixed["listed"], fixed["units"].copy()
        self._legs = records(Leg, slots)
        self._legs[:flights] = self._listed[:flights]
        longest_line = room + max(len(unit.history) for unit in instance.units)
        arrays = {name: np.zeros(at.MEASURE_COUNT) for name in _VECTORS}
        self.state = State(
            **{**fixed, **arrays, "units": self._units},
            legs=self._legs,
            sequences=np.zeros((units, room), dtype=np.int64),
            values=np.zeros((units, at.MEASURE_COUNT)),
            old_legs=self._legs.copy(),
            old_sequences=np.zeros((units, room), dtype=np.int64),
            old_values=np.zeros((units, at.MEASURE_COUNT)),
            best_legs=self._legs.copy(),
            caps=np.full(at.MEASURE_COUNT, np.inf),
            control=records(Control, 1)[0],
            duties=np.zeros(longest_line, DUTY_RECORD),
            operated=np.zeros(longest_line, FLIGHT_RECORD),
            marks=records(Mark, slots, pool=-1),
            lists=np.zeros((at.LIST_COUNT, max(slots, units, 2 * room) + 64), dtype=np.int64),
            sizes=np.zeros(at.LIST_COUNT, dtype=np.int64),
            odds=np.ones(at.MOVE_COUNT),
        )
        self.control = self.state.control
        self.forget_best()

    def do(self, job: int, steps: int = 0, orders: Any = _NO_ORDERS) -> None:
        kernel.work(self.state, job, steps, orders, self.random.getrandbits(32))

    @property
    def breaks_rules(self) -> bool:
        """Some rule other than `cover` is broken."""
        return bool(self.state.sizes[at.TROUBLED] or self.state.sizes[at.CREWLESS])

    @property
    def is_legal(self) -> bool:
        return not self.breaks_rules and self.state.totals[at.MISSING] < 0.5

    def forget_best(self) -> None:
        self.control.best_score = self.control.best_tie = np.inf

    def load(self, schedule: Schedule, keep_times: bool = True) -> None:
        """Without `keep_times`, movable legs go as early as they can once they are touched."""
        legs, flights, room = self._legs, self.instance.flights, self.state.sequences.shape[1]
        sequences: list[list[int]] = [[] for _ in self._units]
        free, rows = iter(range(flights, len(legs))), []
        seats = legs.riders
        for start, listed, tail, crew, riders in sorted(schedule, key=lambda each: each.start):
            leg, riders = listed if listed < flights else next(free, -1), riders[:MOST_RIDERS]
            aboard = [(unit, 0) for unit in (tail, crew) if unit >= 0] + [(r, 1) for r in riders]
            if leg >= 0 and all(len(sequences[unit]) < room for unit, _ in aboard):
                rows.append((leg, listed, start, tail, crew, len(riders), riders))
                for unit, rides in aboard:
                    sequences[unit].append(2 * leg + rides)
        slot, source, starts, tails, crews, counts = (
            np.array([row[:-1] for row in rows], dtype=np.int64).reshape(-1, 6).T
        )
        legs[slot] = self._listed[source]
        legs.start, legs.wish, legs.tail, legs.crew = legs.earliest, -NEVER, -1, -1
        legs.rider_count = 0
        legs.start[slot] = np.minimum(starts, legs.latest[slot])
        legs.wish[slot] = starts if keep_times else -NEVER
        legs.tail[slot], legs.crew[slot], legs.rider_count[slot] = tails, crews, counts
        for leg, *_, riders in rows:
            if riders:
                seats[leg, : len(riders)] = riders
        for unit, entries in enumerate(sequences):
            self.state.sequences[unit, : len(entries)] = entries
        self._units.length = [len(entries) for entries in sequences]
        self.do(kernel.RECOUNT)

    def schedule(self) -> Schedule:
        return self._read(self._legs)

    def best_schedule(self) -> Schedule:
        return self._read(self.state.best_legs)

    def _read(self, legs: Any) -> Schedule:
        flown = legs[(legs.tail if self.instance.tails else legs.crew) >= 0]
        riders = flown.riders[:, : flown.rider_count.max(initial=0)].tolist()
        columns = flown[["start", "listed", "tail", "crew", "rider_count"]].tolist()
        return [
            Movement(start, listed, tail, crew, seats[:count])
            for (start, listed, tail, crew, count), seats in zip(columns, riders, strict=True)
        ]

    def place(
        self,
        legs: Ints,
        budget: Budget,
        units: ArrayLike = -1,
        look_ahead: ArrayLike = 0,
        job: int = kernel.PLACE,
    ) -> None:
        """Appends legs in turn, then brings crews home and aircraft to their bookings."""
        orders = records(Order, len(legs), leg=legs, unit=units, look_ahead=look_ahead)
        size = max(1, PARAMS.unit_visits_a_slice // len(self._units))
        self.control.open_ends = job != kernel.PLACE_TRIPS
        self.do(kernel.RECOUNT)
        for first in range(0, len(orders), size):
            if not budget.expired:
                self.do(job, orders=orders[first : first + size])
        self.control.open_ends = self.control.look_ahead = 0
        self.do(kernel.RECOUNT)
        self.do(kernel.REPAIR)

    def staff(self, budget: Budget) -> None:
        """Finds crews for a loaded schedule of aircraft."""
        legs = self.state.lists[at.CREWLESS, : self.state.sizes[at.CREWLESS]]
        self.place(legs[np.argsort(self._legs.start[legs], kind="stable")], budget)
