"""Pricing, as a shortest path with a resource constraint, by dynamic programming.

A string (Barnhart and others, 1998) is an aircraft's legs from one check airport to the next.
Arcs are sorted by source, and `first[node]` is the node's first. A target of -1 ends the string.
A node is an airport without checks; a string opens with one of the `openings`, an arc whose
`minutes` include whatever was flown before.
"""

from typing import NamedTuple

import numpy as np

from airopt.solving.arrays import Floats, Ints
from airopt.solving.backends.compiled import kernel


class StringGraph(NamedTuple):
    first: Ints
    openings: Ints
    target: Ints
    minutes: Ints  # in steps, rounded down; at least 1 on an arc from one node to another
    limit: Ints  # by arc: the steps that its aircraft may fly between checks
    flight: Ints  # by arc, or -1


@kernel
def completions(graph: StringGraph, costs: Floats) -> Floats:
    """By node and steps flown: the least cost of ending the string. The last row, for -1, is 0.

    Steps are settled from the most downwards, in blocks too short to hold an arc between nodes.
    """
    first, _, target, minutes, limit, _ = graph
    least = np.full((len(first), limit.max() + 1), np.inf)
    least[-1] = 0
    block = least.shape[1]
    for arc in range(first[-1]):
        block = min(block, minutes[arc]) if target[arc] >= 0 else block
    for end in range(least.shape[1], 0, -block):
        start = max(0, end - block)
        for node in range(len(first) - 1):
            here = least[node, start:end]
            for arc in range(first[node], first[node + 1]):
                cost, there = costs[arc], least[target[arc], start + minutes[arc] : limit[arc] + 1]
                for flown in range(min(len(here), len(there))):
                    via = cost + there[flown]
                    here[flown] = via if via < here[flown] else here[flown]
    return least


def cheapest_strings(
    graph: StringGraph, costs: Floats, below: float, most: int
) -> tuple[list[list[int]], float]:
    """Each opening's best string if under `below`, the cheapest first; and the least of all."""
    least = completions(graph, costs)

    def totals(arcs: Ints, flown: int) -> Floats:
        after = flown + graph.minutes[arcs]
        fits = after <= graph.limit[arcs]
        return np.where(fits, costs[arcs] + least[graph.target[arcs], after * fits], np.inf)

    opened, strings = totals(graph.openings, 0), []
    for row in np.argsort(opened)[: min(most, np.count_nonzero(opened < below))]:
        string, flown = [int(graph.openings[row])], 0
        while (node := graph.target[string[-1]]) >= 0:
            flown += graph.minutes[string[-1]]
            arcs = np.arange(graph.first[node], graph.first[node + 1])
            string.append(int(arcs[totals(arcs, flown).argmin()]))
        strings.append(string)
    return strings, float(opened.min(initial=np.inf))


@kernel
def strings_within(
    graph: StringGraph, costs: Floats, least: Floats, ceiling: float, arcs: Ints, ends: Ints
) -> int:
    """Writes every string that costs at most the ceiling and repeats no flight, one after another
    into `arcs`, each up to its entry of `ends`. Returns how many, or -1 where they do not fit."""
    first, openings, target, minutes, limit, flight = graph
    path = np.zeros(least.shape[1] + 2, dtype=np.int64)
    flown, spent = np.zeros(len(path) + 1, dtype=np.int64), np.zeros(len(path) + 1)
    count = written = tries = 0
    for opening in openings:
        depth, path[0] = 0, opening
        while depth >= 0:
            arc, tries = path[depth], tries + 1
            if tries > 500 * len(arcs):
                return -1
            if arc == (first[target[path[depth - 1]] + 1] if depth else opening + 1):
                depth -= 1
                path[max(depth, 0)] += 1
                continue
            after, cost, node = flown[depth] + minutes[arc], spent[depth] + costs[arc], target[arc]
            fits = after <= limit[arc] and cost + least[node, after] <= ceiling
            for earlier in range(depth if fits and flight[arc] >= 0 else 0):
                fits = fits and flight[path[earlier]] != flight[arc]
            if fits and node >= 0:
                depth += 1
                path[depth], flown[depth], spent[depth] = first[node], after, cost
                continue
            if fits:
                if count == len(ends) or written + depth >= len(arcs):
                    return -1
                for position in range(depth + 1):
                    arcs[written + position] = path[position]
                written += depth + 1
                ends[count], count = written, count + 1
            path[depth] += 1
    return count
