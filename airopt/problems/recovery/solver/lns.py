"""Large neighbourhood search (Shaw, 1998): the time-space MIP on a few aircraft at a time."""

import time
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from airopt.problems.recovery.check.writing import plan_of
from airopt.problems.recovery.rules.day import Leg
from airopt.problems.recovery.solver.cores import Cores, rounded
from airopt.problems.recovery.solver.exchanges import with_fewer_swaps
from airopt.problems.recovery.solver.formulation import TimeSpaceProgram
from airopt.problems.recovery.solver.neighbourhoods import Neighbourhoods
from airopt.problems.recovery.solver.network import Scope
from airopt.problems.recovery.solver.params import PARAMS
from airopt.problems.recovery.solver.sifting import Sifting
from airopt.problems.recovery.solver.state import Checked, RecoveryGoal, State
from airopt.solving.budget import TooLargeError
from airopt.solving.portfolio import Turn


def improve(state: State, goal: RecoveryGoal, turn: Turn) -> bool:
    """One neighbourhood of the best plan."""
    if not (base := goal.best) or not state.day.aircraft:
        return False
    began, instance = time.thread_time(), state.instance
    rng = np.random.default_rng([turn.run.options.seed, next(state.draws)])
    pooled = not state.sees_tails(goal) or (
        "swaps" not in goal.weights and rng.random() < PARAMS.pooled_share
    )
    guide = state.guide if rng.random() < PARAMS.guided_share else None
    weights, sort = _weights(goal, base), (pooled, guide is None, *goal.weights)
    size = state.part_sizes.setdefault(sort, PARAMS.first_part_arcs)
    parts = Neighbourhoods(instance, state.legs_of(base), weights)
    scope = parts.draw(rng, size, pooled, "missed_bookings" in goal.weights, guide)
    before = sum(w * base.values[n] for n, w in weights.items())
    if (legs := _better_legs(state, goal, base, scope, weights, before)) is not None:
        _offer(state, goal, base, scope, legs)
    slow = time.thread_time() - began > PARAMS.part_seconds
    resized = size * (PARAMS.part_shrinkage if slow else PARAMS.part_growth)
    state.part_sizes[sort] = min(max(resized, PARAMS.least_part_arcs), PARAMS.most_part_arcs)
    return True


def _better_legs(
    state: State,
    goal: RecoveryGoal,
    base: Checked,
    scope: Scope,
    weights: Mapping[str, float],
    before: float,
) -> list[Leg] | None:
    """The LP, and a dive on its core."""
    instance, budget = state.instance, goal.budget.part(at_most=PARAMS.most_part_seconds)
    enough = before - 1e-7 * abs(before)
    with suppress(TooLargeError):
        program = TimeSpaceProgram(instance, scope, budget)
        if program.network.leg.size > PARAMS.dive_legs * scope.flights.size:
            everything = np.ones(program.network.leg.size, dtype=bool)
            result = next(Sifting(program, weights, goal.caps).rounds(everything, budget), None)
            if result is None or result.bound >= enough:
                return None
            tails = {instance.aircraft[each].id for each in scope.tails}
            own = [leg for leg in state.legs_of(base) if leg.aircraft in tails]
            cores = Cores(instance, scope, result.least)
            core = cores.core(min(cores.edge(PARAMS.dive_legs), before), own)
            program = TimeSpaceProgram(instance, core, budget)
        return rounded(program, weights, goal.caps, enough, budget)
    return None


def _weights(goal: RecoveryGoal, base: Checked) -> Mapping[str, float]:
    """The goal's own, and a little of the objective that comes next."""
    weights = dict(goal.weights)
    if goal.then and (name := goal.then[0]) not in weights:
        unit = 0.5 if goal.whole else PARAMS.tie_break * goal.value
        weights[name] = unit / (base.values[name] + 1)
    return weights


def _offer(state: State, goal: RecoveryGoal, base: Checked, scope: Scope, legs: list[Leg]) -> None:
    """On top of what another thread has found meanwhile, if the two fit together."""
    day = state.day
    if (best := goal.best) and best is not base:
        tails = {state.instance.aircraft[each].id for each in scope.tails}
        others = [leg for leg in state.legs_of(best) if leg.aircraft not in tails]
        flights = [leg.flight for leg in (*others, *legs) if leg.flight]
        if len(set(flights)) == len(flights):
            merged = plan_of(day, others + legs)
            if not state.run.judge(merged).violations and goal.offer(merged) is goal.best:
                return
    goal.offer(plan_of(day, with_fewer_swaps(day, scope.kept + legs, goal.budget)))
