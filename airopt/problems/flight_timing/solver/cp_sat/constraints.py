"""The whole problem for CP-SAT: a time for each flight, and an aircraft for each departure."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

import numpy as np
from ortools.sat.python import cp_model

from airopt.problems.flight_timing.solver.instance import NONE, Instance, Schedule, ints
from airopt.problems.flight_timing.solver.span_mip.program import TooLargeError
from airopt.problems.flight_timing.solver.windows import Series, flights_within_reach
from airopt.solving.backends.cpsat import Values
from airopt.solving.budget import Budget

ItemT = TypeVar("ItemT")

_MAX_PARTS = 400_000


class OutOfTimeError(Exception):
    """The budget ended while the model was being built."""


class WholeModel:
    def __init__(self, instance: Instance, budget: Budget) -> None:
        self.instance, self.model = instance, cp_model.CpModel()
        self.budget, self._parts = budget, 0
        self.flights = range(instance.flights.first.size)
        self.first: list[int] = instance.flights.first.tolist()
        self.last: list[int] = instance.flights.last.tolist()
        runs = np.flatnonzero(np.diff(instance.grid.open, prepend=False, append=False))
        open_slots = cp_model.Domain.from_intervals((runs.reshape(-1, 2) - [0, 1]).tolist())
        self.slot = [
            self.model.new_int_var_from_domain(
                open_slots.intersection_with(cp_model.Domain(self.first[f], self.last[f])), ""
            )
            for f in self.each(self.flights)
        ]
        choices = range(instance.fleet.choices.items.size)
        self.chosen = [self.model.new_bool_var("") for _ in self.each(choices)]
        # For each aircraft: the departures that it may fly, each with the literal that says so.
        self.trips: dict[int, list[tuple[int, cp_model.IntVar]]] = defaultdict(list)
        for flight in self.flights:
            for choice in self.choices_of(flight):
                aircraft = int(instance.fleet.choices.items[choice])
                self.trips[aircraft].append((flight, self.chosen[choice]))

    def each(self, items: Sequence[ItemT]) -> Iterator[ItemT]:
        """The items, for as long as time and the model's size allow."""
        if (parts := self._parts + len(items)) > _MAX_PARTS:
            raise TooLargeError
        self._parts = parts
        for item in items:
            if self.budget.expired:
                raise OutOfTimeError
            yield item

    def choices_of(self, flight: int) -> range:
        return range(*self.instance.fleet.choices.starts[flight : flight + 2].tolist())

    def read(self, values: Values) -> Schedule:
        starts, items = self.instance.fleet.choices
        taken = np.flatnonzero(values[ints(each.index for each in self.chosen)])
        aircraft = np.full(len(self.slot), NONE)
        aircraft[starts.searchsorted(taken, "right") - 1] = items[taken]
        return Schedule(values[[each.index for each in self.slot]], aircraft)

    def hint(self, schedule: Schedule) -> None:
        self.model.clear_hints()
        for flight in np.flatnonzero(schedule.slot != NONE).tolist():
            self.model.add_hint(self.slot[flight], int(schedule.slot[flight]))
        for aircraft, trips in self.trips.items():
            for flight, chosen in trips:
                if schedule.aircraft[flight] != NONE:
                    self.model.add_hint(chosen, bool(schedule.aircraft[flight] == aircraft))


def build(instance: Instance, series: Iterable[Series], budget: Budget) -> WholeModel:
    whole = WholeModel(instance, budget)
    windows, flights = instance.windows, instance.flights
    reach = flights_within_reach(windows, flights.movement, flights.first, flights.last)
    may_bind = set(windows.rule[reach > windows.limit].tolist())
    for each in series:
        if each.rule in may_bind:
            keep_within_windows(whole, each)
    space_routes(whole)
    keep_turnarounds(whole)
    give_departures_aircraft(whole)
    keep_trips_apart(whole)
    keep_airline_quotas(whole)
    return whole


