"""Subtour elimination cuts, separated by maximum flow (Edmonds and Karp, 1972).

Without times, a flow can circle among airports that its units never reach. So for any set of
airports, a group operates a flight from inside no more often than it enters or starts there.
"""

from collections.abc import Iterator
from itertools import chain, pairwise

import numpy as np
from scipy import sparse

from airopt.problems.crew.solver.flows.relaxation import Flows, Matrix
from airopt.problems.crew.solver.params import PARAMS
from airopt.solving.arrays import Flags, Floats, Ints
from airopt.solving.backends.compiled import kernel
from airopt.solving.budget import Budget


def broken_cuts(flows: Flows, values: Floats, budget: Budget) -> Matrix:
    """Rows that every plan keeps at 0 or above, and these values do not."""
    rows: list[tuple[Ints, Ints]] = []
    for first, end in pairwise(np.searchsorted(flows.group_of, np.arange(len(flows.groups) + 1))):
        if not budget.expired:
            rows += _broken_in_group(flows, np.arange(first, end), values)
    columns = np.concatenate([np.zeros(0, dtype=np.int64), *chain.from_iterable(rows)])
    counts = [len(part) for row in rows for part in row]
    signs = np.repeat(np.resize([1.0, -1.0], len(counts)), counts)
    return sparse.csr_array((signs, columns, np.cumsum([0, *counts])[::2]), (len(rows), flows.size))


def _broken_in_group(flows: Flows, own: Ints, values: Floats) -> Iterator[tuple[Ints, Ints]]:
    """For each flight: the arcs into the set that is worst for it, and its own from inside."""
    arcs, used = flows.arcs, own[values[own] > 1e-6]
    nodes, ends = np.unique([arcs.source[used], arcs.target[used]], return_inverse=True)
    source, target = ends.reshape(2, -1)  # node 0 is where the units come from
    flight = np.where(flows.operates[used], arcs.item[used], flows.instance.flights)
    capacity = np.zeros((len(nodes) + 1, len(nodes) + 1))
    np.add.at(capacity, (source, target), values[used])
    for each in np.unique(flight[flight < flows.instance.flights]):
        capacity[:, -1] = np.bincount(source, values[used] * (flight == each), len(capacity))
        reach, reached = minimum_cut(capacity)
        if reach < capacity[:, -1].sum() - PARAMS.least_cut_violation:
            inside = np.zeros(len(flows.head_of) + 1, dtype=bool)  # the last stands for no node
            inside[nodes] = reached[:-1]
            # The copies made for a check airport go with it, so that its runs never seem to enter.
            inside[:-1] |= inside[flows.head_of]
            starts, copies = (
                inside[arcs.source[own]],
                flows.operates[own] & (arcs.item[own] == each),
            )
            yield own[inside[arcs.target[own]] & ~starts], own[copies & starts]


@kernel
def minimum_cut(capacity: Floats) -> tuple[float, Flags]:
    """The most that can flow from the first node to the last, and the last's side of that cut."""
    size, sink, left, total = len(capacity), len(capacity) - 1, capacity.copy(), 0.0
    onward, queue = np.empty(size, dtype=np.int64), np.empty(size, dtype=np.int64)
    while True:
        inside = np.zeros(size, dtype=np.bool_)
        inside[sink], queue[0], head, count = True, sink, 0, 1
        while head < count:
            for node in range(size):
                if not inside[node] and left[node, queue[head]] > 1e-7:
                    inside[node], onward[node], queue[count] = True, queue[head], node
                    count += 1
            head += 1
        if not inside[0]:
            return total, inside
        node, room = 0, np.inf
        while node != sink:
            node, room = onward[node], min(room, left[node, onward[node]])
        node, total = 0, total + room
        while node != sink:
            left[node, onward[node]] -= room
            left[onward[node], node] += room
            node = onward[node]
