"""Closes the nodes that rounding left open, by branching on whole flights."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from airopt.problems.hub.solver.bound_tightening import tightened
from airopt.problems.hub.solver.instance import Floats
from airopt.problems.hub.solver.relaxation import SIZE, Box, StarModel
from airopt.problems.hub.solver.tree import Node, Tree
from airopt.solving.budget import Budget

_NEAR = np.geomspace(0.001, 0.2, 12)
_FINE_CHORDS = np.r_[-_NEAR, 0, _NEAR]
_MOST_CHORDS = 30
_LINKS_WORTH_TWO_CORES = 8
# Under this gap the local search has done the heuristics' work, and plain nodes finish soonest.
_SMALL_GAP = 5e-4
_PLAIN_BRANCHING = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 1,
}


def close_nodes(tree: Tree, budget: Budget, cores: int) -> None:
    nodes = tree.open_nodes()
    if len(nodes) == 1 < cores:
        nodes = _halves(tree, nodes[0])
    with ThreadPoolExecutor(cores) as pool:
        list(pool.map(lambda node: _close(tree, node, budget), nodes))


def _halves(tree: Tree, node: Node) -> list[Node]:
    """Parts a node at the expected flights of its busiest link, to give a second core work."""
    if len(node.frequencies) < _LINKS_WORTH_TWO_CORES:
        return [node]
    link = int(node.frequencies.argmax())
    position, most = node.hub.star.in_range.size + link, int(node.frequencies[link])
    if not node.box.low[position] <= most < node.box.high[position]:
        return [node]
    return tree.split(node, node.box.split(position, most))


def _close(tree: Tree, node: Node, budget: Budget) -> None:
    cutoff = tree.cutoff
    if node.bound >= cutoff or budget.expired:
        return
    model = node.hub.model(node.box, tree.objective, node.frequencies)
    if model.delay:
        model.delay.add_chords_around(node.frequencies, _FINE_CHORDS)
    model.relax(budget, cutoff, tree.precision)
    if (box := tightened(model, cutoff, budget)) is None:
        tree.raise_bound(node, cutoff)
    elif not budget.expired:
        model = _model_within(tree, node, box)
        model.relax(budget, cutoff, tree.precision)  # for its cuts
        model.model.configure(presolve="on")
        if cutoff - node.bound < _SMALL_GAP * abs(node.bound):
            model.model.configure(**_PLAIN_BRANCHING)
        while _branch(tree, node, model, min(cutoff, tree.cutoff), budget):
            pass


def _model_within(tree: Tree, node: Node, box: Box) -> StarModel:
    model = node.hub.model(box, tree.objective, node.frequencies)
    if delay := model.delay:
        delay.cover_ranges(4 * SIZE * tree.precision / len(delay.columns), _MOST_CHORDS)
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
        absolute_gap=0.6 * tree.goal.allowance / model.unit,
        on_solution=take,
        # What was cut off is only known to be no better than the cutoff.
        on_bound=lambda bound: tree.raise_bound(node, min(model.score(bound), cutoff)),
        should_stop=closed,
    )
    return not closed() and sum(model.refine(values, 1e-7) for values in found[-4:]) > 0
