"""Branches on the aircraft to buy, with flights left fractional, and rounds what is promising.

One aircraft costs as much as thousands of flights, so this closes nearly all of the gap.
"""

import math

from airopt.problems.hub.aim import AIRLINE
from airopt.problems.hub.contest import Contest, Region
from airopt.problems.hub.guides import Guides
from airopt.problems.hub.model import Relaxed, StarModel

# For one hub and one goal; the proof takes over what is left.
_MOST_RELAXATIONS, _MOST_ROUNDINGS = 200, 5


def search_fleets(contest: Contest, whole_hub: Region) -> None:
    """Dives to a whole fleet and rounds it, then again from the region with the least bound."""
    goal = contest.goal
    model = whole_hub.hub.model(whole_hub.box, contest.aim, whole_hub.frequencies)
    waiting, roundings = [whole_hub], 0
    for _ in range(_MOST_RELAXATIONS):
        waiting = [each for each in waiting if each.bound < contest.cutoff]
        if not waiting or goal.done:
            return
        region = waiting.pop()
        relaxed = _relax(contest, region, model)
        if relaxed and region is whole_hub:
            region.hub.learn(contest.aim, relaxed)
        halves = []
        if relaxed and region.bound < contest.cutoff:
            halves = _split(contest, region, relaxed, roundings)
            # In a hurry, a plan with the purchases rounded up is better than none.
            hurried = not roundings and goal.budget.remaining < 6 * goal.budget.elapsed
            if (hurried or not halves) and roundings < _MOST_ROUNDINGS:
                roundings += 1
                Guides(contest, region, relaxed).offer_a_plan()
        waiting = waiting + halves if halves else sorted(waiting, key=lambda each: -each.bound)


def _relax(contest: Contest, region: Region, model: StarModel) -> Relaxed | None:
    model.move_to(region.box)
    relaxed = model.relax(contest.goal.budget, contest.cutoff, contest.precision)
    if not isinstance(relaxed, Relaxed):
        contest.raise_bound(region, relaxed)
        return None
    contest.raise_bound(region, relaxed.bound)
    region.frequencies = relaxed.flights.sum(axis=1)
    return relaxed


def _split(contest: Contest, region: Region, relaxed: Relaxed, roundings: int) -> list[Region]:
    """On the dearest type bought in part, the nearer half last; nothing where that is no use."""
    stake = relaxed.bought_in_part * region.hub.star.instance.price
    if not (stake.any() and contest.aim.concerns(AIRLINE)):
        return []
    worth = stake.max() * (contest.aim.weights[AIRLINE] + relaxed.prices[-2])
    if roundings > 1 and 2 * worth < contest.cutoff - region.bound < math.inf:
        return []  # the gap lies in the flights, and each half would have to be proved again
    type_ = int(stake.argmax())
    bought = relaxed.purchases[type_]
    halves = contest.split(region, region.box.split(type_ - len(stake), math.floor(bought)))
    return halves if bought % 1 > 0.5 else halves[::-1]
