"""The Benders master: a linear program over a branch's options and cuts.

It only supplies a fractional plan and duals. The bound is computed from those duals afresh, so
neither the LP's tolerances and clipped entries nor the options that it omits can make it false.
"""

from typing import NamedTuple

import numpy as np

from airopt.problems.hub_network.solver.branch_and_cut.branch import Branch
from airopt.problems.hub_network.solver.branch_and_cut.decomposition import Decomposition
from airopt.problems.hub_network.solver.instance import Network
from airopt.problems.hub_network.solver.scorer import Scorer
from airopt.solving.arrays import Flags, Floats, Ints
from airopt.solving.backends.linear import LinearModel
from airopt.solving.backends.program import Entries, Program
from airopt.solving.budget import Budget

# A typical plan's measures are scaled to this, well clear of the solver's absolute tolerances.
_TYPICAL = 1e3
_LARGEST = 1e7
# Caps and allocations may be broken at a price, so that there are always duals.
_CAP_PENALTY = 1e4
_UNALLOCATED_PENALTY = 1e8


class MasterSolution(NamedTuple):
    point: Floats  # by option
    duals: Floats
    cap_duals: Floats
    cut_weights: Floats


def solve_master(
    decomposition: Decomposition, scorer: Scorer, branch: Branch, options: Ints, least_duals: Floats
) -> MasterSolution | None:
    """Over only these options. `least_duals` are added to the duals that it finds for the caps."""
    # The options are bounded in number, and a branch must not be lost to an error halfway.
    program = Program(Budget(np.inf), most_entries=10**9)
    weights, units, cuts = scorer.weights + least_duals, scorer.typical / _TYPICAL, branch.cuts
    factors, score_unit = decomposition.estimate_factors, float(weights @ units)
    estimate_units = 1 / (factors / units[:, None]).max(axis=0)
    node, hub, own = branch.node[options], branch.hub[options], branch.own[options]

    taken = program.add_columns(options.size, np.where(own, 1, np.inf), own & branch.forced[hub])
    estimates = program.add_columns(estimate_units.size, np.inf)
    columns = np.concatenate([taken, estimates])
    values = np.hstack([decomposition.option_values(branch)[:, options], factors * estimate_units])
    program.charge("score", columns, np.minimum(weights @ values / score_unit, _LARGEST))

    node_rows = _one_hub_each(program, taken, node, branch.forced.size * decomposition.allocates)
    _open_hubs_only(program, taken, hub, own, ~own & ~branch.forced[hub])
    _hub_count(program, taken[own], scorer.network)

    capped = np.flatnonzero(np.isfinite(scorer.caps))
    entries = _dense(values[capped] / units[capped, None], columns)
    slacks = _slacks(program, capped.size, -1, _CAP_PENALTY)
    cap_rows = program.add_rows(capped.size, entries, slacks, upper=(scorer.caps / units)[capped])

    cut_units = estimate_units[cuts.estimate]
    slopes = _dense(-cuts.slopes[:, options] / cut_units[:, None], taken)
    bounded = Entries(np.arange(cut_units.size), estimates[cuts.estimate])
    constants = (cuts.constant / cut_units).clip(-_LARGEST, _LARGEST)
    cut_rows = program.add_rows(cut_units.size, slopes, bounded, lower=constants)

    model = LinearModel(restricted_master=True, usual_cost=_TYPICAL, presolve="off")
    model.add_columns(program.costs("score"), *program.column_ranges()[:2])
    model.add_rows(program.matrix(), *program.row_sides())
    result = model.solve_relaxation(scorer.goal.budget)
    if result.values is None or result.row_duals is None:
        return None
    row_duals = result.row_duals * score_unit
    point, duals = np.zeros(branch.node.size), np.zeros(branch.forced.size)
    point[options] = result.values[taken].clip(0, 1)
    duals[: node_rows.size] = row_duals[node_rows]
    cap_duals = least_duals.copy()
    cap_duals[capped] += (-row_duals[cap_rows] / units[capped]).clip(0)
    return MasterSolution(point, duals, cap_duals, (row_duals[cut_rows] / cut_units).clip(0))


def _one_hub_each(program: Program, taken: Ints, node: Ints, count: int) -> Ints:
    if not count:  # multiple allocation
        return taken[:0]
    slacks = _slacks(program, count, 1, _UNALLOCATED_PENALTY)
    return program.add_rows(count, Entries(node, taken), slacks, lower=1, upper=1)


def _open_hubs_only(program: Program, taken: Ints, hub: Ints, own: Flags, spoke: Flags) -> None:
    opened, rows = taken[own][np.searchsorted(hub[own], hub[spoke])], np.arange(spoke.sum())
    program.add_rows(rows.size, Entries(rows, taken[spoke]), Entries(rows, opened, -1), upper=0)


def _hub_count(program: Program, opened: Ints, network: Network) -> None:
    program.add_rows(1, Entries(0, opened), lower=network.fewest, upper=network.most)


def _slacks(program: Program, count: int, sign: int, penalty: float) -> Entries:
    columns = program.add_columns(count, np.inf)
    program.charge("score", columns, penalty)
    return Entries(np.arange(count), columns, sign)


def _dense(rows: Floats, columns: Ints) -> Entries:
    return Entries(np.arange(len(rows))[:, None], columns, rows.clip(-_LARGEST, _LARGEST))
