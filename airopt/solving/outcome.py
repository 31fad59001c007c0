"""Writes the solution document, claiming only what the checked plans and the bounds show."""

import math
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from typing import Any

from airopt.documents.base import Note
from airopt.documents.phrases import listed
from airopt.documents.request import PlanT
from airopt.documents.solution import (
    KpisT,
    ObjectiveValue,
    Solution,
    SolverInfo,
    StopReason,
    WeightedSum,
    Weights,
)
from airopt.solving.archive import Candidate, noise
from airopt.solving.goal import PROOF_GAP, gap_basis, relative_gap
from airopt.solving.modes.pareto import listed_points, values_of
from airopt.solving.modes.weighted import (
    ideal_and_nadir,
    least_sum,
    payoff_orders,
    sum_unit,
    weighted_sum,
)
from airopt.solving.ranking import topsis_scores
from airopt.solving.run import Run
from airopt.solving.search import undone_caps

VERSION = version("airopt")

AnyRun = Run[Any, Any, Any]
AnyCandidate = Candidate[Any, Any]
AnySolution = Solution[Any, Any]


def solution_of(run: Run[Any, PlanT, KpisT], finished: bool = True) -> Solution[PlanT, KpisT]:
    solution = run.kind.solution_model(
        kind=run.kind.name,
        status="no_solution",
        warnings=[*run.warnings, *_search_warnings(run)],
        solver=SolverInfo(
            method="+".join(list(run.methods_run)) or run.method,
            seconds=round(run.budget.elapsed, 4),
            first_plan_seconds=run.first_plan_seconds and round(run.first_plan_seconds, 4),
            version=VERSION,
        ),
    )
    worst_gap = math.inf
    if run.archive.within({}):
        worst_gap = _write_plan(run, solution)
        solution.status = "optimal" if worst_gap <= PROOF_GAP else "feasible"
    elif run.proofs.infeasible:
        solution.status = "infeasible"
        solution.conflict = run.conflict or [
            Note(code="infeasible", message="The rules cannot all hold; no smaller set was found.")
        ]
    if finished:
        if solution.status in ("feasible", "no_solution"):
            solution.warnings += _missed_methods(run)
        solution.stop_reason = _stop_reason(run, solution, worst_gap)
    return solution


def _write_plan(run: AnyRun, solution: AnySolution) -> float:
    """Returns the widest gap among all that `optimal` would claim."""
    mode, caps = run.request.objective.mode, undone_caps(run)
    if mode == "lexicographic":
        best = run.archive.first_by(run.names, {})
        assert best
        bounds = _bounds_in_order(run, best, run.names, {})
        solution.objectives = _readings(run, best, bounds)
        gap = _widest_gap(best, bounds)
    else:
        solution.weights = Weights(values=run.weights, consistency_ratio=run.consistency_ratio)
        best, gap = (_write_sum if mode == "weighted" else _write_front)(run, solution, caps)
        solution.objectives = _readings(run, best, {})
        undone_gap = _widest_gap(best, _bounds_in_order(run, best, run.undone, {}))
        solution.front_complete &= undone_gap == 0
        gap = max(gap, undone_gap)
    solution.plan = best.plan
    solution.kpis = best.verdict.kpis.model_copy(update=run.kpi_extras)
    solution.warnings += [each for each in best.verdict.warnings if each not in solution.warnings]
    solution.solver.best_plan_seconds = round(best.seconds, 4)
    return gap


def _bounds_in_order(
    run: AnyRun, best: AnyCandidate, order: Sequence[str], caps: Mapping[str, float]
) -> dict[str, float]:
    held, bounds = dict(caps), {}
    for name in order:
        bounds[name] = _clamped(run.proofs.bound({name: 1}, held), best.values[name])
        held[name] = best.values[name]
    return bounds


def _clamped(bound: float, value: float) -> float:
    return value if bound >= value - noise(value) else bound


def _widest_gap(best: AnyCandidate, bounds: Mapping[str, float]) -> float:
    return max((relative_gap(best.values[n], bound) for n, bound in bounds.items()), default=0.0)


def _readings(run: AnyRun, best: AnyCandidate, bounds: Mapping[str, float]) -> list[ObjectiveValue]:
    readings = []
    for measure in map(run.kind.measure, run.terms):
        reading = measure.reading(best.verdict.objectives[measure.name])
        if math.isfinite(bound := bounds.get(measure.name, -math.inf)):
            reading.bound = measure.reading(measure.sign * bound).value
            reading.gap = relative_gap(reading.value, reading.bound)
        readings.append(reading)
    return readings


