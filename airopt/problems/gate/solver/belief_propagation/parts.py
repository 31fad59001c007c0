"""Parts of a plan to assign again while the rest stands."""

import numpy as np

from airopt.problems.gate.plan import GatePlan
from airopt.problems.gate.solver.instance import Placement
from airopt.problems.gate.solver.mip.subproblem import Subproblem
from airopt.problems.gate.solver.mip.variables import GateModel
from airopt.problems.gate.solver.ragged import Ragged
from airopt.solving.arrays import Flags, Ints
from airopt.solving.goal import Goal


def neighbourhood(
    problem: Subproblem,
    goal: Goal[GatePlan],
    placement: Placement,
    size: int,
    by_time: bool,
    random: np.random.Generator,
) -> Flags:
    """About this many flights, close in time or in each other's way."""
    model = problem.model
    decided, flights, taken = model.decisions_of(placement)
    if by_time or not taken.any():
        return close_in_time(model, size, random)
    # It grows from a flight, more likely one whose place has a high reduced cost.
    regret = np.ones(taken.sum())
    if problem.relaxation:
        penalties = problem.relaxation.penalties[decided[taken]].clip(0)
        regret += penalties / (penalties.mean() / 4 or 1)
    root = int(random.choice(flights[taken], p=regret / regret.sum()))
    usable = np.flatnonzero(problem.promising(goal).most[model.options])
    chosen = np.flatnonzero(taken[model.options])
    return in_each_others_way(model, chosen, usable, root, size, random)


def close_in_time(model: GateModel, size: int, random: np.random.Generator) -> Flags:
    instance = model.instance
    moments = (
        instance.earliest
        + random.random(instance.flights) * (instance.end - instance.start)[: instance.flights]
    )
    free = np.zeros(instance.flights, dtype=bool)
    free[np.argsort(np.abs(moments - random.choice(moments)))[:size]] = True
    return free


def in_each_others_way(
    model: GateModel, taken: Ints, usable: Ints, root: int, size: int, random: np.random.Generator
) -> Flags:
    """Grows from one flight: the flights that hold a place that a free one could use are freed."""
    instance = model.instance
    wishes = Ragged.by_owner(model.flight[usable], instance.flights)
    holders = Ragged.by_owner(model.pool[taken], len(model.pools.sizes))
    free = np.zeros(instance.flights, dtype=bool)
    free[root] = True
    for _ in range(size):
        _, wished = wishes.gather(np.flatnonzero(free))
        if free.sum() >= size or not len(wished):
            break
        wished = usable[random.choice(wished, 2 + size // 20)]
        wish, holder = holders.gather(model.pool[wished])
        wish, holder = wished[wish], taken[holder]
        clash = (model.start[wish] < model.free_from[holder]) & (
            model.start[holder] < model.free_from[wish]
        )
        free[random.permutation(model.flight[holder[clash]])[: 4 + size // 8]] = True
    return free
