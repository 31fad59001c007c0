"""The objectives of the whole model, each named as the request names it."""

from collections.abc import Callable

import numpy as np
from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import LinearExpr, LinearExprT

from airopt.problems.flight_timing.solver.bounds.counting import LowerBounds
from airopt.problems.flight_timing.solver.cp_sat.constraints import WholeModel
from airopt.problems.flight_timing.solver.instance import NONE


class Objectives:
    def __init__(self, whole: WholeModel, bounds: LowerBounds) -> None:
        self.whole, self.model, self.bounds = whole, whole.model, bounds
        self.instance = whole.instance
        self._counts: list[cp_model.IntVar] = []

    def of(self, name: str) -> LinearExprT:
        count: Callable[[], LinearExprT] = getattr(self, name)
        value = count()
        self.model.add(value >= self.bounds.of(name))
        return value

    def _requests(self) -> list[tuple[int, int]]:
        flights = self.instance.flights
        asked = np.flatnonzero(flights.has_request)
        return list(zip(asked.tolist(), flights.requested_minute[asked].tolist(), strict=True))

    def displacement(self) -> LinearExprT:
        whole, step, moves = self.whole, self.instance.grid.step, []
        for flight, minute in whole.each(self._requests()):
            most = max(
                abs(slot * step - minute) for slot in (whole.first[flight], whole.last[flight])
            )
            moves.append(self.model.new_int_var(0, most, ""))
            self.model.add_abs_equality(moves[-1], whole.slot[flight] * step - minute)
        return LinearExpr.sum(moves)

    def _differing(self, slots: list[tuple[int, int]]) -> LinearExprT:
        """How many of these flights are not at their slot."""
        differs = []
        for flight, slot in self.whole.each(slots):
            differs.append(self.model.new_bool_var(""))
            self.model.add(self.whole.slot[flight] == slot).only_enforce_if(~differs[-1])
            self.model.add(self.whole.slot[flight] != slot).only_enforce_if(differs[-1])
        return LinearExpr.sum(differs)

    def moved_flights(self) -> LinearExprT:
        step = self.instance.grid.step
        return self._differing([(f, NONE if m % step else m // step) for f, m in self._requests()])

    def changes(self) -> LinearExprT:
        old = enumerate(self.instance.flights.reference.tolist())
        return self._differing([(flight, slot) for flight, slot in old if slot != NONE])

    def aircraft_used(self) -> LinearExprT:
        whole, model, fleet = self.whole, self.model, self.instance.fleet
        used = []
        for aircraft, trips in whole.each(list(whole.trips.items())):
            used.append(model.new_bool_var(""))
            model.add_max_equality(used[-1], [chosen for _, chosen in trips])
            most = min(int(fleet.max_flights[aircraft]), len(trips))
            model.add(sum(chosen for _, chosen in trips) <= most * used[-1])
        total = model.new_int_var(0, len(used), "")
        model.add(total == sum(used))
        # Implied: every trip that is under way at one time has an aircraft of its own.
        trips_under_way = [
            model.new_fixed_size_interval_var(whole.slot[flight], int(fleet.away[flight]), "")
            for flight in whole.each(np.flatnonzero(fleet.away).tolist())
        ]
        model.add_cumulative(trips_under_way, [1] * len(trips_under_way), total)
        return total

    def _period_counts(self) -> list[cp_model.IntVar]:
        if self._counts:
            return self._counts
        whole, model, grid = self.whole, self.model, self.instance.grid
        edges = grid.period.searchsorted(np.arange(grid.periods + 1)).tolist()
        present: list[list[cp_model.IntVar]] = [[] for _ in range(grid.periods)]
        for flight in whole.flights:
            reached = np.unique(grid.period[whole.first[flight] : whole.last[flight] + 1]).tolist()
            for period in whole.each(reached):
                present[period].append(inside := model.new_bool_var(""))
                slots = (edges[period], edges[period + 1] - 1)
                model.add_linear_constraint(whole.slot[flight], *slots).only_enforce_if(inside)
            model.add_exactly_one(present[period][-1] for period in reached)
        for flights, room in zip(present, self.bounds.room.tolist(), strict=True):
            self._counts.append(model.new_int_var(0, min(len(flights), room), ""))
            model.add(self._counts[-1] == sum(flights))
        model.add(sum(self._counts) == len(whole.flights))
        return self._counts

    def peak(self) -> LinearExprT:
        peak = self.model.new_int_var(0, len(self.whole.flights), "")
        self.model.add_max_equality(peak, self._period_counts())
        return peak

    def imbalance(self) -> LinearExprT:
        """The sum over levels of (periods that reach the level) x (periods that do not)."""
        model, counts = self.model, self._period_counts()
        periods, parts, under_ceiling = len(counts), [], []
        most = [max(count.proto.domain) for count in counts]
        for level in range(1, max(most) + 1):
            reaches = []
            for count in self.whole.each(
                [c for c, m in zip(counts, most, strict=True) if m >= level]
            ):
                reaches.append(model.new_bool_var(""))
                model.add(count >= level).only_enforce_if(reaches[-1])
                model.add(count < level).only_enforce_if(~reaches[-1])
            reaching = model.new_int_var(0, min(len(reaches), len(self.whole.flights) // level), "")
            model.add(reaching == sum(reaches))
            parts.append(model.new_int_var(0, periods**2 // 4, ""))
            model.add_element(
                reaching, [n * (periods - n) for n in range(len(reaches) + 1)], parts[-1]
            )
            under_ceiling.append(reaching)
        model.add(sum(under_ceiling) == len(self.whole.flights))
        return LinearExpr.sum(parts)
