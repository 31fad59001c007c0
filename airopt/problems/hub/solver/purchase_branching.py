"""LP branch and bound (Land and Doig, 1960) on the purchases alone; flights stay fractional.

One aircraft costs as much as thousands of flights, so this closes nearly all of the gap.
"""

import math
from collections.abc import Callable

from airopt.problems.hub.solver.objective import AIRLINE
from airopt.problems.hub.solver.params import PARAMS
from airopt.problems.hub.solver.relaxation import Relaxed, StarModel
from airopt.problems.hub.solver.rounding import Roundings
from airopt.problems.hub.solver.tree import Node, Tree


def branch_on_purchases(tree: Tree, root: Node, round_off: Callable[[Roundings], None]) -> None:
    """Dives to a whole fleet and rounds it, then again from the node with the least bound."""
    goal = tree.goal
    model = root.hub.model(root.box, tree.objective, root.frequencies)
    waiting, roundings = [root], 0
    for _ in range(PARAMS.most_nodes):
        waiting = [each for each in waiting if each.bound < tree.cutoff]
        if not waiting or goal.done:
            return
        node = waiting.pop()
        relaxed = _relax(tree, node, model)
        if relaxed and node is root:
            node.hub.learn(tree.objective, relaxed)
        halves = []
        if relaxed and node.bound < tree.cutoff:
            halves = _split(tree, node, relaxed, roundings)
            # In a hurry, a plan with the purchases rounded up will do, but it would miss a cap.
            late = goal.budget.remaining < PARAMS.hurry * goal.budget.elapsed
            hurried = late and not (roundings or goal.caps)
            if (hurried or not halves) and roundings < PARAMS.most_roundings:
                roundings += 1
                round_off(Roundings(tree, node, relaxed))
        waiting = waiting + halves if halves else sorted(waiting, key=lambda each: -each.bound)


def _relax(tree: Tree, node: Node, model: StarModel) -> Relaxed | None:
    model.move_to(node.box)
    relaxed = model.relax(tree.goal.budget, tree.cutoff, tree.precision)
    if not isinstance(relaxed, Relaxed):
        tree.raise_bound(node, relaxed)
        return None
    tree.raise_bound(node, relaxed.bound)
    node.frequencies = relaxed.flights.sum(axis=1)
    return relaxed


def _split(tree: Tree, node: Node, relaxed: Relaxed, roundings: int) -> list[Node]:
    """On the dearest type bought in part, the nearer half last; nothing where that is no use."""
    stake = relaxed.bought_in_part * node.hub.star.instance.price
    if not (stake.any() and tree.objective.concerns(AIRLINE)):
        return []
    worth = stake.max() * (tree.objective.weights[AIRLINE] + relaxed.prices[-2])
    if roundings > 1 and 2 * worth < tree.cutoff - node.bound < math.inf:
        return []  # the gap lies in the flights, and each half would have to be proved again
    type_ = int(stake.argmax())
    bought = relaxed.purchases[type_]
    halves = tree.split(node, node.box.split(type_ - len(stake), math.floor(bought)))
    return halves if bought % 1 > 0.5 else halves[::-1]
