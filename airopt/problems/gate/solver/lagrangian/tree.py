"""Best-first branch and bound on whether a flight gets one of the gates that flights compete for.

It only raises the bound. The linear relaxation gives a part of such a gate to a few dozen flights,
and a node settles some of them. Only the flights' own rows are priced again at a node.
"""

import heapq
from dataclasses import dataclass, field

import numpy as np

from airopt.problems.gate.solver.lagrangian.subgradient import (
    BEST_PRICES,
    MEAN_USE,
    PRICES,
    Lagrangian,
    Priced,
    bound_at,
    climb,
    new_state,
)
from airopt.problems.gate.solver.mip.sequences import Sequences
from airopt.problems.gate.solver.params import PARAMS
from airopt.solving.arrays import Floats


@dataclass(order=True)
class _Node:
    bound: float
    inside: list[int] = field(compare=False)  # flights that take a contested gate
    outside: list[int] = field(compare=False)  # flights that do not
    prices: Floats = field(compare=False)
    split: int | None = field(compare=False)  # the flight to branch on


class Tree:
    """For a program with no tows and no count of open gates: each option is in one flight's row.

    A flight may go *elsewhere* at the least cost of its columns at no contested gate, as if those
    had room for all. A contested option costs the difference from that.
    """

    def __init__(self, root: Lagrangian) -> None:
        model, priced, prices = root.model, root.priced, root.state[BEST_PRICES]
        flights, options, self.usual = model.instance.flights, root.options, root.usual_cost
        reduced, upto = np.empty(len(root.columns)), np.zeros(len(options) + 1)
        bound_at(priced, prices, reduced, upto, np.empty(len(prices)))
        owner = np.full(len(root.matrix.most), -1)
        owner[model.options], owner[model.left_out] = model.flight, np.arange(flights)
        owner = owner[root.columns]
        costs = reduced + prices[owner] * (owner >= 0)

        worth = np.where(np.diff(priced.edges) > 0, -upto[priced.edges[1:] - 1], 0)
        contested = np.zeros(len(costs), dtype=bool)
        contested[: len(options)] = worth[model.pool[options]] > PARAMS.contested_worth * self.usual
        # Any lower cost would relax the problem too, so a finite one can stand for "nowhere".
        elsewhere = np.abs(prices[:flights]) + 100 * self.usual
        others = (owner >= 0) & ~contested & (priced.most > 0)
        np.minimum.at(elsewhere, owner[others], costs[others])

        rows = flights + np.flatnonzero(prices[flights:])
        sides = np.where(prices > 0, priced.lower, priced.upper)[rows]
        counting = (reduced * np.where(reduced < 0, priced.most, priced.least))[owner < 0]
        terms = np.concatenate([elsewhere, prices[rows] * sides, counting])
        self.constant = terms.sum() - 1e-9 * (np.abs(terms).sum() + np.abs(prices).sum())

        kept = np.flatnonzero(contested & (costs < elsewhere[owner]))
        own = options[kept]
        order, edges, previous = Sequences.of(
            model.pool[own], len(priced.sizes), model.start[own], model.free_from[own]
        )
        kept, ones = kept[order], np.ones(len(kept), dtype=np.int64)
        self.priced = Priced(
            edges=edges,
            previous=previous,
            sizes=priced.sizes,
            open_gates=0,
            costs=costs[kept] - elsewhere[owner[kept]],
            least=0 * ones,
            most=ones,
            entries=np.arange(len(kept) + 1),
            rows=owner[kept],
            factors=np.ones(len(kept)),
            lower=np.full(flights, -np.inf),
            upper=np.ones(flights),
        )
        self.stakes = np.zeros(flights)  # the most that a contested gate saves each flight
        np.maximum.at(self.stakes, self.priced.rows, -self.priced.costs)
        start = np.minimum(prices[:flights] - elsewhere, 0)
        self._open = [self._node(-np.inf, [], [], start)]
        self.vain_branchings = 0  # in a row, that left the bound where it was

    @property
    def bound(self) -> float:
        return self._open[0].bound

    def branch(self) -> bool:
        """Splits the node with the least bound. False where that has no flight to branch on."""
        node = self._open[0]
        if node.split is None:
            return False
        inside = self._node(node.bound, [*node.inside, node.split], node.outside, node.prices)
        outside = self._node(node.bound, node.inside, [*node.outside, node.split], node.prices)
        heapq.heapreplace(self._open, inside)
        heapq.heappush(self._open, outside)
        self.vain_branchings = 0 if self.bound > node.bound else self.vain_branchings + 1
        return True

    def _node(self, parent: float, inside: list[int], outside: list[int], start: Floats) -> _Node:
        priced, lower = self.priced, self.priced.lower.copy()
        lower[inside] = 1
        costs = np.where(np.isin(priced.rows, outside), 0.0, priced.costs)  # so never worth taking
        state = new_state(len(start))
        state[PRICES] = start
        steps = self.usual * np.geomspace(*PARAMS.node_step_lengths, PARAMS.node_steps)
        memory = 1 - 1 / PARAMS.shortest_memory
        bound = climb(priced._replace(costs=costs, lower=lower), state, steps, memory, -np.inf)
        prices, share = state[BEST_PRICES], state[MEAN_USE]
        bound -= 1e-10 * (abs(bound) + np.abs(prices).sum())  # for rounding
        # A flight with a price below 0 has a whole gate in the relaxation, whatever its mean says.
        doubt = np.minimum(share, 1 - share) * self.stakes
        doubt[prices < -PARAMS.contested_worth * self.usual] = doubt[inside + outside] = 0
        split = int(doubt.argmax()) if doubt.max() > 0 else None
        return _Node(max(parent, self.constant + bound), inside, outside, prices, split)
