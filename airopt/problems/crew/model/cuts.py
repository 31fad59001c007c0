"""Cuts that keep an untimed flow in one piece.

Without times, a flow can circle among airports that its units never reach. So for any set of
airports, a group operates a flight from inside no more often than it enters or starts there.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from airopt.problems.crew.instance import Floats, Ints
from airopt.problems.crew.model.flows import Flows, Matrix
from airopt.solving.budget import Budget

_GRAIN = 10_000
_LEAST_BREACH = 0.02


def broken_cuts(flows: Flows, values: Floats, budget: Budget) -> Matrix:
    """Rows that every plan keeps at 0 or above, and these values do not."""
    arcs, airports = flows.arcs, len(flows.instance.airports)
    rows: list[tuple[Ints, int]] = []
    bounds = np.searchsorted(flows.group_of, np.arange(len(flows.groups) + 1))
    # The extra node is where the group's units come from.
    source = np.where(arcs.source < 0, airports, arcs.source % airports)
    target = np.where(arcs.target < 0, airports, arcs.target % airports)
    is_flight = flows.operates & (arcs.item < flows.instance.flights)
    for group in range(len(flows.groups)):
        own = np.arange(bounds[group], bounds[group + 1])
        used = own[values[own] > 1e-6]
        capacities = np.ceil(values[used] * _GRAIN).astype(np.int32), (target[used], source[used])
        backward = sparse.csr_array(capacities, shape=(airports + 1, airports + 1))
        flown = used[is_flight[used]]
        seen = np.zeros(airports + 1, dtype=bool)
        for arc in flown[np.argsort(-values[flown])]:
            if seen[origin := source[arc]] or budget.expired:
                continue
            seen[origin] = True
            reach = maximum_flow(backward, origin, airports)
            if reach.flow_value / _GRAIN < values[arc] - _LEAST_BREACH:
                inside = np.zeros(airports + 1, dtype=bool)
                inside[breadth_first_order(backward - reach.flow > 0, origin, True, False)] = True
                seen |= inside
                rows.append((own[inside[target[own]] & ~inside[source[own]]], arc))
    matrix = sparse.lil_array((len(rows), flows.size))
    for row, (entering, arc) in enumerate(rows):
        matrix[row, entering], matrix[row, arc] = 1, -1
    return matrix.tocsr()
