"""Builds the exact model, and gives it more ferries until it settles a goal."""

import math
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from airopt.problems.crew.plan import CrewPlan
from airopt.problems.crew.solver.duty_table import NO_LIMIT
from airopt.problems.crew.solver.exact.aircraft import check_in_time, keep_bookings
from airopt.problems.crew.solver.exact.crews import (
    band_starts,
    connect_between_legs,
    keep_duties_and_absences,
    keep_flying_limit,
    limit_time_away,
)
from airopt.problems.crew.solver.exact.exact import ExactModel, Term, arc_count
from airopt.problems.crew.solver.exact.sequences import (
    balance_each_airport,
    fill_slots_in_order,
    sequence_each_unit,
    staff_each_leg,
)
from airopt.problems.crew.solver.instance import Instance
from airopt.problems.crew.solver.schedule import plan_of
from airopt.solving.backends import cpsat
from airopt.solving.budget import Budget
from airopt.solving.goal import Goal

Objectives = dict[str, cpsat.Expression]

MOST_ARCS = 6000
_FERRY_HARDNESS = 4  # where any leg may follow any other, a model is as hard as a far larger one
_MOST_SLOTS = 16
# Probing and symmetry detection take longer here than the search, and the other core anneals.
_SETTINGS = {
    "num_workers": 1,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "linearization_level": 2,
}
_MOST_AIRPORTS = 30
_MOST_SPAN_CHOICES = 5000
# Hourly rates give sixtieths, and prices cents.
_COST_SCALES = (1, 60, 100, 6000, 600_000)


def build(instance: Instance, slots: int) -> tuple[ExactModel, Objectives]:
    m = ExactModel(instance, slots)
    sequence_each_unit(m)
    fill_slots_in_order(m)
    staff_each_leg(m)
    balance_each_airport(m)
    for tail in range(instance.tails):
        check_in_time(m, tail)
        keep_bookings(m, tail)
    for crew in range(instance.tails, len(instance.units)):
        connect_between_legs(m, crew)
        keep_flying_limit(m, crew)
        limit_time_away(m, crew)
        keep_duties_and_absences(m, crew)
    return m, _objectives(m)


def size_of(instance: Instance, slots: int) -> float:
    """In arcs of a plain model, or infinity where something else makes the model too large."""
    legs, duty = instance.flights + slots, instance.duty
    cells = len(band_starts(duty)) * min(duty.longest.shape[1], legs) if duty else 0
    spans = sum(len(unit.spans) for unit in instance.units)
    too_large = spans * legs > _MOST_SPAN_CHOICES or slots > _MOST_SLOTS
    if too_large or (instance.has_ferries and len(instance.airports) > _MOST_AIRPORTS):
        return math.inf
    arcs = arc_count(instance, slots) * (_FERRY_HARDNESS if instance.has_ferries else 1)
    return arcs + cells * legs * instance.crews / 8


class Closer:
    """Keeps the models that it has built, by their number of slots."""

    def __init__(self, instance: Instance, seed: int) -> None:
        self.instance, self.seed = instance, seed
        self._models: dict[int, tuple[ExactModel, Objectives]] = {}

    def settle(self, goal: Goal[CrewPlan], budget: Budget) -> None:
        instance = self.instance
        # A slot to spare lets the model see that one more ferry would not pay.
        slots = (len(goal.best.plan.ferries) if goal.best else 0) + 1 if instance.has_ferries else 0
        while not (goal.done or budget.expired) and size_of(instance, slots) <= MOST_ARCS:
            solved = self._solve(goal, budget, slots, with_jumps=True) == cp_model.OPTIMAL
            if not solved or not instance.has_ferries or goal.done:
                return
            self._solve(goal, budget.part(0.3), slots, with_jumps=False)
            slots += 1 + slots // 3

    def _solve(
        self, goal: Goal[CrewPlan], budget: Budget, slots: int, with_jumps: bool
    ) -> cp_model.CpSolverStatus:
        if slots not in self._models:
            self._models[slots] = build(self.instance, slots)
        m, objectives = self._models[slots]
        model = m.model.clone()
        if not with_jumps:
            model.add(m.overflow == 0)
        if len(goal.weights) == 1 and (best := goal.best):
            # Only a plan as good as the best is of interest, and that one keeps this feasible.
            own = objectives[name := next(iter(goal.weights))]
            most = (best.values[name] * (1 + 1e-12) + own.error) * own.scale
            model.add(own.linear <= math.ceil(most))

        def read(values: cpsat.Values) -> CrewPlan | None:
            schedule = m.schedule(values)
            return None if schedule is None else plan_of(self.instance, schedule)

        settings: dict[str, Any] = {**_SETTINGS, "budget": budget, "seed": self.seed}
        return cpsat.minimise(
            goal,
            model,
            objectives,
            read,
            exact=with_jumps,
            **settings,
        )


