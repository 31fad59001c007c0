"""Runs the local search on a goal, in slices short enough to stop at once."""

import math
from collections.abc import Mapping

import numpy as np

from airopt.problems.flight_timing.generate import HubSize, hub_day
from airopt.problems.flight_timing.schema import FlightTimingProblem
from airopt.problems.flight_timing.solver.instance import NONE, Encoder, Instance, Schedule
from airopt.problems.flight_timing.solver.local_search import reinsertion
from airopt.problems.flight_timing.solver.local_search.reinsertion import OBJECTIVES
from airopt.problems.flight_timing.solver.local_search.state import Loads, Penalties, Search
from airopt.problems.flight_timing.solver.params import PARAMS
from airopt.problems.flight_timing.solver.pools import fewest_for, linked_pools
from airopt.problems.flight_timing.solver.presolve import with_slots
from airopt.problems.flight_timing.solver.state import State, TimingGoal
from airopt.solving.arrays import Ints
from airopt.solving.backends.compiled import INTERPRETED
from airopt.solving.backends.kernels import Kernels
from airopt.solving.budget import Budget
from airopt.solving.portfolio import Turn

ANY_SCORE = 1e200


class LocalSearch:
    """Owns one thread's search arrays. It starts from as much of `start` as is allowed."""

    def __init__(
        self,
        instance: Instance,
        weights: Mapping[str, float],
        caps: Mapping[str, float],
        start: Schedule,
        seed: int,
    ) -> None:
        self.instance = instance
        self._unit = max(weights.values(), default=1.0)
        self._loads = _empty_loads(instance)
        self._penalties = _first_penalties(instance)
        self._search = Search(
            np.array([weights.get(name, 0) / self._unit for name in OBJECTIVES], dtype=float),
            np.array([caps.get(name, math.inf) for name in OBJECTIVES], dtype=float),
            np.zeros(5),
            *_usable(instance, start),
        )
        self._search.counters[reinsertion.FACTOR] = reinsertion.MOST_FACTOR
        self._search.counters[reinsertion.BEST_SCORE] = math.inf
        flights = instance.flights
        # Flights that are placed already go first, then those with the least freedom.
        freedom = (np.diff(instance.fleet.choices.starts), flights.last - flights.first)
        self._order = np.lexsort((*freedom, self._search.best_slot == NONE))
        reinsertion.seed_random(seed)

    @property
    def sweeps(self) -> float:
        return float(self._search.counters[reinsertion.VISITS] / self._order.size)

    @property
    def score(self) -> float:
        """Of the best valid schedule within the caps; infinite until there is one."""
        return float(self._search.counters[reinsertion.BEST_SCORE] * self._unit)

    def advance(self, target: float) -> None:
        """One slice, cut short where the score reaches the target."""
        state = (self.instance, self._loads, self._penalties, self._search, self._order)
        work = min(PARAMS.slice_work, PARAMS.flight_work * self._order.size)
        work //= 100 if INTERPRETED else 1
        reinsertion.advance(*state, min(target / self._unit + 1e-9, 1e300), work)

    def best(self) -> Schedule:
        aircraft = np.append(self.instance.fleet.choices.items, NONE)[self._search.best_choice]
        return Schedule(self._search.best_slot.copy(), aircraft)


def _usable(instance: Instance, start: Schedule) -> tuple[Ints, Ints]:
    """The start's slots and choices, for the flights whose own limits allow both."""
    flights, (starts, aircraft) = instance.flights, instance.fleet.choices
    owner = np.repeat(np.arange(start.slot.size), np.diff(starts))
    same = np.flatnonzero(aircraft == start.aircraft[owner])
    choice = np.full(start.slot.size, NONE)
    choice[owner[same]] = same
    slot = np.clip(start.slot, flights.first, flights.last)
    usable = (slot == start.slot) & instance.grid.open[slot]
    return np.where(usable & ((choice != NONE) | (instance.fleet.away == 0)), slot, NONE), choice


