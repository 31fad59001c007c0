"""Branches on the aircraft to buy, with flights left fractional, and rounds what is promising.

One aircraft costs as much as thousands of flights, so this closes nearly all of the gap.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from airopt.problems.hub.aim import AIRLINE, NAMES, PASSENGERS, Aim
from airopt.problems.hub.contest import Contest, Region
from airopt.problems.hub.heuristic import Rounding
from airopt.problems.hub.instance import Floats
from airopt.problems.hub.model import Relaxed, StarModel
from airopt.solving.archive import noise
from airopt.solving.goal import PROOF_GAP, gap_basis

# For one hub and one goal; the proof takes over what is left.
_MOST_RELAXATIONS, _MOST_ROUNDINGS = 200, 5
# Small enough to choose only between plans that cost the airline the same.
_TIE_BREAK = 1e-5
# Whole flights waste a little of a cap, so a tight one is dearer than the relaxation says.
_CAP_BOOSTS = (1.2, 2, 10, 300)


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
                _round(contest, region, relaxed)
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


def _round(contest: Contest, region: Region, relaxed: Relaxed) -> None:
    star, goal = region.hub.star, contest.goal
    basis = gap_basis(relaxed.bound, goal.offset)
    least_gain = max(contest.precision * basis / 100, noise(relaxed.bound))
    for aim, guide in _guides(contest, region, relaxed):
        rounding = Rounding(star, aim, guide, least_gain, goal.budget)
        if aim is not contest.aim:
            # A fleet filled to the second would leave the next objective no room to move in.
            rounding.spare_hours(min(2 * contest.precision, PROOF_GAP) * relaxed.bound)
        flights = rounding.whole_flights()
        contest.offer(star, flights)
        if star.allows(flights) and aim.score(star.costs(flights)) < math.inf:
            return
    if (best := goal.best) and best.plan.hub == star.hub:
        flights = star.flights_of(best.plan)
        held = replace(relaxed, purchases=star.purchases(flights).astype(float))
        contest.offer(
            star, Rounding(star, contest.aim, held, least_gain, goal.budget).improved(flights)
        )


def _guides(contest: Contest, region: Region, relaxed: Relaxed) -> Iterator[tuple[Aim, Relaxed]]:
    """Relaxations to round, each in case those before it led to no plan within the caps."""
    aim, star = contest.aim, region.hub.star

    def relaxed_for(weights: Floats, precision: float) -> Relaxed | float:
        box = region.box.buying(relaxed.whole_purchases)
        model = region.hub.model(box, Aim(weights, np.full(2, math.inf)), region.frequencies)
        return model.relax(contest.goal.budget, math.inf, precision)

    if NAMES[PASSENGERS] in contest.goal.then and not aim.concerns(PASSENGERS):
        # Equally cheap plans can differ by percents for the passengers, and once the cost is
        # capped to the cent it is very hard to get from one of them to another.
        lean = _TIE_BREAK * relaxed.bound / (star.passenger_cost(star.fewest_flights) or 1.0)
        leaning = replace(aim, weights=np.array([aim.weights[AIRLINE], lean]))
        if isinstance(tied := relaxed_for(leaning.weights, _TIE_BREAK * 1e-4), Relaxed):
            yield leaning, tied
    yield aim, relaxed
    for boost in _CAP_BOOSTS if relaxed.prices[-2:].any() else ():
        cap_prices = relaxed.prices[-2:] * boost
        guide = relaxed_for(aim.weights + cap_prices, contest.precision / boost / 100)
        if isinstance(guide, Relaxed):
            yield aim, replace(guide, prices=np.append(guide.prices[:-2], cap_prices))
