"""Cores: the part of a scope that is worth a MIP, by reduced-cost fixing; and plans from them."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from airopt.problems.recovery.rules.day import Leg
from airopt.problems.recovery.solver.diving import dive
from airopt.problems.recovery.solver.formulation import TimeSpaceProgram
from airopt.problems.recovery.solver.instance import Instance
from airopt.problems.recovery.solver.network import Scope
from airopt.problems.recovery.solver.params import PARAMS
from airopt.solving.archive import noise
from airopt.solving.arrays import Floats
from airopt.solving.budget import Budget


class Cores:
    """`least` has the least sum of a plan through each entry of `scope.allowed`."""

    def __init__(self, instance: Instance, scope: Scope, least: Floats) -> None:
        self._instance, self._scope, self._least = instance, scope, least
        self._ranked = np.sort(least[scope.allowed])

    def size(self, edge: float) -> int:
        return int(np.searchsorted(self._ranked, edge, "right"))

    def edge(self, legs_per_flight: float) -> float:
        """The sum up to which about so many legs are in."""
        at = int(legs_per_flight * self._scope.flights.size) + PARAMS.spare_core_legs
        edge = float(self._ranked[at]) if at < self._ranked.size else np.inf
        return edge + 1e-7 * abs(edge) if np.isfinite(edge) else np.inf

    def core(self, edge: float, plan: list[Leg]) -> Scope:
        """It also holds this plan's legs."""
        scope = self._scope
        allowed = scope.allowed & (self._least <= edge + noise(edge))
        return replace(scope, allowed=allowed | scope.entries_of(self._instance, plan))


def rounded(
    program: TimeSpaceProgram,
    weights: Mapping[str, float],
    caps: Mapping[str, float],
    cutoff: float,
    budget: Budget,
) -> list[Leg] | None:
    """Legs that may have a sum below the cutoff, by diving."""
    arcs, (_, most, _) = program.network.columns, program.program.column_ranges()
    model = program.model(weights, caps, 0)
    values = dive(model, arcs, most[arcs], cutoff - program.offset(weights), budget)
    if values is None:
        return None
    if np.abs(values - values.round()).max(initial=0) > 1e-6:
        # A duty that may not be replaced can hide behind a split count of its legs.
        model.set_bounds(arcs, values[arcs].round(), values[arcs].round())
        model.configure(solver="choose")
        values = model.solve(budget).values
    return None if values is None else program.legs_of(values)
