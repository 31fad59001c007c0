"""One plan's part of the page: its figures, charts, changes and tables."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from markupsafe import Markup

from airopt.documents import phrases
from airopt.documents.base import Note
from airopt.documents.kind import AnyKind
from airopt.documents.request import Request
from airopt.documents.solution import ObjectiveValue, Solution
from airopt.files.writing import plan_file
from airopt.reports import marks, summary, words
from airopt.reports.comparison import Baseline, differences, gist
from airopt.reports.parts import Answer, Change, Column, Gantt, Picture, Section, Table
from airopt.reports.tables import MAX_ROWS
from airopt.reports.templates import render

_MOST_NAMED = 3
_ROLES = ("Reference plan", "Initial plan")


@dataclass(frozen=True)
class Shown:
    """A plan as the checker judged it. `plan` is None where there is only the problem."""

    plan: Any
    kpis: Any
    objectives: Sequence[ObjectiveValue]
    violations: Sequence[Note] = ()
    rank: int | None = None


class Drawn(NamedTuple):
    html: Markup
    answer: Answer | None


class PlanDrawer:
    """Draws each plan of one page, against the same baseline."""

    def __init__(
        self,
        kind: AnyKind,
        request: Request[Any, Any],
        solution: Solution[Any, Any] | None,
        baseline: Baseline | None,
    ) -> None:
        self.kind, self.problem, self.solution = kind, request.problem, solution
        self.baseline = baseline or _own_baseline(kind, request)
        # Rules and prices may depend on it, whatever the page compares with.
        self._reference_plan = request.reference_plan
        self.compares_on_request = baseline is not None
        if baseline:
            request = request.model_copy(update={"reference_plan": baseline.plan})
        self.picture: Picture[Any, Any, Any] = kind.module("report").PICTURE(request)

    def draw(self, shown: Shown, with_picture: bool = True) -> Drawn:
        picture, valid = self.picture, shown.plan is not None and not shown.violations
        plan = self._fit_to_draw(shown.plan, valid)
        answer = picture.answer(plan, shown.kpis) if valid else None
        if valid and answer is None:
            answer = summary.plain_answer(self.kind, shown.objectives, picture.units)
        changes = None if shown.plan is None else picture.changes(shown.plan)
        if answer and changes is not None:
            answer = answer._replace(why=f"{answer.why} {self._told(changes)}".strip())
        objectives = list(
            summary.objective_figures(self.kind, self.solution, shown.objectives, picture.units)
        )
        kpis = list(summary.kpi_figures(shown.kpis, picture.needless_kpis())) if shown.kpis else []
        key_kpis = summary.key_figures(kpis, picture.key_kpis, objectives)
        has_table = with_picture and shown.plan is not None
        html = render(
            "plan.html",
            rank=shown.rank,
            points=len(self.solution.front) if self.solution else 0,
            answer=answer,
            objectives=objectives,
            key_kpis=key_kpis,
            other_kpis=[each for each in kpis if each not in key_kpis],
            comparison=self._comparison(shown),
            sections=self._sections(shown, plan, changes or []) if with_picture else None,
            plan_table=self._csv(plan if valid else shown.plan) if has_table else None,
        )
        return Drawn(html, answer)

    @property
    def _earlier_label(self) -> str:
        return self.baseline.label if self.baseline else "Before"

    @property
    def _earlier_phrase(self) -> str:
        """The baseline as it stands in a sentence."""
        label = self._earlier_label
        if self.baseline is None:
            return label.lower()
        return f"the {label.lower()}" if label in _ROLES else words.isolated(label)

    def _told(self, changes: Sequence[Change]) -> str:
        item = self.picture.item
        if not changes:
            return f"No {item} differs from {self._earlier_phrase}."
        differ = words.agreeing(len(changes), f"{item} differs", f"{item}s differ")
        moves = (f"{words.isolated(name)} ({words.leg(was, now)})" for name, was, now in changes)
        named = f": {phrases.listed(moves)}" if len(changes) <= _MOST_NAMED else ""
        return f"{differ} from {self._earlier_phrase}{named}."

    def _fit_to_draw(self, plan: Any, valid: bool) -> Any:
        if plan is None:
            return None
        return self.kind.complete(self.problem, plan) if valid else self.picture.drawable(plan)

    def _sections(self, shown: Shown, plan: Any, changes: Sequence[Change]) -> list[Section]:
        picture, label = self.picture, self._earlier_label
        own = picture.of_problem() if plan is None else picture.of_plan(plan, shown.kpis)
        names = {each.name for each in changes}
        charts: list[Section] = []
        tables: list[Section] = [self._changes_table(changes)] if changes else []
        for section in own:
            if isinstance(section, Table):
                tables.append(section)
                continue
            if isinstance(section, Gantt) and not section.rows:
                continue
            if isinstance(section, Gantt) and changes and section.title in self._earlier_charts:
                earlier = self._earlier_charts[section.title]
                section = marks.with_ghosts(section, earlier, names, label)
            section = marks.with_changes(section, changes, label)
            if shown.violations:
                section = marks.with_violations(section, shown.violations)
            charts.append(_with_used_legend(section))
        return [*charts, *tables]

    @cached_property
    def _earlier_charts(self) -> dict[str, Gantt]:
        """The baseline as it would be drawn for this problem, which may not be its own."""
        if self.baseline is None:
            return {}
        verdict = self.kind.check(self.problem, self.baseline.plan, None)
        plan = self._fit_to_draw(self.baseline.plan, not verdict.violations)
        sections = () if plan is None else self.picture.of_plan(plan, verdict.kpis)
        return {each.title: each for each in sections if isinstance(each, Gantt)}

    def _changes_table(self, changes: Sequence[Change]) -> Table:
        headings = (self.picture.item.capitalize(), self._earlier_label, "This plan")
        return Table(
            title="Changes",
            columns=[Column(each) for each in headings],
            rows=changes[:MAX_ROWS],
            total=len(changes),
            unfolded=True,
        )

    def _comparison(self, shown: Shown) -> dict[str, Any] | None:
        if self.baseline is None or shown.plan is None:
            return None
        theirs = self.baseline.verdict
        ours = self.kind.check(self.problem, shown.plan, self._reference_plan)
        rows = list(differences(self.kind, self.picture, theirs, ours))
        return {
            "label": self.baseline.label,
            "phrase": self._earlier_phrase,
            "asked": self.compares_on_request,
            "gist": gist(rows),
            "rows": sorted(rows, key=lambda each: not each.change),
            "unfair": bool(theirs.violations or ours.violations),
        }

    def _csv(self, plan: Any) -> str:
        """The very file that `check` reads again."""
        return plan_file(self.kind, self.problem, plan, "csv").decode("utf-8-sig")


def _own_baseline(kind: AnyKind, request: Request[Any, Any]) -> Baseline | None:
    if request.reference_plan is not None:
        return Baseline.of(kind, "Reference plan", request.problem, request.reference_plan)
    if request.initial_plan is not None:
        return Baseline.of(kind, "Initial plan", request.problem, request.initial_plan)
    return None


def _with_used_legend(section: Section) -> Section:
    if not isinstance(section, Gantt):
        return section
    used = {bar.tone for row in section.rows for bar in row.bars}
    return replace(section, legend={k: text for k, text in section.legend.items() if k in used})
