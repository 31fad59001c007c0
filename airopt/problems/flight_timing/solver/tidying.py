"""The last pass: brings flights back toward their requests wherever no objective gets worse."""

from collections.abc import Callable

import numpy as np

from airopt.problems.flight_timing.plan import FlightTimingPlan
from airopt.problems.flight_timing.solver.bisection import LARGEST_MOVE
from airopt.problems.flight_timing.solver.greedy import Insertion
from airopt.problems.flight_timing.solver.instance import Instance, Schedule
from airopt.problems.flight_timing.solver.local_search.driver import LocalSearch, can_search
from airopt.problems.flight_timing.solver.params import PARAMS
from airopt.problems.flight_timing.solver.state import State
from airopt.solving.budget import Budget


def tidy(
    state: State, plan: FlightTimingPlan, budget: Budget, accept: Callable[[FlightTimingPlan], bool]
) -> None:
    run, schedule = state.run, state.encoder.schedule(plan)
    kept = next((each for each in run.archive.within({}) if each.plan is plan), None)
    if kept is None or not (moved := kept.verdict.objectives["displacement"]):
        return
    bounds = state.presolved(kept.values.get(LARGEST_MOVE, np.inf))
    nearer = {**kept.values, "displacement": moved - 1}
    if bounds is None or ("displacement" in run.names and run.proofs.rules_out(nearer)):
        return
    if can_search(state):
        # Unlike the descent below, it can swap two flights.
        weights, part = {"displacement": 1.0}, budget.part(PARAMS.tidy_share)
        search = LocalSearch(bounds.instance, weights, kept.values, schedule, state.next_seed())
        while search.sweeps < PARAMS.tidy_sweeps and not part.expired:
            search.advance(0)
        schedule = search.best() if search.score < moved else schedule
    accept(state.plan_of(_descend(bounds.instance, schedule, set(run.names), budget)))


def _descend(instance: Instance, start: Schedule, names: set[str], budget: Budget) -> Schedule:
    """Moves one flight at a time, until none has a free slot nearer to its request."""
    grid, flights, placed = instance.grid, instance.flights, Insertion(instance)
    for flight, (slot, aircraft) in enumerate(zip(*start, strict=True)):
        if budget.expired:
            return start
        placed.count(flight, slot, aircraft)
    movable = flights.has_request & ~((start.slot == flights.reference) & ("changes" in names))
    before = start.slot + 1
    while (before != placed.slot).any():
        before = placed.slot.copy()
        moved = before * grid.step != flights.requested_minute
        for flight in np.flatnonzero(movable & moved).tolist():
            if budget.expired:
                break
            slot, aircraft = placed.slot[flight], placed.aircraft[flight]
            idle = np.where((placed.flown == 0) & ("aircraft_used" in names), np.inf, 0)
            placed.count(flight, slot, aircraft, -1)
            asked, load = flights.requested_minute[flight], placed.in_period
            slots = placed.slots_near(flight, asked // grid.step)
            moves = abs(slots * grid.step - asked)
            better = moves < abs(slot * grid.step - asked)
            if names & {"imbalance", "peak"}:
                better &= load[grid.period[slots]] <= load[grid.period[slot]]
            if not placed.insert(flight, slots, np.where(better, moves, np.inf), idle):
                placed.count(flight, slot, aircraft)
    return Schedule(placed.slot, placed.aircraft)
