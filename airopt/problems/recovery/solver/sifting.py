"""The LP of a time-space program by sifting (Bixby and others, 1992), priced by shortest paths.

A working set of arcs is solved by an interior point method with no crossover, whose duals lie in
the middle of the optimal face. With the rows outside the network priced at those duals, each
aircraft is a shortest path on the whole network. That gives a Lagrangian bound in every round, the
least cost of a plan through each arc, and the arcs to add.
"""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from airopt.problems.recovery.solver.formulation import TimeSpaceProgram
from airopt.problems.recovery.solver.params import PARAMS
from airopt.solving.archive import noise
from airopt.solving.arrays import Flags, Floats, Ints
from airopt.solving.backends.duality import StatedProgram
from airopt.solving.backends.linear import LinearModel, LinearResult
from airopt.solving.backends.scaling import scale_cap
from airopt.solving.budget import Budget

_INTERIOR: dict[str, Any] = {"solver": "ipm", "run_crossover": "off"}
_SIMPLEX: dict[str, Any] = {"solver": "simplex"}


class Round(NamedTuple):
    """Its arrays are shaped as `scope.allowed`."""

    bound: float
    least: Floats  # no solution that uses the entry costs less
    objective: float  # of the working set's LP
    promise: Floats  # as `least`, but true only within the working set
    last: bool