def _write_sum(
    run: AnyRun, solution: AnySolution, caps: Mapping[str, float]
) -> tuple[AnyCandidate, float]:
    scales, gap = None, 0.0
    if run.request.objective.normalize:
        found = ideal_and_nadir(run, caps)
        scales = run.proofs.scales or found
        signs = [run.kind.measure(name).sign for name in run.terms]
        assert solution.weights
        solution.weights.ideal, solution.weights.nadir = (
            [sign * value + 0.0 for sign, value in zip(signs, side, strict=True)] for side in scales
        )
        gap = _payoff_gap(run, caps, scales, found)
    weights, offset = weighted_sum(run, scales)

    def score(each: AnyCandidate) -> float:
        return math.fsum(weight * each.values[name] for name, weight in weights.items())

    best = least_sum(run, weights, caps)
    bound = _clamped(run.proofs.bound(weights, caps), score(best))
    value, unit = score(best) + offset, sum_unit(run)
    solution.weighted = total = WeightedSum(value=value * unit)
    if not math.isfinite(bound):
        return best, math.inf
    sum_gap = (score(best) - bound) / max(gap_basis(score(best), offset), 1e-9)
    total.bound = (bound + offset) * unit
    if sum_gap <= PROOF_GAP < relative_gap(value, bound + offset):
        total.bound = total.value
    total.gap = sum_gap if total.bound < total.value else 0.0
    return best, max(gap, sum_gap)


def _payoff_gap(
    run: AnyRun,
    caps: Mapping[str, float],
    used: tuple[list[float], list[float]],
    found: tuple[list[float], list[float]],
) -> float:
    """A normalised sum is the one asked for only as far as its payoff table is proved."""
    gaps = [relative_gap(a, b) for a, b in zip(used[0] + used[1], found[0] + found[1], strict=True)]
    for order in payoff_orders(run):
        if row := run.archive.first_by(order, caps):
            gaps.append(_widest_gap(row, _bounds_in_order(run, row, order, caps)))
    return max(gaps)


def _write_front(
    run: AnyRun, solution: AnySolution, caps: Mapping[str, float]
) -> tuple[AnyCandidate, float]:
    points = listed_points(run, caps)
    scores = topsis_scores(values_of(run, points), run.weights).tolist()
    ranked = sorted(zip(scores, points, strict=True), key=lambda pair: -pair[0])
    solution.front = [
        run.kind.front_point_model(
            rank=rank,
            score=score,
            objectives=_readings(run, point, {}),
            kpis=point.verdict.kpis,
            plan=point.plan,
        )
        for rank, (score, point) in enumerate(ranked, start=1)
    ]
    exhausted = _front_is_closed(run, caps) and not run.options.relative_gap
    solution.front_complete = exhausted and len(points) == len(run.archive.within(caps))
    proved = exhausted or all(run.proofs.non_dominated(each.values, run.terms) for each in points)
    return ranked[0][1], 0.0 if proved else math.inf


def _front_is_closed(run: AnyRun, caps: Mapping[str, float]) -> bool:
    """A plan that leaves less work undone starts another front."""
    return run.proofs.front_closed_within == caps and not run.proofs.contradicted


def _stop_reason(run: AnyRun, solution: AnySolution, worst_gap: float) -> StopReason:
    hurried = run.ran_short or run.budget.expired
    # A front whose points are all proved may still have been cut short of more.
    caps = undone_caps(run)
    unfinished_front = bool(solution.front) and not _front_is_closed(run, caps) and hurried
    if solution.status in ("optimal", "infeasible") and not unfinished_front:
        return "proved"
    if run.budget.cancelled:
        return "cancelled"
    allowed = run.options.relative_gap
    if solution.front:
        points = listed_points(run, caps)
        near = (run.proofs.non_dominated(each.values, run.terms, allowed) for each in points)
        if allowed and not hurried and (_front_is_closed(run, caps) or all(near)):
            return "gap_limit"
    elif worst_gap <= allowed * (1 + 1e-9):
        return "gap_limit"
    return "time_limit" if hurried else "search_finished"


def _missed_methods(run: AnyRun) -> list[Note]:
    if not (missed := sorted(run.awaited.difference(run.methods_run))):
        return []
    message = (
        f"The search ran without {listed(missed)}, whose code was not compiled yet. "
        "`airopt warm` compiles it once, and a solve after that may do better."
    )
    return [Note(code="not_compiled", message=message, items=missed)]


def _search_warnings(run: AnyRun) -> list[Note]:
    warnings = []
    if (ratio := run.consistency_ratio or 0) > 0.1:
        message = f"The pairwise comparisons disagree: consistency ratio {ratio:.2f}, above 0.1."
        warnings.append(Note(code="inconsistent_pairwise", message=message, items=run.terms))
    if run.proofs.contradicted:
        message = "A checked plan beat a solver's bound, so that bound is not reported."
        warnings.append(Note(code="bound_withdrawn", message=message))
    return warnings
