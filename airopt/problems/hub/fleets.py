"""Branches on the aircraft to buy, with flights left fractional, and rounds what is promising.

One aircraft costs as much as thousands of flights, so this closes nearly all of the gap.
"""

import math
from dataclasses import replace

import numpy as np

from airopt.problems.hub.aim import AIRLINE, NAMES, PASSENGERS
from airopt.problems.hub.contest import Contest, Region
from airopt.problems.hub.heuristic import whole_flights
from airopt.problems.hub.model import Relaxed

_MOST_RELAXATIONS = 200  # of one hub for one goal; the proof takes over what is left
_WHOLE = 1e-6
# Small enough to choose only between plans that cost the airline the same.
_TIE_BREAK = 1e-5


def search_fleets(contest: Contest, whole_hub: Region) -> None:
    hub, goal = whole_hub.hub, contest.goal
    model = hub.model(whole_hub.box, contest.aim, whole_hub.frequencies)
    waiting = [whole_hub]
    for _ in range(_MOST_RELAXATIONS):
        waiting = [each for each in waiting if each.bound < contest.cutoff]
        if not waiting or goal.done:
            return
        region = waiting.pop()
        model.move_to(region.box)
        relaxed = model.relax(goal.budget, contest.cutoff, contest.precision)
        if not isinstance(relaxed, Relaxed):
            contest.raise_bound(region, relaxed)
            continue
        contest.raise_bound(region, relaxed.bound)
        region.frequencies = relaxed.flights.sum(axis=1)
        if region is whole_hub:
            hub.learn(contest.aim, relaxed)
        if region.bound < contest.cutoff:
            halves = _split(contest, region, relaxed)
            waiting += halves
            if not halves:
                _round(contest, region, relaxed)


def _split(contest: Contest, region: Region, relaxed: Relaxed) -> list[Region]:
    """On the dearest type bought in part, the nearer half last; nothing where all are whole."""
    fractional = np.abs(relaxed.purchases - np.rint(relaxed.purchases)) > _WHOLE
    stake = fractional * region.hub.star.instance.price
    if not (stake.any() and contest.aim.concerns(AIRLINE)):
        return []
    type_ = int(stake.argmax())
    bought = relaxed.purchases[type_]
    halves = contest.split(region, region.box.split(type_ - len(stake), math.floor(bought)))
    return halves if bought % 1 > 0.5 else halves[::-1]


def _round(contest: Contest, region: Region, relaxed: Relaxed) -> None:
    aim, star, budget = contest.aim, region.hub.star, contest.goal.budget
    purchases = np.ceil(relaxed.purchases - _WHOLE).astype(np.int64)
    if NAMES[PASSENGERS] in contest.goal.then and not aim.concerns(PASSENGERS):
        # Equally cheap plans can differ by percents for the passengers, and once the cost is
        # capped to the cent it is very hard to get from one of them to another.
        passengers = star.passenger_cost(star.fewest_flights) or 1.0
        leaning = replace(aim, weights=np.append(aim.weights[AIRLINE], 0.0))
        leaning.weights[PASSENGERS] = _TIE_BREAK * relaxed.bound / passengers
        model = region.hub.model(region.box.buying(purchases), leaning, region.frequencies)
        tied = model.relax(budget, math.inf, _TIE_BREAK * 1e-5)
        if isinstance(tied, Relaxed):
            aim, relaxed = leaning, tied
    contest.offer(
        star, whole_flights(star, aim, relaxed.flights, purchases, relaxed.prices, budget)
    )
