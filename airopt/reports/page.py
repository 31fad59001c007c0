"""The frame that every kind shares: status, objectives, notes, the front, and each plan."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from jinja2 import Environment, FunctionLoader, StrictUndefined
from markupsafe import Markup

from airopt.documents.kind import AnyKind
from airopt.documents.problem import TimedProblem
from airopt.documents.request import Request
from airopt.documents.solution import FrontPoint, Solution
from airopt.reports import bundle, summary, words
from airopt.reports.parts import Gantt, Picture, Section

AnyPicture = Picture[Any, Any, Any]

# Once a front's plans take this many characters, those of lower rank show only their figures.
MAX_PICTURE_CHARACTERS = 40_000_000


def render_page(
    kind: AnyKind,
    request: Request[Any, Any],
    solution: Solution[Any, Any],
    ended: str | None = None,
) -> str:
    """The page for a solution that the solver gave for this request.

    `ended` is a sentence on why a solution with no stop reason will get no better.
    """
    picture: AnyPicture = kind.module("report").PICTURE(request)
    problem = request.problem
    plans = list(_plans(kind, picture, solution))
    return _render(
        "page.html",
        title=picture.title,
        solution=solution,
        standing=summary.standing(solution, ended),
        zone=problem.timezone or "UTC" if isinstance(problem, TimedProblem) else None,
        plans=plans,
        front=_front(solution.front),
        # Users' text cannot hold this mark, since their quotes are escaped.
        land=Markup(bundle.asset("land.json")) if 'data-land="true"' in plans[0] else None,
        policy=bundle.content_security_policy(),
        script=Markup(bundle.script()),
        style=Markup(bundle.style()),
    )


def _plans(kind: AnyKind, picture: AnyPicture, solution: Solution[Any, Any]) -> Iterator[Markup]:
    room, needless = MAX_PICTURE_CHARACTERS, picture.needless_kpis()
    plans: list[FrontPoint[Any, Any] | Solution[Any, Any]] = [solution]
    if solution.front:
        # The solution's own KPIs are those of rank 1, with the solver's comparisons added.
        best, *others = solution.front
        plans = [best.model_copy(update={"kpis": solution.kpis or best.kpis}), *others]
    for shown in plans:
        html = _render(
            "plan.html",
            point=shown if solution.front else None,
            points=len(solution.front),
            objectives=list(summary.objective_figures(kind, solution, shown.objectives)),
            kpis=list(summary.kpi_figures(shown.kpis, needless)) if shown.kpis else [],
            sections=_sections(kind, picture, shown.plan, shown.kpis) if room > 0 else None,
        )
        room -= len(html)
        yield Markup(html)


def _sections(kind: AnyKind, picture: AnyPicture, plan: Any, kpis: Any) -> list[Section]:
    if plan is None or kpis is None:
        sections = picture.of_problem()
    else:
        sections = picture.of_plan(kind.complete(picture.problem, plan), kpis)
    return [
        _with_used_legend(each) for each in sections if not isinstance(each, Gantt) or each.rows
    ]


def _with_used_legend(section: Section) -> Section:
    if not isinstance(section, Gantt):
        return section
    used = {bar.tone for row in section.rows for bar in row.bars}
    return replace(section, legend={k: text for k, text in section.legend.items() if k in used})


def _front(points: Sequence[FrontPoint[Any, Any]]) -> dict[str, Any] | None:
    if not points:
        return None
    return {
        "terms": [
            {"label": words.label(each.name), "sense": each.sense} for each in points[0].objectives
        ],
        "points": [
            {
                "rank": point.rank,
                "score": point.score,
                "at": [each.value for each in point.objectives],
                "texts": [words.number(each.value) for each in point.objectives],
            }
            for point in points
        ],
    }


def _render(template: str, **values: object) -> str:
    return _environment().get_template(template).render(values)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FunctionLoader(bundle.asset),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    # `tojson` escapes <, > and &, so no text can close the element that holds it.
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "default": vars}
    environment.filters.update(message=words.message, number=words.number, counted=words.counted)
    return environment
