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
            for arc in range(first[node], first[node + 1]):
                cost, there, step = costs[arc], target[arc], minutes[arc]
                stop = min(end, limit[arc] + 1 - step)
                # Rows only rise, so most arcs are ruled out for the whole block by its two ends.
                if start < stop and cost + least[there, start + step] < least[node, stop - 1]:
                    for flown in range(start, stop):
                        via = cost + least[there, flown + step]
                        least[node, flown] = min(via, least[node, flown])
    return least


def cheapest_strings(
    graph: StringGraph, costs: Floats, below: float, most: int
) -> tuple[list[Ints], float]:
    """Each opening's best string if under `below`, the cheapest first; and the least of all."""
    least, arcs = completions(graph, costs), graph.openings
    fits = graph.minutes[arcs] <= graph.limit[arcs]
    totals = np.where(
        fits, costs[arcs] + least[graph.target[arcs], graph.minutes[arcs] * fits], np.inf
    )
    cheap = np.flatnonzero(totals < below)
    best = arcs[cheap[np.argsort(totals[cheap])[:most]]]
    return [_completed(graph, costs, least, arc) for arc in best], float(totals.min(initial=np.inf))


@kernel
def _completed(graph: StringGraph, costs: Floats, least: Floats, opening: int) -> Ints:
    string, length, flown = np.full(least.shape[1] + 2, opening), 1, graph.minutes[opening]
    while graph.target[string[length - 1]] >= 0:
        node, best = graph.target[string[length - 1]], np.inf
        for arc in range(graph.first[node], graph.first[node + 1]):
            after = flown + graph.minutes[arc]
            if after <= graph.limit[arc] and costs[arc] + least[graph.target[arc], after] < best:
                best, string[length] = costs[arc] + least[graph.target[arc], after], arc
        length, flown = length + 1, flown + graph.minutes[string[length]]
    return string[:length]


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
