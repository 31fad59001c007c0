"""Builds the integer program for the objectives that a goal names, and keeps it for later goals."""

import math
from collections.abc import Collection
from contextlib import suppress

from airopt.problems.gate.solver.instance import Instance
from airopt.problems.gate.solver.mip import counters, lanes, rules
from airopt.problems.gate.solver.mip.matrix import Matrix
from airopt.problems.gate.solver.mip.objectives import count_objectives
from airopt.problems.gate.solver.mip.variables import GateModel
from airopt.problems.gate.solver.params import PARAMS
from airopt.problems.gate.solver.presolve import pools_of
from airopt.solving.budget import Budget, TooLargeError

Built = tuple[GateModel, Matrix]


def build(instance: Instance, names: Collection[str], budget: Budget) -> Built:
    """Raises `TooLargeError`."""
    model = GateModel(instance, names, budget)
    rules.each_flight_once(model)
    rules.required_flights(model)
    rules.towing(model)
    rules.tugs(model)
    rules.stays_apart(model)
    rules.blocked_gates(model)
    rules.adjacent_gates(model)
    rules.restrictions(model)
    lanes.lanes(model)
    model.neighbour_rows = slice(model.stay_rows.stop, model.rows)
    counters.counter_cover(model)
    counters.counter_overlap(model)
    rules.terminal_group(model)
    rules.terminal_balance(model)
    count_objectives(model)
    budget.check()
    return model, model.finish().tightened()


class Models:
    def __init__(self, instance: Instance, budget: Budget) -> None:
        self.instance, self.budget = instance, budget
        self._built: dict[tuple[frozenset[str], int, float], Built | None] = {}

    def of(self, needed: Collection[str], most_delay: float) -> Built:
        """The whole program; failing that, one within the delay; failing that, with fewer starts.

        Raises `TooLargeError`.
        """
        names, step = self._with_free_objectives(needed), self.instance.step
        longest = self.instance.most_delay.max(initial=0)
        most_delay = most_delay if most_delay < longest else math.inf
        built = self._tried(names, step, math.inf) if most_delay else None
        while not (built := built or self._tried(names, step, most_delay)):
            if step > min(longest, most_delay):
                raise TooLargeError
            step *= PARAMS.fewer_starts
        return built

    def _tried(self, names: frozenset[str], step: int, most_delay: float) -> Built | None:
        if (key := (names, step, most_delay)) not in self._built:
            self.budget.check()
            self._built[key] = None
            with suppress(TooLargeError):
                instance = self.instance.with_delays(step, most_delay)
                self._built[key] = build(instance, names, self.budget)
        return self._built[key]

    def _with_free_objectives(self, needed: Collection[str]) -> frozenset[str]:
        """Adds those that need no column and split no pool. Any other would slow this goal.

        `changes` nearly always splits pools, so it is not tried.
        """
        instance, names = self.instance, frozenset(needed)
        for name in (each for each in instance.names if each not in needed and each != "changes"):
            if name in ("unassigned", "delay", "delayed_flights", "tows") or (
                (costs := instance.choice_costs(name))
                and not costs.once.any()
                and len(pools_of(instance, names).edges)
                == len(pools_of(instance, names | {name}).edges)
            ):
                names |= {name}
        return names
