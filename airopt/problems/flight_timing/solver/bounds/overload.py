"""Overload checking (Hall's condition): a span that more flights must use than fit in it."""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from airopt.problems.flight_timing.solver.bounds.cover import Cover
from airopt.problems.flight_timing.solver.instance import Instance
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
    firsts = sorted(first.tolist())
    for start in sorted(set(firsts)) if cover.limit.size else ():
        if budget.expired:
            break
        lasts = last[first >= start]

        def worth(end: int, total: int, start: int = start) -> bool:
            # If all that may start before `end` fit, any overload also shows from there on.
            return total < bisect_left(firsts, end) - bisect_left(firsts, start)

        for step, (total, place, before) in enumerate(cover.chains(start, start + longest, worth)):
            if step % 1000 == 999 and budget.expired:
                return best
            if lasts.searchsorted(high := int(cover.high[place])) > total:
                places = [place]
                while before:
                    places.insert(0, before[1])
                    before = before[2]
                low = int(cover.low[places].min())
                if best is None or high - low < longest:
                    inside, longest = np.sort(mine[(first >= low) & (last < high)]), high - low
                    best = Overload(low, high, inside, total, cover.window[places].tolist())
                break
    return best
