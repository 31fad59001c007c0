"""Solves the reference model, with more slots for ferries until that settles the goal."""

import math

from ortools.sat.python import cp_model

from airopt.problems.crew.model import formulate
from airopt.problems.crew.model.variables import Variables
from airopt.problems.crew.plan import CrewPlan
from airopt.problems.crew.solver.instance import Instance
from airopt.problems.crew.solver.params import PARAMS
from airopt.solving import reference
from airopt.solving.backends import cpsat
from airopt.solving.budget import Budget
from airopt.solving.goal import Goal
from airopt.solving.portfolio import Turn


def size_of(instance: Instance, slots: int) -> float:
    """About how many choices of a next leg the model has; infinite if it is large in other ways."""
    flights, units, duty = instance.flights, len(instance.units), instance.duty
    spans = sum(len(unit.spans) for unit in instance.units)
    if (
        flights > 200
        or slots > PARAMS.most_ferry_slots
        or len(instance.listed) * slots * units > 10 * PARAMS.small_arcs
        or spans * (flights + slots) > PARAMS.most_span_choices
        or (instance.has_ferries and len(instance.airports) > PARAMS.most_ferry_airports)
    ):
        return math.inf
    ends = (instance.earliest + instance.minutes)[:flights, None]
    follows = ends <= instance.latest[:flights]
    if not instance.has_ferries:
        follows &= instance.destination[:flights, None] == instance.origin[:flights]
    arcs = units * (int(follows.sum()) + (slots + 2) * (2 * flights + slots))
    legs = flights + slots
    # Each leg may close any of its crew's duties.
    duties = min(legs, 1 + (instance.last - instance.first) // (instance.least_rest_gap + 1))
    cells = (
        legs * (duties + max((len(u.history) for u in instance.units), default=0)) if duty else 0
    )
    hardness = PARAMS.ferry_hardness if instance.has_ferries else 1
    return float(arcs * hardness + cells * instance.crews / 2)


def solve(
    instance: Instance, goal: Goal[CrewPlan], turn: Turn, budget: Budget, most_arcs: int
) -> None:
    # A slot to spare lets the model see that one more ferry would not pay.
    slots = (len(goal.best.plan.ferries) if goal.best else 0) + 1 if instance.has_ferries else 0
    while not (goal.done or budget.expired) and size_of(instance, slots) <= most_arcs:
        solved = _solve(goal, turn, budget, slots, with_jumps=True) == cp_model.OPTIMAL
        if not solved or not instance.has_ferries or goal.done:
            return
        _solve(goal, turn, budget.part(PARAMS.ferry_slots_time_share), slots, with_jumps=False)
        slots += 1 + slots // 3


def _solve(
    goal: Goal[CrewPlan], turn: Turn, budget: Budget, slots: int, with_jumps: bool
) -> cp_model.CpSolverStatus:
    run, name = turn.run, f"reference with {slots} slots"
    if name not in run.models:
        v = Variables(reference.watched_model(budget), run.problem, slots)
        run.models[name] = v, reference.completing(run, formulate(v, run.request.reference_plan))
    v, formulation = run.models[name]
    model = v.model.clone()
    if not with_jumps:
        model.add(v.overflow == 0)
    if len(goal.weights) == 1 and (best := goal.best):
        # Only a plan as good as the best is of interest, and that one keeps this feasible.
        own = formulation.objectives[objective := next(iter(goal.weights))]
        most = (best.values[objective] * (1 + 1e-12) + own.error) * own.scale
        model.add(own.linear <= math.ceil(most))
    return cpsat.minimise(
        goal,
        model,
        formulation.objectives,
        formulation.read_plan,
        exact=with_jumps,
        budget=budget,
        seed=run.options.seed,
        num_workers=1,
        linearization_level=2,
        # Probing and symmetry detection take longer here than the search.
        cp_model_probing_level=0,
        symmetry_level=0,
        presolve_inclusion_work_limit=0,  # that step cuts off optima where prices are very large
    )
