"""Puts the rules and the two costs together, and solves their relaxation."""

import math
from dataclasses import dataclass

import numpy as np

from airopt.problems.hub.solver.instance import Star
from airopt.problems.hub.solver.objective import AIRLINE, PASSENGERS, Objective
from airopt.problems.hub.solver.params import PARAMS
from airopt.problems.hub.solver.relaxation import constraints
from airopt.problems.hub.solver.relaxation.box import Box
from airopt.problems.hub.solver.relaxation.constraints import add_rows
from airopt.problems.hub.solver.relaxation.delay import Delay
from airopt.problems.hub.solver.relaxation.seat_cuts import add_seat_cuts
from airopt.solving.arrays import Flags, Floats, Ints
from airopt.solving.backends.linear import Indices, LinearModel
from airopt.solving.budget import Budget

_WHOLE = 1e-6
_BRACKET = np.array([-1, 0, 1])


@dataclass(frozen=True)
class Relaxed:
    """A solution with fractional flights. `prices` are the duals of each type's hours, then of
    the two caps, and `bound` is the one that these very duals prove."""

    bound: float
    flights: Floats
    purchases: Floats
    prices: Floats

    @property
    def whole_purchases(self) -> Ints:
        return np.asarray(np.ceil(self.purchases - _WHOLE), dtype=np.int64)

    @property
    def bought_in_part(self) -> Flags:
        return self.whole_purchases - self.purchases > _WHOLE


class StarModel:
    """Its rows and costs are in units near `PARAMS.model_size`, far above HiGHS's tolerances."""

    def __init__(
        self,
        star: Star,
        box: Box,
        objective: Objective,
        typical_costs: Floats,
        expected_flights: Floats,
        seed: int = 0,
    ) -> None:
        self.star, self.objective = star, objective
        self.model = LinearModel(seed, presolve="off", mip_feasibility_tolerance=1e-8)
        self.variables = constraints.Variables(self.model, star, box)
        constraints.seats_cover_passengers(self.variables)
        constraints.spokes_are_full_enough(self.variables)
        self._hour_rows = constraints.aircraft_are_owned_or_for_sale(self.variables)

        self._units = typical_costs / PARAMS.model_size
        self.unit = float(objective.weights @ self._units) or 1.0  # of the weighted sum
        self._constant = float(objective.weights[PASSENGERS]) * star.detour_cost
        self._cap_rows: dict[int, int] = {}
        self.delay: Delay | None = None
        if objective.concerns(AIRLINE):
            columns = np.append(self.variables.flights, self.variables.purchases)
            costs = np.append(star.flight_cost * star.in_range, star.instance.price)
            self._count(AIRLINE, columns, costs / self._units[AIRLINE], 0.0)
        if objective.concerns(PASSENGERS):
            self.delay = Delay(self.variables, self._units[PASSENGERS], expected_flights)
            self.delay.add_chords_around(expected_flights, np.array(PARAMS.first_chords))
            self._count(PASSENGERS, self.delay.columns, self.delay.share, star.detour_cost)

    def _count(self, cost: int, columns: Indices, factors: Floats, fixed: float) -> None:
        self.model.set_costs(columns, factors * self._weight(cost))
        if (cap := self.objective.caps[cost]) < math.inf:
            room = (cap - fixed) / self._units[cost]
            self._cap_rows[cost] = int(add_rows(self.model, [columns], [factors], upper=room)[0])

    def _weight(self, cost: int) -> float:
        return float(self.objective.weights[cost] * self._units[cost] / self.unit)

    def score(self, model_value: float) -> float:
        return model_value * self.unit + self._constant

    def in_units(self, score: float) -> float:
        return (score - self._constant) / self.unit

    def cut_off(self, cutoff: float) -> None:
        """Cuts off solutions that score over `cutoff`. Lowering a cost only loosens the row."""
        upper = self.in_units(cutoff)
        costs = np.minimum(self.model.costs, max(2 * upper, 1))
        costs[costs < PARAMS.least_entry * max(costs.max(initial=0), 1)] = 0
        add_rows(self.model, [np.arange(len(costs))], [costs], upper=upper)

    def move_to(self, box: Box) -> None:
        """The box must lie within the one that the model was built for."""
        self.variables.box = box
        self.model.set_bounds(self.variables.columns, box.low, box.high)

    def add_excess(self, pairs: Flags) -> bool:
        assert self.delay
        columns = self.delay.add_excess(pairs, self._cap_rows.get(PASSENGERS))
        self.model.set_costs(columns, self._weight(PASSENGERS))
        return len(columns) > 0

    def refine(self, values: Floats, tolerance: float) -> bool:
        """Adds rows where the delay is understated by more than `tolerance`, in units."""
        if self.delay is None:
            return False
        by_link, by_pair = self.delay.shortfalls(values)
        if by_link.sum() + by_pair.sum() <= tolerance:
            return False
        links = np.flatnonzero(by_link > tolerance / (2 * len(by_link)))
        flights = values[self.variables.frequency[links]]
        # The shortfall tells how far off the nearest chord is; a quarter of that is tried too.
        reach = np.sqrt(by_link[links] / (by_link + values[self.delay.columns].clip(0))[links]) / 4
        points = flights[:, None] * (1 + np.outer(reach, _BRACKET))
        added = self.delay.add_chords(np.repeat(links, 3), points.astype(np.int64).ravel())
        return self.add_excess(by_pair > 0) or added

    def relax(self, budget: Budget, cutoff: float, precision: float) -> Relaxed | float:
        """The relaxation, to a relative `precision`; or only a bound, if it has no solution."""
        bound, cut_rounds = -math.inf, 0
        while not budget.expired:
            result = self.model.solve_relaxation(budget)
            bound = max(bound, self.score(result.bound))
            if result.values is None or result.row_duals is None:
                break
            flights, _, purchases = self.variables.box.parts(result.values[self.variables.columns])
            prices = self._prices(result.row_duals)
            relaxed = Relaxed(self.score(result.bound), flights, purchases, prices)
            if relaxed.bound >= cutoff:
                return relaxed
            cut = cut_rounds < PARAMS.most_cut_rounds and self._cut(
                relaxed, result.row_duals, precision, budget
            )
            cut_rounds += cut
            if (
                not self.refine(result.values, self._delay_tolerance(relaxed, precision))
                and not cut
            ):
                return relaxed
        return bound

    def _delay_tolerance(self, relaxed: Relaxed, precision: float) -> float:
        """In units of the passengers' cost, which may count for little in the sum."""
        weight = self.objective.weights[PASSENGERS] + relaxed.prices[-1]
        share = max(weight * self._units[PASSENGERS] / self.unit, 1e-9)
        return float(
            precision
            * PARAMS.model_size
            / (max(share, 1) if PASSENGERS in self._cap_rows else share)
        )

    def _cut(self, relaxed: Relaxed, duals: Floats, precision: float, budget: Budget) -> bool:
        star, weight = self.star, self.objective.weights[AIRLINE] + relaxed.prices[-2]
        prices = weight * star.flight_cost + np.outer(star.flight_hours, relaxed.prices[:-2])
        prices = prices / self.unit - duals[self.variables.sum_rows, None]
        return add_seat_cuts(
            self.variables, prices, relaxed.flights, precision * PARAMS.model_size, budget
        )

    def _prices(self, duals: Floats) -> Floats:
        caps = [duals[self._cap_rows[n]] if n in self._cap_rows else 0.0 for n in range(2)]
        return np.asarray(
            -np.append(duals[self._hour_rows], caps / self._units).clip(max=0) * self.unit
        )