def keep_within_windows(whole: WholeModel, series: Series) -> None:
    """Along the series' own numbering, a flight loads the run of windows that lie over it."""
    flights, step = whole.instance.flights, whole.instance.grid.step
    shift = flights.movement * series.arrival_shift
    low, high = flights.first * step + shift, flights.last * step + shift
    met = np.isin(flights.movement, series.movements) & (high >= series.first * series.every)
    met &= low < (series.end - 1) * series.every + series.minutes
    runs = [
        _run_of_windows(whole.model, series, whole.slot[f] * step + int(shift[f]), low[f], high[f])
        for f in whole.each(np.flatnonzero(met).tolist())
    ]
    # Only the series' own windows are limited: there, a filler takes up all the rest.
    limited = whole.model.new_fixed_size_interval_var(series.first, series.end - series.first, "")
    demands = [*[1] * len(runs), len(runs) - series.limit]
    whole.model.add_cumulative([*runs, limited], demands, len(runs))


def _run_of_windows(
    model: cp_model.CpModel, series: Series, minute: cp_model.LinearExpr, low: int, high: int
) -> cp_model.IntervalVar:
    def first_starting_after(back: int) -> cp_model.LinearExpr:
        if series.every == 1:
            return minute - back + 1
        first, last = (int(each - back) // series.every + 1 for each in (low, high))
        window = model.new_int_var(first, last, "")
        model.add_linear_constraint(window * series.every - minute + back, 1, series.every)
        return window

    start = first_starting_after(series.minutes)
    depth, rest = divmod(series.minutes, series.every)
    if not rest:
        return model.new_fixed_size_interval_var(start, depth, "")
    size = model.new_int_var(depth, depth + 1, "")
    return model.new_interval_var(start, size, first_starting_after(0), "")


def space_routes(whole: WholeModel) -> None:
    model, ties = whole.model, whole.instance.ties
    for route, spacing in enumerate(ties.spacing.tolist()):
        flights = whole.each(ties.route_flights.of(route).tolist())
        model.add_no_overlap(
            [model.new_fixed_size_interval_var(whole.slot[f], spacing, "") for f in flights]
        )


def keep_turnarounds(whole: WholeModel) -> None:
    ties = whole.instance.ties
    for flight in whole.each(np.flatnonzero(ties.earlier != NONE).tolist()):
        gap = whole.slot[flight] - whole.slot[ties.earlier[flight]]
        whole.model.add_linear_constraint(gap, int(ties.min_gap[flight]), int(ties.max_gap[flight]))


def give_departures_aircraft(whole: WholeModel) -> None:
    fleet = whole.instance.fleet
    for flight in whole.each(np.flatnonzero(fleet.away).tolist()):
        whole.model.add_exactly_one(whole.chosen[choice] for choice in whole.choices_of(flight))
    for aircraft, trips in whole.each(list(whole.trips.items())):
        if len(trips) > (most := int(fleet.max_flights[aircraft])):
            whole.model.add(sum(chosen for _, chosen in trips) <= most)


def keep_trips_apart(whole: WholeModel) -> None:
    model, away = whole.model, whole.instance.fleet.away.tolist()
    for trips in whole.trips.values():
        model.add_no_overlap(
            model.new_optional_fixed_size_interval_var(whole.slot[flight], away[flight], chosen, "")
            for flight, chosen in whole.each(trips)
        )
        # Implied, but it lets the linear relaxation see that a day holds only so many trips.
        span = max(whole.last[f] + away[f] for f, _ in trips) - min(
            whole.first[f] for f, _ in trips
        )
        model.add(sum(away[flight] * chosen for flight, chosen in trips) <= span)


def keep_airline_quotas(whole: WholeModel) -> None:
    fleet = whole.instance.fleet
    counted: dict[int, list[cp_model.IntVar]] = defaultdict(list)
    for chosen, quota in zip(whole.chosen, fleet.quota_of_choice.tolist(), strict=True):
        counted[quota].append(chosen)
    for quota, flights in whole.each(list(enumerate(fleet.quota.tolist()))):
        whole.model.add(sum(counted[quota]) == flights)
