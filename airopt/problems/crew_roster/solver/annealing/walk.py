"""Compiled: prices each move, accepts it by Metropolis's rule, and keeps the best roster.

The spread, a maximum less a minimum, is flat for nearly every move. The walk prices a smooth
stand-in for it, the log-sum-exp at each end. Open seats are flat too, so the walk is rewarded for
gathering spare credit and days in a few lines, where they can hold a pairing. The best roster is
judged by the true values.
"""

import math
from typing import Any

import numpy as np

from airopt.problems.crew_roster.solver.annealing.arrays import ELIGIBLE, Month, Search
from airopt.problems.crew_roster.solver.annealing.lines import (
    denied_weight,
    duty_rules,
    is_legal,
    min_rest,
    place,
    spare_days,
    undo,
)
from airopt.problems.crew_roster.solver.annealing.moves import propose
from airopt.problems.crew_roster.solver.instance import (
    BELOW,
    CHANGES,
    DENIED,
    NOBODY,
    OPEN,
    SPREAD,
)
from airopt.problems.crew_roster.solver.params import PARAMS
from airopt.solving.arrays import Ints
from airopt.solving.backends.compiled import address_of, inner_kernel, kernel

_WIDTH_SHARE = PARAMS.smoothing_share
_LEAST_SUM = 1e-12


@inner_kernel
def _terms(group: Any, credit: int) -> tuple[float, float]:
    top = min((credit - group.top) / group.top_width, 500.0)
    bottom = min((group.bottom - credit) / group.bottom_width, 500.0)
    return math.exp(top), math.exp(bottom)


@inner_kernel
def _sum_group(month: Any, search: Any, index: int, centre: bool) -> None:
    group = search.groups[index]
    first, last = month.group_starts[index], month.group_starts[index + 1]
    most = least = search.credit[first]
    total = 0
    for member in range(first, last):
        most, least = max(most, search.credit[member]), min(least, search.credit[member])
        total += search.credit[member]
    group.spread = most - least
    if centre:
        group.top, group.bottom = most, least
        group.top_width = 1 + _WIDTH_SHARE * (most - total / (last - first))
        group.bottom_width = 1 + _WIDTH_SHARE * (total / (last - first) - least)
        for member in range(first, last):
            search.terms[member, 0], search.terms[member, 1] = _terms(group, search.credit[member])
    top_sum = bottom_sum = _LEAST_SUM
    for member in range(first, last):
        top_sum += search.terms[member, 0]
        bottom_sum += search.terms[member, 1]
    group.top_sum, group.bottom_sum = top_sum, bottom_sum


@inner_kernel
def _spread_change(month: Any, search: Any) -> float:
    """`touched` is sorted, so the members of one group stand together."""
    change = top = bottom = 0.0
    count = search.counts[0].touched
    for k in range(count):
        member = search.touched[k]
        index = month.members[member].group
        group = search.groups[index]
        new_top, new_bottom = _terms(group, search.credit[member])
        top += new_top - search.terms[member, 0]
        bottom += new_bottom - search.terms[member, 1]
        if k + 1 == count or month.members[search.touched[k + 1]].group != index:
            change += group.top_width * math.log(max(1 + top / group.top_sum, _LEAST_SUM))
            change += group.bottom_width * math.log(max(1 + bottom / group.bottom_sum, _LEAST_SUM))
            top = bottom = 0.0
    return change


@inner_kernel
def _room(month: Any, search: Any, member: int) -> float:
    """The share of a mean pairing that the member could still add, squared."""
    limits = month.limits[0]
    credit = (month.members[member].most_credit - search.credit[member]) / limits.mean_credit
    share: float = min(credit, 10 * spare_days(month, search, member) / limits.mean_day_tenths, 1.0)
    return share * share


@inner_kernel
def _touch(search: Any, member: int) -> None:
    counts = search.counts[0]
    for k in range(counts.touched):
        if search.touched[k] == member:
            return
    if member != NOBODY:
        k = counts.touched
        while k and search.touched[k - 1] > member:
            search.touched[k] = search.touched[k - 1]
            k -= 1
        search.touched[k] = member
        counts.touched += 1


@inner_kernel
def _is_accepted(month: Any, search: Any, room_price: float, allowed: float) -> bool:
    """The duty rules take longest, so they come last. Even losing a pairing can break one."""
    counts, prices, values = search.counts[0], search.prices, search.values
    change = prices[OPEN] * (counts.open - values[OPEN])
    change += prices[BELOW] * (counts.below_rank - values[BELOW])
    change += prices[CHANGES] * (-counts.kept - values[CHANGES])
    counts.touched = 0
    for k in range(counts.logged):
        _touch(search, search.log[k, 1])
        _touch(search, search.holder[search.log[k, 0]])
    for k in range(counts.touched):
        member = search.touched[k]
        search.trial_denied[k] = denied_weight(month, search, member)
        change += prices[DENIED] * (search.trial_denied[k] - search.denied[member])
        if room_price:
            search.trial_room[k] = _room(month, search, member)
            change -= room_price * (search.trial_room[k] - search.room[member])
    if prices[SPREAD]:
        change += prices[SPREAD] * _spread_change(month, search)
    if change > allowed:
        return False
    for k in range(counts.touched):  # noqa: SIM110
        if not duty_rules(month, search, search.touched[k]):
            return False
    return True


