"""What the page says of a solution before any picture: its answer, status and figures."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from pydantic import BaseModel

from airopt.documents import phrases
from airopt.documents.kind import AnyKind
from airopt.documents.solution import CheckResult, ObjectiveValue, Solution, WeightedSum
from airopt.reports import words
from airopt.reports.parts import Answer

AnySolution = Solution[Any, Any]

_PROVED_GAP = 1e-6  # as for the status `optimal`
_MOST_KEY_KPIS = 4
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
    tone: str = ""  # "proved", or "undone" for work that is left out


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


def checked_standing(result: CheckResult[Any]) -> tuple[Standing, Answer | None]:
    """For a planner's own plan. The answer is None where the plan's own sentence should lead."""
    if result.kpis is None:
        standing = Standing("no_solution", "No plan", "No plan was given to check.", False)
        return standing, Answer("The problem is valid.")
    if result.valid:
        text = "The plan keeps every rule. It was checked, not optimised."
        return Standing("feasible", "Valid", text, False), None
    causes = Counter(each.code.replace("_", " ") for each in result.violations).most_common()
    why = phrases.listed((f"{code} ({count:,})" for code, count in causes), most=5)
    sentence = f"The plan has {words.counted(len(result.violations), 'violation')}."
    standing = Standing("infeasible", "Not valid", "The plan was checked as it was given.", False)
    return standing, Answer(sentence, f"By rule: {why}.", undone=True)


def plain_answer(
    kind: AnyKind, objectives: Sequence[ObjectiveValue], units: Mapping[str, str]
) -> Answer:
    """For a kind that has no sentence of its own."""
    undone = [each for each in objectives if kind.measure(each.name).work_undone and each.value]
    told = [*undone, *(each for each in objectives if each not in undone)][:3]
    values = {
        each.name: with_unit(words.rounded(each.value), units.get(each.name)) for each in told
    }
    parts = (f"{words.label(name).lower()} {value}" for name, value in values.items())
    sentence = f"A plan with {phrases.listed(parts)}." if told else "A plan."
    return Answer(sentence, undone=bool(undone))


def solution_answer(kind: AnyKind, solution: AnySolution, best: Answer | None) -> Answer:
    """`best` is the answer of the solution's own plan, if it has one."""
    if best is None and solution.status == "infeasible":
        why = words.message(solution.conflict[0]) if len(solution.conflict) == 1 else ""
        return Answer("No plan can keep every rule.", why, undone=True)
    if best is None:
        return Answer("No plan was found.", "A longer time limit may find one.", undone=True)
    if len(solution.front) > 1:
        terms = phrases.listed((words.label(each.name).lower() for each in solution.objectives), 6)
        sentence = f"{len(solution.front):,} plans trade off {terms}."
        return Answer(sentence, f"Ranked first: {best.sentence}", best.undone)
    # Only the first term's bound holds for every plan.
    first = next(iter(solution.objectives), None)
    least = first and first.bound == first.value and kind.measure(first.name).work_undone
    if best.undone and least and first and first.value and not solution.weighted:
        return best._replace(why=f"{best.why} No plan leaves out fewer.".strip())
    return best


def objective_figures(
    kind: AnyKind,
    solution: AnySolution | None,
    objectives: Sequence[ObjectiveValue],
    units: Mapping[str, str],
) -> Iterator[Figure]:
    """Without a solution the plan is a planner's own, of which nothing is proved."""
    if solution and (total := solution.weighted):
        text = "The sum of weight times value; maximised terms count negatively."
        yield Figure("weighted", "Weighted sum", words.rounded(total.value), text, *_proof(total))
    weights = solution.weights.values if solution and solution.weights else []
    for position, each in enumerate(objectives):
        measure, unit = kind.measure(each.name), units.get(each.name)
        remark, tone = _proof(each) if solution else ("", "")
        # A bound holds only for the earlier objectives' values, which may not be the best.
        if tone and not all(_proof(earlier)[1] for earlier in objectives[:position]):
            remark, tone = "best for the values before it", ""
        if position < len(weights):
            sense = "minimised" if each.sense == "min" else "maximised"
            remark, tone = f"{sense}, weight {words.number(weights[position])}", ""
        if measure.work_undone and each.value:
            tone = "undone"
        value, exact = (with_unit(way(each.value), unit) for way in (words.rounded, words.number))
        description = _described(measure.description, value, exact)
        yield Figure(each.name, words.label(each.name), value, description, remark, tone)


def _proof(reading: ObjectiveValue | WeightedSum) -> tuple[str, str]:
    if reading.bound is None or reading.gap is None:
        return "gap unknown: no bound", ""
    if reading.gap <= _PROVED_GAP:
        return "proved best", "proved"
    return f"gap {words.percent(reading.gap)}, bound {words.rounded(reading.bound)}", ""


def kpi_figures(kpis: BaseModel, needless: Collection[str]) -> Iterator[Figure]:
    """Every KPI that is a single value. A kind's picture shows the lists."""
    for name, field in type(kpis).model_fields.items():
        value = getattr(kpis, name)
        if isinstance(value, str | int | float) and (value or name not in needless):
            shown, exact = words.brief(name, value), words.figure(name, value)
            description = _described(field.description or "", shown, exact)
            yield Figure(name, words.label(name), shown, description)


def key_figures(
    kpis: Sequence[Figure], wanted: Sequence[str], objectives: Sequence[Figure]
) -> list[Figure]:
    """The few KPIs to show unfolded: none that repeats an objective."""
    shown = {each.label for each in objectives}
    by_name = {each.name: each for each in kpis if each.label not in shown}
    return [by_name[name] for name in wanted or by_name if name in by_name][:_MOST_KEY_KPIS]


def with_unit(text: str, unit: str | None) -> str:
    return f"{text} {unit}" if unit else text


def _described(description: str, shown: str, exact: str) -> str:
    return description if shown == exact else f"{exact}. {description}"
