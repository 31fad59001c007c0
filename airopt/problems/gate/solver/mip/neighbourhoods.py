"""Parts of a plan to solve again while the rest stands."""

import numpy as np

from airopt.problems.gate.solver.mip.variables import GateModel
from airopt.problems.gate.solver.ragged import Flags, Ints, Ragged


def close_in_time(model: GateModel, size: int, random: np.random.Generator) -> Flags:
    instance = model.instance
    moments = instance.earliest + random.random(instance.flights) * instance.length
    free = np.zeros(instance.flights, dtype=bool)
    free[np.argsort(np.abs(moments - random.choice(moments)))[:size]] = True
    return free


def in_each_others_way(
    model: GateModel, taken: Ints, usable: Ints, root: int, size: int, random: np.random.Generator
) -> Flags:
    """Grows from one flight: the flights that hold a place that a free one could use are freed."""
    instance, buffer = model.instance, model.instance.rules.buffer_minutes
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
        clash = (model.start[wish] < model.end[holder] + buffer) & (
            model.start[holder] < model.end[wish] + buffer
        )
        free[random.permutation(model.flight[holder[clash]])[: 4 + size // 8]] = True
    return free
