"""Greedy insertion: each flight in turn takes the free slot nearest to its target.

It needs no compiled code, so it gives plans while the local search is not compiled yet. It tries
only slots within `allowed_times`; comments name the other rules that have no function.
"""

import numpy as np

from airopt.problems.flight_timing.solver.instance import NONE, Instance, Schedule
from airopt.problems.flight_timing.solver.params import PARAMS
from airopt.problems.flight_timing.solver.state import State, TimingGoal
from airopt.solving.arrays import Flags, Floats, Ints
from airopt.solving.budget import Budget


class Insertion:
    """Some of the flights, placed so that they break no rule."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.fleet = instance, instance.fleet
        self.slot, self.aircraft = np.full((2, instance.flights.first.size), NONE)
        self.in_window = np.zeros_like(instance.windows.limit)
        self.in_period = np.zeros(instance.grid.periods, dtype=np.int64)
        self.flown = np.zeros_like(self.fleet.max_flights)
        self.quota_left = np.append(self.fleet.quota, self.slot.size)  # the last stands for NONE

    def count(self, flight: int, slot: int, aircraft: int, sign: int = 1) -> None:
        """Places a flight, or with a sign of -1 takes it out."""
        self.slot[flight], self.aircraft[flight] = (slot, aircraft) if sign > 0 else (NONE, NONE)
        self.in_window[self._windows(flight, slot, slot)] += sign
        self.in_period[self.instance.grid.period[slot]] += sign
        if aircraft != NONE:
            place = self.fleet.choices.of(flight).searchsorted(aircraft)
            self.flown[aircraft] += sign
            self.quota_left[self._airline_quota(flight)[place]] -= sign

    def slots_near(self, flight: int, target: int) -> Ints:
        first, last = self.instance.flights.first[flight], self.instance.flights.last[flight]
        start = max(min(target - PARAMS.scan_slots, last - 2 * PARAMS.scan_slots), first)
        return np.arange(start, min(start + 2 * PARAMS.scan_slots, last) + 1)

    def insert(self, flight: int, slots: Ints, costs: Floats, aircraft_costs: Floats) -> bool:
        """At the cheapest free slot, and there the cheapest aircraft. An infinite cost forbids."""
        costs = np.where(self._keeps_time_rules(flight, slots), costs, np.inf)
        best, aircraft = costs.argmin(), NONE
        if away := self.fleet.away[flight]:
            able = self.fleet.choices.of(flight)  # `allowed_aircraft`
            able = able[
                (self.flown[able] < self.fleet.max_flights[able])  # `aircraft_max_flights`
                & (self.quota_left[self._airline_quota(flight)] > 0)
                & (aircraft_costs[able] < np.inf)
            ]
            low, high = self.slot - away + 1, self.slot + self.fleet.away  # `aircraft_away`
            busy = np.isin(able, self.aircraft[(low <= slots[best]) & (slots[best] < high)])
            able = able[np.lexsort((aircraft_costs[able], busy))]
            able = able[: PARAMS.tried_aircraft if busy.all() else 1]
            clashes = [_inside(slots, low[m], high[m]) for m in self.aircraft == able[:, None]]
            costs = np.where(np.all(clashes, axis=0), np.inf, costs)
            if costs[best := costs.argmin()] < np.inf:
                aircraft = able[np.argmin([each[best] for each in clashes])]
        if found := bool(costs[best] < np.inf):
            self.count(flight, slots[best], aircraft)
        return found

    def _keeps_time_rules(self, flight: int, slots: Ints) -> Flags:
        free: Flags = self.instance.grid.open[slots]  # `curfew`
        for rule in (self._capacity, self._route_spacing, self._turnaround):
            free &= rule(flight, slots)
        return free

    def _capacity(self, flight: int, slots: Ints) -> Flags:
        """`own_gate` is one of its windows."""
        windows, movement = self.instance.windows, self.instance.flights.movement[flight]
        over = self._windows(flight, slots[0], slots[-1])
        full = over[self.in_window[over] >= windows.limit[over]]
        return ~_inside(slots, windows.low[movement, full], windows.high[movement, full])

    def _route_spacing(self, flight: int, slots: Ints) -> Flags | bool:
        ties = self.instance.ties
        if (route := ties.route[flight]) == NONE:
            return True
        taken = self.slot[ties.route_flights.of(route)]
        taken = taken[taken != NONE]
        return ~_inside(slots, taken - ties.spacing[route] + 1, taken + ties.spacing[route])

    def _turnaround(self, flight: int, slots: Ints) -> Flags:
        ties, free = self.instance.ties, np.ones(slots.size, dtype=bool)
        for later in (flight, *ties.later.of(flight)):
            other = ties.earlier[flight] if later == flight else later
            if other != NONE and self.slot[other] != NONE:
                gap = slots - self.slot[other] if later == flight else self.slot[other] - slots
                free &= (ties.min_gap[later] <= gap) & (gap <= ties.max_gap[later])
        return free

    def _windows(self, flight: int, first: int, last: int) -> Ints:
        windows, movement = self.instance.windows, self.instance.flights.movement[flight]
        found = [windows.groups[:0]]
        for start, end in zip(windows.groups, windows.groups[1:], strict=False):
            ended = windows.high[movement, start:end].searchsorted(first, "right")
            begun = windows.low[movement, start:end].searchsorted(last, "right")
            found.append(np.arange(start + ended, start + begun))
        return np.concatenate(found)

    def _airline_quota(self, flight: int) -> Ints:
        return self.fleet.quota_of_choice[slice(*self.fleet.choices.starts[flight : flight + 2])]


def _inside(slots: Ints, low: Ints, high: Ints) -> Flags:
    """The slots that lie in any range from `low` to before `high`."""
    return np.sort(low).searchsorted(slots, "right") > np.sort(high).searchsorted(slots, "right")


def construct(state: State, goal: TimingGoal, start: Schedule, budget: Budget) -> bool:
    """Aims at the start's slots, or else the requests. True where it has offered a plan."""
    instance = state.bounds(goal).instance
    flights, placed = instance.flights, Insertion(instance)
    asked = flights.requested_minute // instance.grid.step
    target = np.clip(np.where(start.slot == NONE, asked, start.slot), flights.first, flights.last)
    levelling = instance.grid.open.size * bool({"imbalance", "peak"} & {*goal.weights})
    choices = np.diff(instance.fleet.choices.starts)
    for flight in np.lexsort((choices, target, flights.last - flights.first)).tolist():
        slots = placed.slots_near(flight, target[flight])
        crowding = placed.in_period[instance.grid.period[slots]] * (start.slot[flight] == NONE)
        costs = abs(slots - target[flight]) + float(levelling) * crowding
        other_aircraft = 1.0 * (np.arange(placed.flown.size) != start.aircraft[flight])
        if budget.expired or not placed.insert(flight, slots, costs, other_aircraft):
            return False
    goal.offer(state.plan_of(Schedule(placed.slot, placed.aircraft)))
    return True