@inner_kernel
def _commit(month: Any, search: Any) -> None:
    count, denied_changed = search.counts[0].touched, False
    for k in range(count):
        member = search.touched[k]
        denied_changed |= search.denied[member] != search.trial_denied[k]
        search.denied[member] = search.trial_denied[k]
        search.room[member] = search.trial_room[k]
        index = month.members[member].group
        terms = _terms(search.groups[index], search.credit[member])
        search.terms[member, 0], search.terms[member, 1] = terms
        if k + 1 == count or month.members[search.touched[k + 1]].group != index:
            _sum_group(month, search, index, False)
    _count(search, denied_changed)


@inner_kernel
def _count(search: Any, denied_changed: bool) -> None:
    """Sums afresh, so that no rounding builds up."""
    counts, values = search.counts[0], search.values
    values[OPEN], values[BELOW], values[CHANGES] = counts.open, counts.below_rank, -counts.kept
    values[SPREAD] = 0
    for index in range(len(search.groups)):
        values[SPREAD] += search.groups[index].spread
    if denied_changed:
        values[DENIED] = 0
        for member in range(len(search.denied)):
            values[DENIED] += search.denied[member]


@inner_kernel
def _beats_best(search: Any) -> bool:
    """By the excess over the caps, then the goal's sum, then each objective in turn."""
    values, best = search.values, search.best_values
    excess = score = 0.0
    for k in range(len(values)):
        excess += max(0.0, values[k] - search.caps[k]) - max(0.0, best[k] - search.caps[k])
        score += search.weights[k] * (values[k] - best[k])
    if excess or score:
        return excess < 0 if excess else score < 0
    for k in search.tie_order:
        if values[k] != best[k]:
            return bool(values[k] < best[k])
    return False


@inner_kernel
def _keep(search: Any) -> None:
    for k in range(len(search.values)):
        search.best_values[k] = search.values[k]
    for seat in range(len(search.holder)):
        search.best_holder[seat] = search.holder[seat]


@kernel
def load(whole_month: Month, whole_search: Search, holder: Ints) -> bool:
    """Into a new search: the fixed seats, and as much of `holder` as is legal.

    False where a line that holds fixed seats is not legal.
    """
    month, search = address_of(whole_month), address_of(whole_search)
    return _load(month, search, holder)


@inner_kernel
def _load(month: Any, search: Any, holder: Ints) -> bool:
    for seat in range(len(holder)):
        search.open_seats[seat] = search.open_place[seat] = seat
        search.counts[0].open += 1
    for fixed in (True, False):
        for seat in range(len(holder)):
            member = month.seats[seat].fixed if fixed else holder[seat]
            if member == NOBODY or search.holder[seat] != NOBODY:
                continue
            if month.flags[member, seat] & ELIGIBLE and min_rest(month, search, member, seat):
                place(month, search, seat, member)
            elif fixed:
                return False
    for member in range(len(month.members)):
        k = search.lengths[member]
        while not is_legal(month, search, member):
            k -= 1
            if k < 0:
                return False
            if month.seats[search.lines[member, k]].fixed == NOBODY:
                place(month, search, search.lines[member, k], NOBODY)
        search.denied[member] = denied_weight(month, search, member)
    for index in range(len(search.groups)):
        _sum_group(month, search, index, True)
    _count(search, True)
    _keep(search)
    return True


@kernel
def walk(
    whole_month: Month, whole_search: Search, moves: int, heat: float, room_price: float, seed: int
) -> None:
    """Tries so many moves at one temperature. Every line is legal before and after."""
    np.random.seed(seed)
    _walk(address_of(whole_month), address_of(whole_search), moves, heat, room_price)


@inner_kernel
def _walk(month: Any, search: Any, moves: int, heat: float, room_price: float) -> None:
    counts = search.counts[0]
    for index in range(len(search.groups)):
        _sum_group(month, search, index, True)
    for member in range(len(month.members)):
        search.room[member] = _room(month, search, member)
    for _ in range(moves):
        counts.logged = 0
        allowed = -heat * math.log(1 - np.random.random())
        if propose(month, search) and _is_accepted(month, search, room_price, allowed):
            _commit(month, search)
            if _beats_best(search):
                _keep(search)
            continue
        undo(month, search, 0)
