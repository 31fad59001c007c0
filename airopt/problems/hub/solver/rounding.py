"""LP rounding: a plan from a relaxation or, if that misses a cap, from LPs close to it."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from airopt.problems.hub.solver.local_search.driver import LocalSearch
from airopt.problems.hub.solver.objective import AIRLINE, NAMES, PASSENGERS, Objective
from airopt.problems.hub.solver.params import PARAMS
from airopt.problems.hub.solver.relaxation import Relaxed
from airopt.problems.hub.solver.tree import Node, Tree
from airopt.solving.archive import noise
from airopt.solving.arrays import Ints
from airopt.solving.goal import PROOF_GAP, gap_basis

_NO_CAPS = np.full(2, math.inf)


class Roundings:
    """Relaxations of one node with its purchases fixed, each a place to round from."""

    def __init__(self, tree: Tree, node: Node, relaxed: Relaxed) -> None:
        self.tree, self.node, self.relaxed = tree, node, relaxed
        self.objective, self.goal, self.star = tree.objective, tree.goal, node.hub.star
        basis = gap_basis(relaxed.bound, self.goal.offset)
        self.least_gain = max(tree.precision * basis / 100, noise(relaxed.bound))

    def offer_a_plan(self) -> None:
        for flights in self._attempts():
            self.tree.offer(self.star, flights)
            if (
                self.star.allows(flights)
                and self.objective.score(self.star.costs(flights)) < math.inf
            ):
                return

    def _attempts(self) -> Iterator[Ints]:
        if NAMES[PASSENGERS] in self.goal.then and not self.objective.concerns(PASSENGERS):
            yield from self._leaning_to_passengers()
        yield self._local_search(self.objective, self.relaxed).whole_flights()
        if self.relaxed.prices[-2:].any():
            yield from self._with_dearer_caps()

    def _local_search(self, objective: Objective, start: Relaxed) -> LocalSearch:
        return LocalSearch(self.star, objective, start, self.least_gain, self.goal.budget)

    def _relax(self, objective: Objective, precision: float) -> Relaxed | None:
        if self.goal.budget.expired:
            return None
        box = self.node.box.buying(self.relaxed.whole_purchases)
        model = self.node.hub.model(box, objective, self.node.frequencies)
        relaxed = model.relax(self.goal.budget, math.inf, precision)
        return relaxed if isinstance(relaxed, Relaxed) else None

    def _leaning_to_passengers(self) -> Iterator[Ints]:
        """Rounds with a tiny weight on the passengers' cost, which is minimised next.

        Equally cheap plans can differ in it by percents, and once the airline's cost is capped to
        the cent it is very hard to get from one of them to another.
        """
        passengers = self.star.passenger_cost(self.star.fewest_flights) or 1.0
        weights = [
            self.objective.weights[AIRLINE],
            PARAMS.tie_break * self.relaxed.bound / passengers,
        ]
        leaning = replace(self.objective, weights=np.array(weights))
        if start := self._relax(leaning, PARAMS.tie_break * 1e-4):
            rounding = self._local_search(leaning, start)
            # A fleet filled to the second would leave the next objective no room to move in.
            rounding.spare_hours(min(2 * self.tree.precision, PROOF_GAP) * start.bound)
            yield rounding.whole_flights()

    def _with_dearer_caps(self) -> Iterator[Ints]:
        """Whole flights waste some of a cap, so a tight one is dearer than the relaxation says."""
        for boost in PARAMS.cap_boosts:
            prices = self.relaxed.prices[-2:] * boost
            uncapped = Objective(self.objective.weights + prices, _NO_CAPS)
            if start := self._relax(uncapped, self.tree.precision / boost / 100):
                priced = replace(start, prices=np.append(start.prices[:-2], prices))
                yield self._local_search(self.objective, priced).whole_flights()
