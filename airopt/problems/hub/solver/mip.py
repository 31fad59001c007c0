"""Closes the nodes that rounding left open, with HiGHS's branch and cut on whole flights."""

import math

import numpy as np

from airopt.problems.hub.solver.bound_tightening import tightened
from airopt.problems.hub.solver.params import PARAMS
from airopt.problems.hub.solver.relaxation import Box, StarModel
from airopt.problems.hub.solver.tree import Node, Tree
from airopt.solving.arrays import Floats
from airopt.solving.budget import Budget

_NEAR = np.geomspace(*PARAMS.fine_chords)
_FINE_CHORDS = np.r_[-_NEAR, 0, _NEAR]


def nodes_to_close(tree: Tree, cores: int) -> list[Node]:
    """A single node is split at its busiest link's expected flights, to give two cores work."""
    nodes = tree.open_nodes()
    if cores == 1 or len(nodes) != 1 or len(nodes[0].frequencies) < PARAMS.links_for_two_cores:
        return nodes
    (node,) = nodes
    link = int(node.frequencies.argmax())
    position, most = node.hub.star.in_range.size + link, int(node.frequencies[link])
    if not node.box.low[position] <= most < node.box.high[position]:
        return [node]
    return tree.split(node, node.box.split(position, most))


def close_node(tree: Tree, node: Node, budget: Budget) -> None:
    cutoff = tree.cutoff
    if node.bound >= cutoff or budget.expired:
        return
    model = node.hub.model(node.box, tree.objective, node.frequencies)
    if model.delay:
        model.delay.add_chords_around(node.frequencies, _FINE_CHORDS)
    model.relax(budget, cutoff, tree.precision)
    if (box := tightened(model, cutoff, budget)) is None:
        tree.raise_bound(node, cutoff)  # no plan of the node scores less
    elif not budget.expired:
        model = _model_within(tree, node, box)
        model.relax(budget, cutoff, tree.precision)  # for its cuts
        model.model.configure(presolve="on")
        while _branch(tree, node, model, min(cutoff, tree.cutoff), budget):
            pass


def _model_within(tree: Tree, node: Node, box: Box) -> StarModel:
    model = node.hub.model(box, tree.objective, node.frequencies)
    if delay := model.delay:
        delay.cover_ranges(
            4 * PARAMS.model_size * tree.precision / len(delay.columns), PARAMS.most_chords
        )
        model.add_excess(delay.fewest[delay.other] < delay.most[delay.rarer])
    return model


def _branch(tree: Tree, node: Node, model: StarModel, cutoff: float, budget: Budget) -> bool:
    """True where its solutions understated the delay: the model is mended, and should run again."""
    found: list[Floats] = []
    variables = model.variables

    def take(values: Floats) -> None:
        values[variables.columns] = np.rint(values[variables.columns])
        found.append(values)
        tree.offer(model.star, values[variables.flights].astype(np.int64))

    def closed() -> bool:
        return node.bound >= tree.cutoff or budget.expired

    if cutoff < math.inf:
        model.cut_off(cutoff)
    model.model.solve(
        budget,
        absolute_gap=PARAMS.mip_gap_share * tree.goal.allowance / model.unit,
        on_solution=take,
        # What was cut off is only known to be no better than the cutoff.
        on_bound=lambda bound: tree.raise_bound(node, min(model.score(bound), cutoff)),
        should_stop=closed,
    )
    return not closed() and sum(model.refine(values, 1e-7) for values in found[-4:]) > 0