def _empty_loads(instance: Instance) -> Loads:
    flights, aircraft = instance.flights.first.size, instance.fleet.max_flights.size
    return Loads(
        slot=np.full(flights, NONE),
        choice=np.full(flights, NONE),
        window=np.zeros_like(instance.windows.limit),
        period=np.full(instance.grid.periods, 0),
        periods_with=np.full(flights + 2, 0),
        quota=np.zeros_like(instance.fleet.quota),
        aircraft=np.full(aircraft, 0),
        first_trip=np.full(aircraft, NONE),
        next_trip=np.full(flights, NONE),
        totals=np.full(len(OBJECTIVES), 0),
    )


def _first_penalties(instance: Instance) -> Penalties:
    return Penalties(
        window=instance.windows.share.copy(),
        flight=np.full(instance.flights.first.size, PARAMS.flight_penalty),
        aircraft=np.ones(instance.fleet.max_flights.size),
        quota=np.ones(instance.fleet.quota.size),
        period=np.zeros(instance.grid.periods),
        cap=np.full(len(OBJECTIVES), PARAMS.cap_penalty),
    )


def warm_up() -> None:
    encoder = Encoder(FlightTimingProblem.model_validate(hub_day(HubSize(8, 3, 10, 7))["problem"]))
    LocalSearch(encoder.instance(None), {}, {}, encoder.schedule(None), 0).advance(ANY_SCORE)


KERNELS = Kernels("the flight-timing local search", warm_up)


def can_search(state: State) -> bool:
    return KERNELS.loaded and "local_search" not in state.run.without


def improve(
    state: State,
    goal: TimingGoal,
    start: Schedule,
    budget: Budget,
    sweeps: float,
    *,
    pinned: bool = False,
    enough: float = -math.inf,
) -> None:
    """Stops at a score of `enough`. `pinned` keeps the start's times, to find aircraft."""
    instance = state.bounds(goal).instance
    instance = with_slots(instance, start.slot, start.slot) if pinned else instance
    search = LocalSearch(instance, goal.weights, goal.caps, start, state.next_seed())
    next_offer, over = 0.0, budget.expired
    while not (over or goal.settled):
        search.advance(target := max(goal.bound, enough))
        over = budget.expired or search.sweeps >= sweeps or search.score <= target + 1e-6
        if (over or budget.elapsed >= next_offer) and search.score < goal.value - 1e-9:
            started = budget.elapsed
            goal.offer(state.plan_of(search.best()))
            # Checking a plan costs as much as many sweeps, so not every gain is offered.
            next_offer = budget.elapsed + (budget.elapsed - started) / PARAMS.checking_share


def first_plan(state: State, goal: TimingGoal, _: Turn) -> None:
    improve(state, goal, state.incumbent(goal), goal.budget, PARAMS.short_sweeps, enough=ANY_SCORE)


def pack(state: State, goal: TimingGoal, _: Turn) -> None:
    """Moving one flight at a time is slow to empty an aircraft, so all are handed out anew."""
    fleet, slot = state.instance.fleet, state.incumbent(goal).slot
    if (slot != NONE).all() and fleet.choices.items.size <= PARAMS.matching_choices:
        packed = Schedule(slot, fewest_for(fleet, linked_pools(fleet), slot))
        budget = goal.budget.part(PARAMS.quick_share)
        improve(state, goal, packed, budget, PARAMS.short_sweeps, enough=ANY_SCORE)


def opening(state: State, goal: TimingGoal, _: Turn) -> None:
    """A short search before the exact methods, but not where they would find a plan sooner."""
    for_moves = {"displacement", "moved_flights", "changes"} & {*goal.weights, *goal.caps}
    if state.is_sequencing or not for_moves:
        least, each_flight = PARAMS.levelling_seconds
        seconds = max(least, each_flight * len(state.run.problem.flights))
        if for_moves or [*goal.weights] == ["aircraft_used"]:
            seconds = PARAMS.opening_seconds
        budget = goal.budget.part(PARAMS.opening_share, seconds)
        sweeps = PARAMS.long_sweeps if state.is_sequencing else PARAMS.short_sweeps
        improve(state, goal, state.incumbent(goal), budget, sweeps)
