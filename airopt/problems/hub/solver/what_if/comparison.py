"""The KPIs that compare hubs and scenarios. Every figure is the checker's, or a proved bound."""

import math
from collections.abc import Sequence
from typing import Any

from airopt.documents.base import Note
from airopt.documents.solution import ObjectiveValue, Solution, Status, WeightedSum
from airopt.problems.hub.plan import (
    HubCandidateResult,
    HubIdleAircraft,
    HubKeptCost,
    HubKpis,
    HubPlan,
    HubScenarioResult,
)
from airopt.problems.hub.solver.methods import HubRun
from airopt.problems.hub.solver.what_if.study import Study
from airopt.solving.goal import PROOF_GAP, gap_basis
from airopt.solving.modes.weighted import sum_unit
from airopt.solving.outcome import solution_of

HubSolution = Solution[HubPlan, HubKpis]
_PROVED = ("optimal", "infeasible")


def comparisons(base: Study, scenarios: dict[str, Study | None]) -> dict[str, Any]:
    """A scenario without a study is one that no time was left for."""
    solution = solution_of(base.run)
    results = [_scenario_result(id_, study) for id_, study in scenarios.items()]
    for position, result in enumerate(results):
        result.idle_later = _idle(result.plan, results[position + 1 :])
    return {
        "candidates": _candidate_results(base, solution),
        "scenarios": results,
        "idle_later": _idle(solution.plan, results),
        "keep_one_hub": _kept_costs(base, results) if results else [],
    }


def overlooked_plan(study: Study) -> HubPlan | None:
    """Another hub's plan that beats the chosen one, as a gap or a time limit can allow."""
    solution = solution_of(study.run)
    if solution.status in _PROVED or (study.is_front and solution.plan):
        return None
    results = _candidate_results(study, solution)
    best = min(results, key=lambda each: _standing(study.run, each))
    if not best.objectives or (solution.plan and solution.plan.hub == best.hub):
        return None
    return _best_alone(study, best.hub)[1]


def _candidate_results(study: Study, overall: HubSolution) -> list[HubCandidateResult]:
    chosen = overall.plan.hub if overall.plan and not study.is_front else None
    results = []
    for hub in study.run.problem.candidates:
        if reason := study.instance.out_of_range.get(hub):
            result = _without_a_plan(hub, [reason])
        elif hub == chosen:
            result = _solved(study.run, overall)
        elif hub in study.alone:
            result = _best_alone(study, hub)[0]
        else:
            result = _without_a_plan(hub, [c for c in overall.conflict if c.items[:1] == [hub]])
        results.append(result)
    return sorted(results, key=lambda each: (each.hub != chosen, _standing(study.run, each)))


def _without_a_plan(hub: str, conflict: list[Note]) -> HubCandidateResult:
    status: Status = "infeasible" if conflict else "no_solution"
    return HubCandidateResult(hub=hub, status=status, proved=bool(conflict), conflict=conflict)


def _best_alone(study: Study, hub: str) -> tuple[HubCandidateResult, HubPlan | None]:
    run, common = study.alone[hub], study.common_sum()
    if not run.archive.within({}):
        return _without_a_plan(hub, run.conflict), None
    if common is None:
        solution = solution_of(run)
        return _solved(run, solution), solution.plan
    weights, constant = common
    goal = run.goal(weights, {}, run.budget, run.terms, constant)
    assert goal.best
    bound = min(goal.bound, goal.value)
    gap = (goal.value - bound) / max(gap_basis(goal.value, constant), 1e-9)
    result = _result(run, goal.best.plan, "optimal" if gap <= PROOF_GAP else "feasible", [])
    value, bound = ((each + constant) * sum_unit(run) for each in (goal.value, bound))
    result.weighted = WeightedSum(value=value, bound=bound, gap=gap)
    return result, goal.best.plan


def _solved(run: HubRun, solution: HubSolution) -> HubCandidateResult:
    assert solution.plan
    result = _result(run, solution.plan, solution.status, solution.objectives)
    result.weighted = solution.weighted
    return result


def _result(
    run: HubRun, plan: HubPlan, status: Status, bounded: list[ObjectiveValue]
) -> HubCandidateResult:
    verdict = next(each.verdict for each in run.archive.within({}) if each.plan is plan)
    named = {each.name: each for each in bounded}
    return HubCandidateResult(
        hub=plan.hub,
        status=status,
        proved=status in _PROVED,
        objectives=[
            named.get(name) or run.kind.measure(name).reading(value)
            for name, value in verdict.objectives.items()
        ],
        load_factor=verdict.kpis.load_factor,
        fleet=plan.fleet,
    )


def _value(objectives: Sequence[ObjectiveValue], name: str) -> float:
    return next((each.value for each in objectives if each.name == name), math.inf)


def _standing(run: HubRun, result: HubCandidateResult) -> list[float]:
    """Less is better; a hub without a plan comes last."""
    if result.weighted:
        return [result.weighted.value]
    return [_value(result.objectives, name) for name in run.terms]


def _scenario_result(id_: str, study: Study | None) -> HubScenarioResult:
    if study is None:
        return HubScenarioResult(id=id_, status="no_solution", proved=False)
    solution = solution_of(study.run)
    return HubScenarioResult(
        id=id_,
        status=solution.status,
        proved=solution.status in _PROVED,
        objectives=solution.objectives,
        weighted=solution.weighted,
        plan=solution.plan,
        load_factor=solution.kpis.load_factor if solution.kpis else None,
        candidates=_candidate_results(study, solution),
        conflict=solution.conflict,
    )


def _idle(plan: HubPlan | None, later: Sequence[HubScenarioResult]) -> list[HubIdleAircraft]:
    idle = []
    for row, count in enumerate(plan.fleet if plan else ()):
        needs = {each.id: each.plan.fleet[row].needed or 0 for each in later if each.plan}
        leanest = min(needs, key=lambda id_: needs[id_]) if needs else None
        if leanest is not None and (spare := (count.needed or 0) - needs[leanest]) > 0:
            idle.append(HubIdleAircraft(fleet=count.fleet, aircraft=spare, scenario=leanest))
    return idle


def _kept_costs(base: Study, scenarios: Sequence[HubScenarioResult]) -> list[HubKeptCost]:
    tables = [{each.hub: each for each in scenario.candidates} for scenario in scenarios]
    kept = {
        hub: [table[hub] for table in tables]
        for hub in base.run.problem.candidates
        if all(hub in table and table[hub].objectives for table in tables)
    }

    def standing(hub: str) -> list[float]:
        rows = (_standing(base.run, each) for each in kept[hub])
        return [sum(column) for column in zip(*rows, strict=True)]

    return [
        _kept_cost(kept[hub], [scenario.candidates[0] for scenario in scenarios])
        for hub in sorted(kept, key=standing)
    ]


def _kept_cost(kept: list[HubCandidateResult], best: list[HubCandidateResult]) -> HubKeptCost:
    def total(results: list[HubCandidateResult], name: str) -> float:
        return math.fsum(_value(each.objectives, name) for each in results)

    cost = HubKeptCost(
        hub=kept[0].hub,
        airline_cost=total(kept, "airline_cost"),
        extra_airline_cost=total(kept, "airline_cost") - total(best, "airline_cost"),
        proved=all(each.proved for each in (*kept, *best)),
    )
    if math.isfinite(extra := total(kept, "passenger_cost") - total(best, "passenger_cost")):
        cost.passenger_cost, cost.extra_passenger_cost = total(kept, "passenger_cost"), extra
    return cost
