"""A plan beside another, figure by figure."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from airopt.documents.kind import AnyKind, Verdict
from airopt.documents.problem import Problem
from airopt.reports import summary, words
from airopt.reports.parts import Picture

_MOST_TOLD = 3
_SAME = 1e-9  # relative: sums of prices differ this much by their order alone


@dataclass(frozen=True)
class Baseline:
    """A plan to compare with, and the checker's verdict on it for its own problem."""

    label: str
    plan: Any
    verdict: Verdict[Any]

    @classmethod
    def of(
        cls, kind: AnyKind, label: str, problem: Problem, plan: Any, reference_plan: Any = None
    ) -> "Baseline":
        return cls(label, plan, kind.check(problem, plan, reference_plan))


class Difference(NamedTuple):
    name: str
    label: str
    theirs: str
    ours: str
    change: str  # empty where the two are the same
    judged: str = ""  # "better" or "worse"; only an objective has a sense


def differences(
    kind: AnyKind, picture: Picture[Any, Any, Any], theirs: Verdict[Any], ours: Verdict[Any]
) -> Iterator[Difference]:
    """Violations, objectives, then the other KPIs. What is 0 in both plans is left out."""
    yield _compared("violations", len(theirs.violations), len(ours.violations), 1, {})
    both = theirs.objectives.keys() & ours.objectives.keys()
    measures = [each for each in kind.measures if each.name in both]
    for each in measures:
        values = theirs.objectives[each.name], ours.objectives[each.name]
        if any(values):
            yield _compared(each.name, *values, each.sign, picture.units)
    shown = {words.label(each.name) for each in measures}
    for name, value in ours.kpis:
        other = getattr(theirs.kpis, name)
        numbers = {type(value), type(other)} <= {int, float}
        if numbers and (value or other) and words.label(name) not in shown:
            yield _compared(name, other, value, 0, {})


def gist(rows: Sequence[Difference]) -> str:
    """The first few differences, for a line above the folded table."""
    told = [f"{each.label} {each.theirs} → {each.ours}" for each in rows if each.change]
    more = [f"{len(told) - _MOST_TOLD} more"] if len(told) > _MOST_TOLD else []
    return " · ".join([*told[:_MOST_TOLD], *more]) or "Every figure is the same"


def _compared(
    name: str, theirs: float, ours: float, sign: int, units: Mapping[str, str]
) -> Difference:
    def text(value: float) -> str:
        return summary.with_unit(words.figure(name, value), units.get(name))

    row = Difference(name, words.label(name), text(theirs), text(ours), "")
    step = ours - theirs
    if abs(step) <= _SAME * max(abs(ours), abs(theirs)):
        return row
    change = ("+" if step > 0 else "\N{MINUS SIGN}") + text(abs(step)).replace("%", " points")
    judged = "" if not sign else "better" if sign * step < 0 else "worse"
    return row._replace(change=change, judged=judged)