class Sifting:
    def __init__(
        self, program: TimeSpaceProgram, weights: Mapping[str, float], caps: Mapping[str, float]
    ) -> None:
        self.network, self.graph = program.network, program.network.graph
        self.offset, self.costs = program.offset(weights), program.costs(weights)
        lower, upper, _ = program.program.column_ranges()
        self.stated = stated = StatedProgram(self.costs, lower, upper, upper)
        blocks, (stated.row_lower, stated.row_upper) = (
            [program.program.matrix()],
            program.program.row_sides(),
        )
        for name, cap in caps.items():
            if math.isfinite(cap):
                left = cap + noise(cap) - program.constants[name]
                row, most = scale_cap(stated, program.program.costs(name), left)
                blocks.append(sparse.csr_array(row[None]))
                stated.extend(row_lower=[-math.inf], row_upper=[most])
        self.matrix = sparse.vstack(blocks, format="csc")
        entries = self.matrix.tocoo()
        stated.rows, stated.columns, stated.factors = entries.row, entries.col, entries.data
        self.nodes = self.graph.supply.size  # the first rows; as a node, the end of the day

    def rounds(self, working: Flags, budget: Budget, pivots: int = 0) -> Iterator[Round]:
        """`working` marks the arcs of legs to start with, and gains those that enter.

        A mild day's LP takes few pivots, so the simplex method may try that many first.
        """
        trial = [_SIMPLEX | {"simplex_iteration_limit": pivots}] if pivots and working.all() else []
        while not budget.expired:
            result, duals = self._solve(working, budget, *trial, _INTERIOR, _SIMPLEX)
            if duals is None and not working.all():
                working[:] = True
                continue
            if duals is None:
                # The working set is the whole program, so HiGHS's bound holds.
                nothing = np.full(self.network.scope.allowed.shape, result.bound + self.offset)
                yield Round(result.bound + self.offset, nothing, math.inf, nothing, last=True)
                return
            own = self._rises(self.costs - duals @ self.matrix, working)
            potentials = self._potentials(duals)
            gains = (duals[: self.nodes] - potentials).clip(min=0)
            duals[: self.nodes] = potentials
            bound, fixing = self.stated.dual_bound(self.costs, duals, math.inf)
            reduced = fixing.rates
            entering = self._entering(working, reduced, gains, 1e-7 * abs(result.objective))
            objective, bound = result.objective + self.offset, bound + self.offset
            last = not entering.size or objective - bound <= PARAMS.sifting_gap * objective
            least = bound + self._rises(reduced, np.ones_like(working))
            yield Round(
                bound, self._entries(least), objective, self._entries(objective + own), last
            )
            if last:
                return
            working[entering] = True

    def _solve(
        self, working: Flags, budget: Budget, *methods: Mapping[str, Any]
    ) -> tuple[LinearResult, Floats | None]:
        """The working set's LP, on as few nodes as it needs; and duals for every row."""
        stated, graph = self.stated, self.graph
        node = graph.merged_nodes(working)
        others = np.arange(stated.row_lower.size - self.nodes) + node.max(initial=-1) + 1
        row = np.concatenate([node, others])
        merge = sparse.csr_array((np.ones(row.size), (row, np.arange(row.size))))
        used = np.ones(self.costs.size, dtype=bool)
        used[: graph.tail.size] = np.append(node, -1)[graph.head] != node[graph.tail]
        used[: working.size] = working
        # The flow limits the arcs anyway, and a limit of their own would take part of the duals.
        upper = np.where(np.arange(used.size) < graph.tail.size, math.inf, stated.upper)[used]
        result = LinearResult("stopped", -math.inf)
        for options in methods:
            model = LinearModel(0, **options)
            model.add_columns(
                self.costs[used], stated.lower[used], upper, implied_upper=stated.upper[used]
            )
            sides = merge @ stated.row_lower, merge @ stated.row_upper
            model.add_rows(merge @ self.matrix[:, used], *sides)
            result = model.solve_relaxation(budget)
            # The simplex method copes with prices that lie too far apart for the other.
            close = result.objective - result.bound <= 1e-4 * abs(result.bound) + 1e-6 < math.inf
            if close or result.status == "infeasible" or budget.expired:
                break
        budget.check()
        return result, None if result.row_duals is None else result.row_duals[row]

    def _potentials(self, duals: Floats) -> Floats:
        """Each node's distance to the end of the day, with the other rows priced at the duals."""
        graph, priced = self.graph, duals.copy()
        priced[: self.nodes] = 0
        lengths = (self.costs - priced @ self.matrix)[: graph.tail.size]
        # Every arc that can be negative leads forward in time, so a toll on time makes none so.
        elapsed = graph.minute[graph.head] - graph.minute[graph.tail]
        toll = (-lengths / elapsed.clip(min=1)).max(initial=0)
        ends = np.full(self.nodes + 1, math.inf)
        ends[-1] = 0
        distances = _distances(graph.head, graph.tail, lengths + toll * elapsed, ends)
        potentials: Floats = (distances - toll * (graph.minute[-1] - graph.minute))[:-1]
        return potentials

    def _rises(self, reduced: Floats, among: Flags, starts: Floats | None = None) -> Floats:
        """For each leg: the least sum of reduced costs on an aircraft's way through it."""
        graph, legs = self.graph, among.size
        lengths = reduced[: graph.tail.size].clip(min=0)
        lengths[:legs][~among] = math.inf
        first = np.full(self.nodes + 1, math.inf)
        first[:-1] = np.where(graph.supply > 0, 0 if starts is None else starts, math.inf)
        last = np.where(np.arange(first.size) == self.nodes, 0, math.inf)
        before = _distances(graph.tail, graph.head, lengths, first)
        after = _distances(graph.head, graph.tail, lengths, last)
        rises: Floats = (before[graph.tail] + lengths + after[graph.head])[:legs] * (1 - 1e-12)
        return rises

    def _entering(self, working: Flags, reduced: Floats, gains: Floats, tolerance: float) -> Ints:
        """For each flight, its few arcs on the routes that beat the working set's by most."""
        most = gains[self.graph.supply > 0].max(initial=0)
        beats = most - self._rises(reduced, np.ones_like(working), (most - gains).clip(min=0))
        arcs = np.flatnonzero(~working & (beats > tolerance))
        legs = self.network.legs
        flight = np.where(legs.flight < 0, -1 - legs.origin, legs.flight)
        arcs = arcs[np.lexsort((-beats[arcs], flight[arcs]))]
        rank = np.arange(arcs.size) - np.searchsorted(flight[arcs], flight[arcs])
        return np.compress(rank < PARAMS.entering_arcs, arcs).astype(np.int64)

    def _entries(self, by_arc: Floats) -> Floats:
        least = np.full(self.network.scope.allowed.shape, math.inf)
        np.minimum.at(least, (self.network.leg, self.network.entry), by_arc)
        return least


def _distances(tail: Ints, head: Ints, lengths: Floats, first: Floats) -> Floats:
    """Dijkstra's algorithm from every node at once, each starting at its value in `first`."""
    source, size = first.size, first.size + 1
    pairs = np.concatenate([tail * size + head, source * size + np.arange(source)])
    lengths = np.concatenate([lengths.clip(min=0), first])
    pairs, lengths = pairs[np.isfinite(lengths)], lengths[np.isfinite(lengths)]
    order = np.argsort(pairs, kind="stable")
    pairs, starts = np.unique(pairs[order], return_index=True)
    shortest = np.minimum.reduceat(lengths[order], starts) if starts.size else lengths
    rows = np.searchsorted(pairs // size, np.arange(size + 1)).astype(np.int32)
    graph = sparse.csr_array((shortest, (pairs % size).astype(np.int32), rows), (size, size))
    distances: Floats = dijkstra(graph, indices=source)[:source]
    return distances
