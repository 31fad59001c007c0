"""One run of annealing on one part: its prices and temperatures, and the slices of the walk."""

import math
import random
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from airopt.problems.crew_roster.solver.annealing.arrays import Month, Search
from airopt.problems.crew_roster.solver.annealing.walk import walk
from airopt.problems.crew_roster.solver.instance import CHANGES, DENIED, OBJECTIVES, OPEN, SPREAD
from airopt.problems.crew_roster.solver.params import PARAMS
from airopt.solving.arrays import Floats
from airopt.solving.budget import Budget


class PartGoal(NamedTuple):
    """A goal for one part, by objective."""

    weights: Floats
    caps: Floats
    ties: list[int]  # the objectives that break ties, in order


def _heats(month: Month) -> tuple[Floats, Floats]:
    """The first and the last temperature that suit each objective, in its own units."""
    heats = np.array(
        [
            *(PARAMS.open_heat, PARAMS.request_heat, PARAMS.spread_heat),
            *(PARAMS.below_rank_heat, PARAMS.changes_heat),
        ]
    )
    if (weights := month.request_weights[month.request_weights > 0]).size:
        heats[DENIED] *= weights.mean(), weights.min()
    heats[SPREAD] *= max(1, month.seats["credit"].mean()) / np.diff(month.group_starts).max()
    return heats[:, 0], heats[:, 1]


def _steps(month: Month) -> tuple[Floats, Floats]:
    """The least and about the most by which one seat changes each objective."""
    least, most = np.ones((2, len(OBJECTIVES)))
    if (weights := month.request_weights[month.request_weights > 0]).size:
        least[DENIED], most[DENIED] = weights.min(), weights.max()
    most[SPREAD] = max(1, month.seats["credit"].max())
    return least, most


def _priced(month: Month, part_goal: PartGoal) -> tuple[Floats, float, float]:
    """The walk's prices, and its first and last temperature."""
    (hot, cold), (least, most) = _heats(month), _steps(month)
    prices = part_goal.weights.copy() if part_goal.weights.any() else np.eye(len(OBJECTIVES))[OPEN]
    first, last = (prices * hot).max(), (prices * cold)[prices > 0].min()
    # Breaking a cap costs more than it can gain. The spread's stand-in moves too often for that.
    firm = np.maximum(first / cold, prices @ most / least) * PARAMS.cap_price
    firm[SPREAD] = first / hot[SPREAD]
    prices = np.where(np.isfinite(part_goal.caps), np.maximum(prices, firm), prices)
    if CHANGES in part_goal.ties and not prices[CHANGES]:
        # A roster that has been shuffled cannot be put back, so the walk stays close to it.
        closeness = PARAMS.repair_share if part_goal.ties[0] == CHANGES else 1.0
        first = first * closeness
        prices[CHANGES] = (first if part_goal.ties[0] == CHANGES else last) / hot[CHANGES]
        last = min(last, prices[CHANGES] * cold[CHANGES])
    return prices, first, last


def anneal(
    month: Month,
    search: Search,
    part_goal: PartGoal,
    moves: float,
    budget: Budget,
    is_enough: Callable[[Floats], bool],
    dice: random.Random,
) -> int:
    """Cools over so many moves, or over the budget if that ends sooner. Gives the moves tried."""
    search.weights[:], search.caps[:] = part_goal.weights, part_goal.caps
    search.tie_order[:] = list(dict.fromkeys([*part_goal.ties, *range(len(OBJECTIVES))]))
    search.prices[:], first, last = _priced(month, part_goal)
    most_prices = 1e6 * search.prices
    only_fills = not search.prices[OPEN + 1 :].any()
    room_price = PARAMS.room_price * search.prices[OPEN] * only_fills
    seconds, tried, length = max(budget.remaining, 1e-9), 0, 50
    while (done := max(tried / moves, 1 - budget.remaining / seconds)) < 1:
        cooled = done / (1 - PARAMS.quench_share)
        heat = first * (last / first) ** cooled if cooled < 1 else 0.0
        began = time.monotonic()
        walk(month, search, length, float(heat), float(room_price), dice.getrandbits(31))
        tried += length
        if is_enough(search.best_values):
            break
        rate = length / max(time.monotonic() - began, 1e-6)
        wanted = min(rate * min(PARAMS.slice_seconds, seconds / PARAMS.least_slices), 4 * length)
        length = math.ceil(min(wanted, moves / PARAMS.least_slices))
        broken = search.values > part_goal.caps
        slack = np.isfinite(part_goal.caps) & (
            search.values < part_goal.caps - 1e-6 * (1 + abs(search.values))
        )
        factors = np.where(broken, PARAMS.cap_growth, np.where(slack, 1 / PARAMS.cap_growth, 1))
        search.prices[:] = np.clip(search.prices * factors, part_goal.weights, most_prices)
    return tried
