"""The frame that every kind shares: the answer, status, notes, the front, and each plan."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from importlib.metadata import version
from typing import Any

from markupsafe import Markup

from airopt.documents.kind import AnyKind
from airopt.documents.problem import TimedProblem
from airopt.documents.request import CheckRequest, Request
from airopt.documents.solution import CheckResult, FrontPoint, Solution
from airopt.reports import bundle, summary, words
from airopt.reports.comparison import Baseline
from airopt.reports.parts import Answer, Picture
from airopt.reports.plans import Drawn, PlanDrawer, Shown
from airopt.reports.templates import render

# Once a front's plans take this many characters, those of lower rank show only their figures.
MAX_PICTURE_CHARACTERS = 40_000_000


def render_page(
    kind: AnyKind,
    request: Request[Any, Any],
    solution: Solution[Any, Any],
    ended: str | None = None,
    *,
    name: str | None = None,
    baseline: Baseline | None = None,
) -> str:
    """The page for a solution that the solver gave for this request.

    `ended` is a sentence on why a solution with no stop reason will get no better. `name` is the
    job's or the file's. `baseline` takes the place of the request's reference plan.
    """
    drawer = PlanDrawer(kind, request, solution, baseline)
    plans = list(_plans(drawer, solution))
    return _page(
        drawer,
        plans,
        name=name,
        answer=summary.solution_answer(kind, solution, plans[0].answer),
        standing=summary.standing(solution, ended),
        violations=[],
        conflict=solution.conflict,
        warnings=solution.warnings,
        front=_front(drawer.picture, solution.front),
        solver=solution.solver,
        version=solution.solver.version,
        passed=solution.plan is not None,
    )


def render_check(
    kind: AnyKind,
    checked: CheckRequest[Any, Any],
    result: CheckResult[Any],
    *,
    name: str | None = None,
    baseline: Baseline | None = None,
) -> str:
    """The page for a planner's own plan, with the checker's `result` for it."""
    request = kind.request_model.model_construct(
        problem=checked.problem, reference_plan=checked.reference_plan
    )
    drawer = PlanDrawer(kind, request, None, baseline)
    usual = kind.default_terms(checked.problem)
    objectives = [each for each in result.objectives if each.name in usual]
    drawn = drawer.draw(Shown(checked.plan, result.kpis, objectives, result.violations))
    standing, answer = summary.checked_standing(result)
    return _page(
        drawer,
        [drawn],
        name=name,
        answer=answer or drawn.answer,
        standing=standing,
        violations=result.violations,
        conflict=[],
        warnings=result.warnings,
        front=None,
        solver=None,
        version=version("airopt"),
        passed=False,
    )


def answer_of(kind: AnyKind, request: Request[Any, Any], solution: Solution[Any, Any]) -> Answer:
    """What the page would lead with."""
    best = None
    if solution.plan is not None:
        shown = Shown(solution.plan, solution.kpis, solution.objectives)
        best = PlanDrawer(kind, request, solution, None).draw(shown, with_picture=False).answer
    return summary.solution_answer(kind, solution, best)


def _page(drawer: PlanDrawer, plans: Sequence[Drawn], **values: object) -> str:
    problem = drawer.problem
    page = render(
        "page.html",
        title=drawer.picture.title,
        kind=drawer.kind.name,
        zone=problem.timezone or "UTC" if isinstance(problem, TimedProblem) else None,
        plans=[each.html for each in plans],
        # Users' text cannot hold this mark, since their quotes are escaped.
        land=Markup(bundle.asset("land.json")) if 'data-land="true"' in plans[0].html else None,
        policy=bundle.content_security_policy(),
        script=Markup(bundle.script()),
        style=Markup(bundle.style()),
        **values,
    )
    return str(page)


def _plans(drawer: PlanDrawer, solution: Solution[Any, Any]) -> Iterator[Drawn]:
    plans = [Shown(solution.plan if solution.kpis else None, solution.kpis, solution.objectives)]
    if solution.front:
        plans = [Shown(p.plan, p.kpis, p.objectives, rank=p.rank) for p in solution.front]
        # The solution's own KPIs are those of rank 1, with the solver's comparisons added.
        plans[0] = replace(plans[0], kpis=solution.kpis or plans[0].kpis)
    room = MAX_PICTURE_CHARACTERS
    for shown in plans:
        drawn = drawer.draw(shown, with_picture=room > 0)
        room -= len(drawn.html)
        yield drawn


def _front(
    picture: Picture[Any, Any, Any], points: Sequence[FrontPoint[Any, Any]]
) -> dict[str, Any] | None:
    if not points:
        return None
    return {
        "caption": picture.caption_heading,
        "terms": [
            {"label": words.label(each.name), "sense": each.sense} for each in points[0].objectives
        ],
        "points": [
            {
                "rank": point.rank,
                "score": point.score,
                "caption": picture.caption(point.plan),
                "at": [each.value for each in point.objectives],
                "texts": [words.number(each.value) for each in point.objectives],
            }
            for point in points
        ],
    }
