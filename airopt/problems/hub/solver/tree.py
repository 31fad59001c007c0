"""The branch-and-bound tree of one goal: its leaves, and the bound that follows from them."""

import threading
from dataclasses import dataclass

from airopt.problems.hub.plan import HubPlan
from airopt.problems.hub.solver.bound_cache import BoundCache
from airopt.problems.hub.solver.instance import Star
from airopt.problems.hub.solver.objective import Objective
from airopt.problems.hub.solver.params import PARAMS
from airopt.problems.hub.solver.relaxation import Box
from airopt.solving.arrays import Floats, Ints
from airopt.solving.goal import PROOF_GAP, Goal


@dataclass(eq=False)
class Node:
    """The plans of one hub within a box. None that meets the caps scores under `bound`."""

    hub: BoundCache
    box: Box
    bound: float
    frequencies: Floats  # where its best plan is expected


class Tree:
    """Together the nodes hold every plan, so the least of their bounds is the goal's."""

    def __init__(self, goal: Goal[HubPlan], hubs: list[BoundCache], least_gap: float) -> None:
        self.goal, self.objective, self._least_gap = goal, Objective.of(goal), least_gap
        self.nodes = [
            Node(hub, Box.around(hub.star), hub.bound(self.objective), hub.frequencies)
            for hub in hubs
        ]
        self.precision = max(goal.gap, least_gap, PROOF_GAP) * PARAMS.precision
        self._lock = threading.Lock()
        self._report()

    @property
    def cutoff(self) -> float:
        """A plan must score less to be worth finding."""
        value = self.goal.value
        allowed = PARAMS.pruning_gap_share * self.goal.allowance
        return min(value - allowed, value * (1 - self._least_gap))

    def open_nodes(self) -> list[Node]:
        cutoff = self.cutoff
        return sorted((each for each in self.nodes if each.bound < cutoff), key=_bound)

    def offer(self, star: Star, flights: Ints) -> None:
        if star.allows(flights) and self.objective.score(star.costs(flights)) < self.goal.value:
            self.goal.offer(star.plan(flights))

    def raise_bound(self, node: Node, bound: float) -> None:
        """The bound must hold for all of the node's box, within the goal's caps."""
        if bound > node.bound:
            node.bound = bound
            self._report()

    def split(self, node: Node, boxes: tuple[Box, ...]) -> list[Node]:
        parts = [Node(node.hub, box, node.bound, node.frequencies) for box in boxes]
        with self._lock:
            self.nodes = [*(each for each in self.nodes if each is not node), *parts]
        return parts

    def _report(self) -> None:
        with self._lock:
            # Holds since the leaves cover every plan of every hub, and each has its own bound.
            self.goal.prove(min(map(_bound, self.nodes)))


def _bound(node: Node) -> float:
    return node.bound
