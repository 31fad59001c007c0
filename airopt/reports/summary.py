"""What the page says of a solution before any picture: its status, objectives and KPIs."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

from pydantic import BaseModel

from airopt.documents.kind import AnyKind
from airopt.documents.solution import ObjectiveValue, Solution, WeightedSum
from airopt.reports import words

AnySolution = Solution[Any, Any]

_PROVED_GAP = 1e-6  # as for the status `optimal`
_STATUS_LABELS = {
    "optimal": "Optimal",
    "feasible": "Feasible",
    "infeasible": "Infeasible",
    "no_solution": "No plan",
}
_STOPS = {
    "gap_limit": "The search stopped at the gap that was asked for.",
    "time_limit": "The search stopped at its time limit.",
    "search_finished": "The search ran its course.",
    "cancelled": "The search was cancelled.",
}


class Standing(NamedTuple):
    status: str
    label: str
    text: str
    running: bool


class Figure(NamedTuple):
    name: str
    label: str
    value: str
    description: str
    remark: str = ""
    proved: bool = False


def standing(solution: AnySolution, ended: str | None) -> Standing:
    """`ended` says why a search that gave no stop reason is no longer running."""
    running = solution.stop_reason is None and ended is None
    if running:
        stop = "The search is still running: this is what it had found when the page was made."
    else:
        stop = _STOPS.get(solution.stop_reason or "", "") if ended is None else ended
    text = f"{_claim(solution)} {stop}".strip()
    return Standing(solution.status, _STATUS_LABELS[solution.status], text, running)


def _claim(solution: AnySolution) -> str:
    if solution.status == "infeasible":
        return "It is proved that no plan keeps every rule."
    if solution.status == "no_solution":
        return "No plan was found, and it is not proved that none exists."
    if solution.front:
        if solution.front_complete:
            return "Every plan keeps every rule, and the front is proved complete."
        if solution.status == "optimal":
            return "Every plan keeps every rule and is proved non-dominated; others may exist."
        return "Every plan keeps every rule; better ones may exist."
    if solution.status == "optimal":
        return "The plan keeps every rule, and it is proved that none is better."
    return "The plan keeps every rule; a better one may exist."


def objective_figures(
    kind: AnyKind, solution: AnySolution, objectives: Sequence[ObjectiveValue]
) -> Iterator[Figure]:
    if total := solution.weighted:
        text = "The sum of weight times value; maximised terms count negatively."
        yield Figure("weighted", "Weighted sum", words.number(total.value), text, *_proof(total))
    weights = solution.weights.values if solution.weights else []
    for position, each in enumerate(objectives):
        if position < len(weights):
            sense = "minimised" if each.sense == "min" else "maximised"
            remark = f"{sense}, weight {words.number(weights[position])}", False
        else:
            remark = _proof(each)
        description = kind.measure(each.name).description
        yield Figure(
            each.name, words.label(each.name), words.number(each.value), description, *remark
        )


def _proof(reading: ObjectiveValue | WeightedSum) -> tuple[str, bool]:
    if reading.bound is None or reading.gap is None:
        return "gap unknown: no bound", False
    text = f"gap {words.percent(reading.gap)}, bound {words.number(reading.bound)}"
    return text, reading.gap <= _PROVED_GAP


def kpi_figures(kpis: BaseModel, needless: Collection[str]) -> Iterator[Figure]:
    """Every KPI that is a single value. A kind's picture shows the lists."""
    for name, field in type(kpis).model_fields.items():
        value = getattr(kpis, name)
        if isinstance(value, str | int | float) and (value or name not in needless):
            yield Figure(
                name, words.label(name), words.figure(name, value), field.description or ""
            )