def _objectives(m: ExactModel) -> Objectives:
    instance = m.instance
    m.tally("uncovered", instance.flights - sum(leg.flown for leg in m.legs[: instance.flights]))
    if instance.has_ferries:
        _count_ferries(m)
    if workloads := m.tallies.get("workloads"):
        most, least = m.number(0, NO_LIMIT), m.number(0, NO_LIMIT)
        m.model.add_max_equality(most, workloads)
        m.model.add_min_equality(least, workloads)
        m.tally("workload_spread", most - least)
    for leg, former in zip(m.legs, instance.reference.tolist(), strict=False):
        changed = m.flag()
        m.tally("changes", changed)
        if former == [-1, -1]:
            m.model.add(changed == leg.flown)
            continue
        for side in instance.sides:
            stop = leg.stops.get(former[side[0] >= instance.tails])
            m.model.add(changed + sum(stop.operates.values() if stop else ()) >= 1)
    names = "uncovered ferries deadheads aircraft_changes aircraft_used crews_used workload_spread"
    zero = m.model.new_constant(0)
    counted = {name: sum(m.tallies.get(name, ()), zero) for name in (*names.split(), "changes")}
    return {"cost": _cost(m), **{name: cpsat.Expression(sum_) for name, sum_ in counted.items()}}


def _count_ferries(m: ExactModel) -> None:
    """Each jump of an aircraft hides a ferry or more, which costs at least the cheapest."""
    instance, ferries = m.instance, slice(m.instance.flights, None)
    stops = [stop for tail in range(instance.tails) for stop in m.stops[tail]]
    hidden = m.number(0, len(stops) + 1)
    m.model.add(hidden >= m.overflow)
    m.model.add(hidden >= sum(stop.jump for stop in stops))
    if minutes := m.tallies.get("hidden_minutes"):
        m.model.add(sum(minutes) >= sum(stop.hop for stop in stops))
        m.model.add(sum(minutes) >= int(instance.minutes[ferries].min()) * hidden)
    by_side = (instance.prices[instance.price_row[side], ferries] for side in instance.sides)
    cheapest = np.min(sum(prices.min(axis=0) for prices in by_side))
    if np.isfinite(cheapest):
        m.charges.append((float(cheapest), hidden))
    else:
        m.model.add(hidden == 0)
    for ferry in (hidden, *(slot.flown for slot in m.ferries)):
        m.tally("ferries", ferry)
        m.charges.append((instance.rules.ferry_cost, ferry))


def _cost(m: ExactModel) -> cpsat.Expression:
    prices = np.array([price for price, _ in m.charges])
    terms: list[Term] = [term for _, term in m.charges]
    # No solution pays more charges than this, hidden ferries included.
    most_paid = 4 * (len(m.legs) + 1) * (len(m.instance.units) + 1)
    largest = max(1, int(2**56 / (1 + prices.sum() + most_paid * prices.max(initial=0))))
    for scale in (*(each for each in _COST_SCALES if each <= largest), min(largest, 10**9)):
        whole = np.round(prices * scale)
        errors = np.abs(whole / scale - prices)
        if exact := bool((errors <= 1e-14 * prices).all()):
            break
    linear = cp_model.LinearExpr.weighted_sum(terms, whole.astype(np.int64).tolist())
    error = 0.0 if exact else float(errors.max()) * most_paid
    return cpsat.Expression(linear + m.model.new_constant(0), scale, error)
