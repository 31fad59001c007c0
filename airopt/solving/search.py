"""Runs a request's objective mode over a kind's optimiser."""

from typing import Any

from airopt.documents.request import PlanT
from airopt.solving.archive import Candidate
from airopt.solving.goal import Optimiser
from airopt.solving.modes.lexicographic import minimise_in_order
from airopt.solving.modes.pareto import FrontSearch, listed_points
from airopt.solving.modes.weighted import (
    ideal_and_nadir,
    least_sum,
    minimise_weighted,
    weighted_sum,
)
from airopt.solving.run import Run
from airopt.solving.tidying import tidy_plans

_UNDONE_SHARE = 0.5


def undone_caps(run: Run[Any, Any, Any]) -> dict[str, float]:
    """The least work left undone so far: no other objective may trade against it."""
    best = run.archive.first_by(run.undone, {})
    return {name: best.values[name] for name in run.undone} if best else {}


def search(run: Run[Any, PlanT, Any], optimiser: Optimiser[PlanT]) -> None:
    if run.request.objective.mode == "lexicographic":
        run.ran_short = minimise_in_order(run, optimiser, run.names, {}, run.budget)
    else:
        run.ran_short = _trade_off(run, optimiser)
    if run.proofs.infeasible and not run.conflict:
        run.conflict = optimiser.explain(run.budget)
    tidy_plans(run, optimiser, _returned_plans(run))


def _returned_plans(run: Run[Any, PlanT, Any]) -> list[Candidate[PlanT, Any]]:
    objective, caps = run.request.objective, undone_caps(run)
    if not (best := run.archive.first_by(run.names, {})):
        return []
    if objective.mode == "pareto":
        return listed_points(run, caps)
    if objective.mode == "weighted":
        scales = (run.proofs.scales or ideal_and_nadir(run, caps)) if objective.normalize else None
        best = least_sum(run, weighted_sum(run, scales)[0], caps)
    return [best]


def _trade_off(run: Run[Any, PlanT, Any], optimiser: Optimiser[PlanT]) -> bool:
    while True:
        budget = run.budget.part(_UNDONE_SHARE)
        cut_short = minimise_in_order(run, optimiser, run.undone, {}, budget, then=run.terms)
        if run.proofs.infeasible:
            return False
        caps = undone_caps(run)
        run.proofs.scales = None
        if run.request.objective.mode == "weighted":
            cut_short |= minimise_weighted(run, optimiser, caps)
        else:
            cut_short |= FrontSearch(run, optimiser, caps).search()
        # Time is left: go again if less work undone turned up, or a step was hurried.
        if run.budget.remaining < 0.05 or (caps == undone_caps(run) and not cut_short):
            return cut_short
