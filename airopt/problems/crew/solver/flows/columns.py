"""The columns of an untimed flow model: single arcs, and strings of arcs between checks."""

from itertools import pairwise

import numpy as np

from airopt.problems.crew.solver.flows.network import END, OPERATE, START, check_airports
from airopt.problems.crew.solver.flows.pricing import (
    StringGraph,
    cheapest_strings,
    completions,
    strings_within,
)
from airopt.problems.crew.solver.flows.relaxation import Flows
from airopt.problems.crew.solver.params import PARAMS
from airopt.solving.arrays import Floats, Ints

Column = tuple[int, ...]  # columns of the flow model, arcs in flying order


class Columns:
    """An aircraft that needs checks may touch an airport without them only within a string."""

    def __init__(self, flows: Flows) -> None:
        instance, arcs, groups = flows.instance, flows.arcs, flows.groups
        limits = np.array([group.limit for group in groups])
        step = -(-np.maximum(limits, 1) // PARAMS.most_pricing_steps)
        shortest = instance.minutes.min()
        strung = np.array([not g.is_crew for g in groups]) & (step <= shortest)
        if np.count_nonzero(strung[flows.group_of]) > PARAMS.most_string_arcs:
            strung[:] = False
        unchecked = [
            on & ~check_airports(instance, g) for g, on in zip(groups, strung, strict=True)
        ]
        self.inner = np.concatenate(unchecked)[flows.place_of]  # by node
        inner = np.append(self.inner, False)  # the last entry stands for no node
        in_string = inner[arcs.source] | inner[arcs.target]
        self.singles = np.setdiff1d(np.flatnonzero(flows.usable), np.flatnonzero(in_string))

        source = np.where(inner[arcs.source], arcs.source, len(inner))
        self._arcs = ids = np.flatnonzero(in_string)[np.argsort(source[in_string], kind="stable")]
        kind, item, group = arcs.kind[ids], arcs.item[ids], flows.group_of[ids]
        minutes = np.zeros(len(ids), dtype=np.int64)
        minutes[kind == OPERATE] = instance.minutes[item[kind == OPERATE]]
        minutes[kind == START] = [flows.supplies[k].since_check for k in item[kind == START]]
        first = np.searchsorted(source[ids], np.arange(len(inner)))
        self._graph = StringGraph(
            first=first,
            openings=np.arange(first[-1], len(ids)),
            target=np.where(inner[arcs.target[ids]] & (kind != END), arcs.target[ids], -1),
            minutes=minutes // step[group],
            limit=(limits // step)[group],
            flight=np.where((kind == OPERATE) & (item < instance.flights), item, -1),
        )

    def improving(self, reduced: Floats, below: float, most: int) -> tuple[list[Column], float]:
        """Some columns that cost under `below`, and the least that any column costs, if under 0."""
        cheap, least = self.singles[reduced[self.singles] < below], 0.0
        found: list[Column] = [(k,) for k in cheap[np.argsort(reduced[cheap])[:most]].tolist()]
        if self._arcs.size:
            strings, least = cheapest_strings(self._graph, reduced[self._arcs], below, most)
            found += [tuple(self._arcs[each].tolist()) for each in strings]
        return found, min(least, float(reduced[self.singles].min(initial=0)))

    def within(self, reduced: Floats, ceiling: float, most: int) -> list[Column] | None:
        """All columns that a plan can use and that cost at most the ceiling, or None if many."""
        singles = self.singles[reduced[self.singles] <= ceiling]
        if len(singles) > most:
            return None
        found: list[Column] = [(k,) for k in singles.tolist()]
        if not self._arcs.size:
            return found
        costs = reduced[self._arcs]
        least = completions(self._graph, costs)
        arcs: Ints = np.zeros(12 * most, dtype=np.int64)
        ends: Ints = np.zeros(most - len(singles), dtype=np.int64)
        if (count := strings_within(self._graph, costs, least, float(ceiling), arcs, ends)) < 0:
            return None
        flat = self._arcs[arcs].tolist()
        return found + [tuple(flat[a:b]) for a, b in pairwise([0, *ends[:count].tolist()])]
