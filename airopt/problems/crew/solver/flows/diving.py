"""Routes for flights without times, by diving with pricing (Sadykov and others, 2019).

Each dive is a short depth-first search. After the first it keeps a part of the best routes, which
makes it a large neighbourhood search. It proves nothing.
"""

import math
from typing import NamedTuple

import numpy as np

from airopt.problems.crew.solver.flows.column_generation import ColumnGeneration, Priced
from airopt.problems.crew.solver.flows.columns import Column
from airopt.problems.crew.solver.flows.timed import Draft
from airopt.problems.crew.solver.params import PARAMS
from airopt.solving.arrays import Flags, Floats, Ints
from airopt.solving.budget import Budget

_WHOLE = 1e-6


class _Node(NamedTuple):
    bounds: dict[int, tuple[float, float]]  # by column of the master
    closed: Flags  # the arcs of the flights that fixed columns fly
    reached: float  # its parent's objective


class Diving:
    """`root` is a model of the leading side whose LP is solved."""

    def __init__(self, root: ColumnGeneration, draft: Draft) -> None:
        self.root, self.draft, self.random = root, draft, root.random
        flights = root.flows.instance.flights
        self.routes: list[Column] = []
        self._margin = PARAMS.first_dive_gap * flights * root.typical
        self._cutoff, self._kept_share = math.inf, PARAMS.dive_kept_share
        self._flights = root.flows.by_leg(root.flows.leads)[:flights]

    def improve(self, budget: Budget) -> None:
        """Dives until many in a row find nothing."""
        fruitless, most = 0, self.root.flows.instance.flights * PARAMS.fruitless_dives_a_flight
        while fruitless < most and not (budget.expired or self.root.goal.done):
            fruitless = 0 if self.dive(budget) else fruitless + 1

    def dive(self, budget: Budget) -> bool:
        """True where it finds better routes."""
        root, before, kept = self.root, self.routes, self._part_to_keep()
        if not before:
            self._cutoff, self._margin = root.bound + self._margin, 2 * self._margin
        # A master of its own stays small, and so quick.
        model = ColumnGeneration(root.goal, root.flows, self.random.getrandbits(30))
        closed = self._closed_by(kept)
        model.extend(before)
        model.warm_start_from(root, closed)
        fixed = {k: (1.0, math.inf) for k, column in enumerate(model.chosen) if column in kept}
        stack, backtracks = [_Node(fixed, closed, root.bound)], 0
        while stack and backtracks <= PARAMS.dive_backtracks:
            stack += (children := self._visit(model, stack.pop(), budget))
            backtracks += not children
        if before:  # more stays after a search that was cut short, and less after one that ended
            self._kept_share *= PARAMS.dive_kept_growth ** (1 if stack else -1)
        return self.routes is not before

    def _part_to_keep(self) -> list[Column]:
        """Columns of low reduced cost are likelier to stay."""
        reduced, least = self.root.reduced, PARAMS.warm_start_margin * self.root.typical
        doubt = {c: (reduced[list(c)].sum() + least) * self.random.random() for c in self.routes}
        return sorted(doubt, key=doubt.__getitem__)[: int(self._kept_share * len(doubt))]

    def _closed_by(self, columns: list[Column]) -> Flags:
        taken = self._flights[:, [arc for column in columns for arc in column]].sum(axis=1)
        return np.asarray(taken @ self._flights > 0)

    def _visit(self, model: ColumnGeneration, node: _Node, budget: Budget) -> list[_Node]:
        """The node's two children, the one to try first last; or none."""
        if (priced := self._solve(model, node, budget)) is None:
            return []
        amounts, columns = priced.amounts[model.slacks :], list(model.chosen)
        if not (fractional := _fractional(amounts)).size:
            if priced.amounts[: model.slacks].sum() < _WHOLE:
                self.routes = [columns[k] for k in np.flatnonzero(amounts > 0.5)]
                self._cutoff = priced.objective * (1 - _WHOLE)
                model.hand_over(columns, amounts, self.draft)
            return []
        # A column that is nearly whole loses little, and one of many flights settles much.
        flights = (self._flights @ model.incidence[:, fractional]).sum(axis=0)
        merits = amounts[fractional] % 1 * (flights + 0.01) ** PARAMS.dive_length_power
        k = fractional[np.argmax([m * self.random.uniform(*PARAMS.dive_noise) for m in merits])]
        (lower, upper), floor = node.bounds.get(k, (0, math.inf)), math.floor(amounts[k])
        closed = node.closed | self._closed_by([columns[k]])
        return [
            _Node({**node.bounds, k: (lower, floor)}, node.closed, priced.objective),
            _Node({**node.bounds, k: (floor + 1, upper)}, closed, priced.objective),
        ]

    def _solve(self, model: ColumnGeneration, node: _Node, budget: Budget) -> Priced | None:
        """The node's LP if it is under the cutoff. A whole solution is in one piece."""
        bounds = [node.bounds.get(k, (0, math.inf)) for k in range(len(model.chosen))]
        model.master.set_bounds(model.slacks + np.arange(len(bounds)), *np.transpose(bounds))
        enough = min(node.reached * (1 + PARAMS.dive_loss), self._cutoff)
        while True:
            priced = model.price(budget, enough, PARAMS.dive_rounds, node.closed, self._cutoff)
            if priced is None or priced.objective >= self._cutoff:
                return None
            amounts = priced.amounts[model.slacks :]
            if not model.cut(model.incidence @ amounts, budget) or _fractional(amounts).size:
                return priced


def _fractional(amounts: Floats) -> Ints:
    return np.flatnonzero(np.abs(amounts - np.round(amounts)) > _WHOLE)
