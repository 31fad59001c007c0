"""Minimises a sum that holds the largest move, by bisecting a cap on that move.

As a variable it would leave a linear relaxation with almost nothing to say; as a cap it only
narrows each flight's slots.
"""

import heapq
import math
from collections.abc import Callable
from typing import Any

from airopt.problems.flight_timing.solver.params import PARAMS
from airopt.solving.archive import noise
from airopt.solving.goal import Goal
from airopt.solving.run import Run

LARGEST_MOVE = "max_displacement"


def minimise_with_largest_move(
    run: Run[Any, Any, Any], goal: Goal[Any], least: int, minimise: Callable[[Goal[Any]], None]
) -> None:
    """`least` is a lower bound on the largest move; `minimise` takes goals without its weight."""
    weight = goal.weights[LARGEST_MOVE]
    others = {name: each for name, each in goal.weights.items() if name != LARGEST_MOVE}

    def within(cap: float, share: float) -> Goal[Any]:
        caps = {**goal.caps, LARGEST_MOVE: cap} if cap < math.inf else goal.caps
        # A gap that is asked for is a share of the whole sum, not of the other terms alone.
        offset = goal.offset + weight * (cap if cap < math.inf else least)
        capped = run.goal(others, caps, goal.budget.part(share), offset=offset)
        if not capped.done:
            minimise(capped)
        return capped

    top = goal.caps.get(LARGEST_MOVE, math.inf)
    rest = within(top, PARAMS.bisection_share).bound
    if not goal.best and rest < math.inf:
        rest = max(rest, within(top, 1.0).bound)
    # Each range of the largest move: its bound, its ends, and a bound on the other terms in it.
    ranges = [(weight * least + rest, least, top, rest)]
    # Holds since each of the two parts of the sum is at least its own bound.
    goal.prove(ranges[0][0])
    while ranges and not goal.done and goal.best:
        _, low, high, rest = heapq.heappop(ranges)
        # A larger move than this cannot beat the best plan.
        high = math.floor(min(high + 1e-6, (goal.value - noise(goal.value) - rest) / weight))
        if low <= high:
            middle = (low + high) // 2
            capped = within(middle, PARAMS.bisection_share if ranges or low < high else 1.0)
            if low == high and not capped.done:
                return
            for part in ((low, middle, max(rest, capped.bound)), (middle + 1, high, rest)):
                if part[0] <= part[1] and part[2] < math.inf:
                    heapq.heappush(ranges, (weight * part[0] + part[2], *part))
        # Holds since any plan that beats the best one has its largest move in one of the ranges.
        goal.prove(min(goal.value, ranges[0][0] if ranges else math.inf))
