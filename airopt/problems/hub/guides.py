"""Turns a relaxation into a plan, by rounding it or, failing that, others close to it."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from airopt.problems.hub.aim import AIRLINE, NAMES, PASSENGERS, Aim
from airopt.problems.hub.contest import Contest, Region
from airopt.problems.hub.heuristic import Rounding
from airopt.problems.hub.instance import Ints
from airopt.problems.hub.model import Relaxed
from airopt.solving.archive import noise
from airopt.solving.goal import PROOF_GAP, gap_basis

# Small enough to choose only between plans that cost the airline the same.
_TIE_BREAK = 1e-5
_CAP_MARGINS = (0.5, 3)  # in the usual error of rounding every link
_CAP_BOOSTS = (1.3, 3, 20, 500)
_NO_CAPS = np.full(2, math.inf)


class Guides:
    """Relaxations of one region with its purchases fixed, each a place to round from."""

    def __init__(self, contest: Contest, region: Region, relaxed: Relaxed) -> None:
        self.contest, self.region, self.relaxed = contest, region, relaxed
        self.aim, self.goal, self.star = contest.aim, contest.goal, region.hub.star
        basis = gap_basis(relaxed.bound, self.goal.offset)
        self.least_gain = max(contest.precision * basis / 100, noise(relaxed.bound))

    def offer_a_plan(self) -> None:
        for flights in self._attempts():
            self.contest.offer(self.star, flights)
            if self.star.allows(flights) and self.aim.score(self.star.costs(flights)) < math.inf:
                return

    def _attempts(self) -> Iterator[Ints]:
        if NAMES[PASSENGERS] in self.goal.then and not self.aim.concerns(PASSENGERS):
            yield from self._leaning_to_passengers()
        yield self._rounding(self.aim, self.relaxed).whole_flights()
        if self.relaxed.prices[-2:].any():
            yield from self._well_inside_the_caps()
            yield from self._with_dearer_caps()
        yield from self._from_the_best_plan()

    def _rounding(self, aim: Aim, guide: Relaxed) -> Rounding:
        return Rounding(self.star, aim, guide, self.least_gain, self.goal.budget)

    def _relax(self, aim: Aim, precision: float) -> Relaxed | None:
        if self.goal.budget.expired:
            return None
        box = self.region.box.buying(self.relaxed.whole_purchases)
        model = self.region.hub.model(box, aim, self.region.frequencies)
        relaxed = model.relax(self.goal.budget, math.inf, precision)
        return relaxed if isinstance(relaxed, Relaxed) else None

    def _leaning_to_passengers(self) -> Iterator[Ints]:
        """Equally cheap plans can differ by percents for the passengers, who come next.

        Once the cost is capped to the cent it is very hard to get from one of them to another.
        """
        passengers = self.star.passenger_cost(self.star.fewest_flights) or 1.0
        weights = [self.aim.weights[AIRLINE], _TIE_BREAK * self.relaxed.bound / passengers]
        leaning = replace(self.aim, weights=np.array(weights))
        if guide := self._relax(leaning, _TIE_BREAK * 1e-4):
            rounding = self._rounding(leaning, guide)
            # A fleet filled to the second would leave the next objective no room to move in.
            rounding.spare_hours(min(2 * self.contest.precision, PROOF_GAP) * guide.bound)
            yield rounding.whole_flights()

    def _well_inside_the_caps(self) -> Iterator[Ints]:
        star, prices = self.star, self.relaxed.prices[-2:]
        error = np.linalg.norm((star.flight_cost * star.in_range).max(axis=1))
        worth = error * (self.aim.weights + prices)[AIRLINE]
        margins = np.divide(worth, prices, out=np.zeros(2), where=prices > 0)
        for share in _CAP_MARGINS:
            inside = replace(self.aim, caps=self.aim.caps - share * margins)
            guide = self._relax(inside, self.contest.precision) if inside.caps.min() > 0 else None
            if guide is None:
                return
            yield self._rounding(self.aim, guide).whole_flights()

    def _with_dearer_caps(self) -> Iterator[Ints]:
        """Whole flights waste some of a cap, so a tight one is dearer than the relaxation says."""
        for boost in _CAP_BOOSTS:
            prices = self.relaxed.prices[-2:] * boost
            uncapped = Aim(self.aim.weights + prices, _NO_CAPS)
            if guide := self._relax(uncapped, self.contest.precision / boost / 100):
                priced = replace(guide, prices=np.append(guide.prices[:-2], prices))
                yield self._rounding(self.aim, priced).whole_flights()

    def _from_the_best_plan(self) -> Iterator[Ints]:
        if (best := self.goal.best) and best.plan.hub == self.star.hub:
            flights = self.star.flights_of(best.plan)
            same_fleet = replace(self.relaxed, purchases=self.star.purchases(flights).astype(float))
            yield self._rounding(self.aim, same_fleet).improved(flights)
