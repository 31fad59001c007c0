"""Finds a span that more flights must use than its windows admit: a proof that no plan exists."""

from typing import NamedTuple

import numpy as np

from airopt.problems.flight_timing.solver.bounds.cover import Cover
from airopt.problems.flight_timing.solver.instance import NONE, Instance
from airopt.solving.arrays import Ints
from airopt.solving.budget import Budget


class Overload(NamedTuple):
    start: int  # slots; the end is excluded
    end: int
    flights: Ints
    limit: int
    windows: list[int]  # those that cover the span; NONE stands for a curfew


def crowded_span(instance: Instance, budget: Budget) -> Overload | None:
    """The shortest such span found in the time."""
    present = np.unique(instance.flights.movement).tolist()
    kinds = [present, *([each] for each in present if len(present) > 1)]
    found = [each for kind in kinds if (each := _crowded_by(instance, kind, budget))]
    return min(found, key=lambda each: each.end - each.start, default=None)


def _crowded_by(instance: Instance, movements: list[int], budget: Budget) -> Overload | None:
    cover, flights = Cover(instance, movements), instance.flights
    mine = np.flatnonzero(np.isin(flights.movement, movements))
    mine = mine[np.argsort(flights.last[mine], kind="stable")]
    first, last = flights.first[mine], flights.last[mine]
    best, longest = None, instance.grid.open.size
    for start in np.unique(first).tolist() if cover.limit.size else ():
        if budget.expired:
            break
        offset, totals, previous = cover.chains(start, start + longest)
        ends = cover.high[offset : offset + totals.size]
        over = np.flatnonzero(last[first >= start].searchsorted(ends) > totals)
        if not over.size:
            continue
        chain = [int(over[0])]
        while previous[chain[-1]] != NONE:
            chain.append(int(previous[chain[-1]]))
        places = np.array(chain[::-1]) + offset
        low, high = int(cover.low[places].min()), int(ends[chain[0]])
        if best is None or high - low < longest:
            inside = np.sort(mine[(first >= low) & (last < high)])
            best = Overload(low, high, inside, int(totals[chain[0]]), cover.window[places].tolist())
            longest = high - low
    return best
