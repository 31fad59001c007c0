"""What a person at a terminal sees. Every cell is plain text, whatever the user's ids hold."""

import sys
import time
from collections.abc import Iterator, Sequence
from typing import Any

from pydantic import BaseModel
from rich import box
from rich.console import Console
from rich.live import Live
from rich.table import Table
from rich.text import Text

from airopt.documents.base import Note
from airopt.documents.solution import CheckResult, ObjectiveValue, Solution
from airopt.reports.parts import Answer
from airopt_service.cli.outputs import plain_console
from airopt_workers.job import JobProgress
from airopt_workers.text import printable

_MOST_ROWS = 20
_MOST_NESTED = 6
_COLOURS = {"optimal": "green", "feasible": "yellow"}


class ProgressLine:
    """Time, best value and gap on standard error, if that is a terminal."""

    def __init__(self, phase: str) -> None:
        self.phase = phase
        self.progress: JobProgress | None = None
        self._started = time.monotonic()
        self._live = Live(
            console=plain_console(stderr=True),
            get_renderable=self._line,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )

    def __enter__(self) -> "ProgressLine":
        if sys.stderr.isatty():
            self._live.start(refresh=True)
        return self

    def __exit__(self, *_: object) -> None:
        self._live.stop()

    def _line(self) -> Text:
        parts = [f"{time.monotonic() - self._started:5.1f} s", self.phase]
        if best := self.progress:
            parts += [f"{each.name} {_shown(each.value)}" for each in best.objectives]
            parts.append(f"front of {best.front_points}" if best.front_points else _gap(best.gap))
        return Text(printable("  ".join(parts)), no_wrap=True, overflow="ellipsis")


def show_answer(console: Console, answer: Answer) -> None:
    console.print(Text(printable(answer.sentence), "bold yellow" if answer.undone else "bold"))
    if answer.why:
        console.print(Text(printable(answer.why)))


def show_how_to_keep(console: Console) -> None:
    console.print()
    console.print(Text("The plan was not saved. To keep it, run this again with one of:"))
    console.print(Text("  --plan-output plan.xlsx   a table"))
    console.print(Text("  --report plan.html        a page with its picture"))
    console.print(Text("  -o solution.json          everything, for `airopt report`"))


def show_solution(console: Console, solution: Solution[Any, Any]) -> None:
    reason = (solution.stop_reason or "interrupted").replace("_", " ")
    console.print(
        Text.assemble(
            f"{solution.kind}: ",
            (solution.status, f"bold {_COLOURS.get(solution.status, 'red')}"),
            printable(
                f" ({reason}) in {solution.solver.seconds:.2f} s by {solution.solver.method}"
            ),
        )
    )
    rows = [[each.name, each.value, each.bound, _percent(each.gap)] for each in solution.objectives]
    if total := solution.weighted:
        rows.append(["weighted sum", total.value, total.bound, _percent(total.gap)])
    _table(console, ["Objective", "Value", "Bound", "Gap"], rows)
    front = [[p.rank, p.score, *(each.value for each in p.objectives)] for p in solution.front]
    _table(console, ["Rank", "Score", *_names(solution.objectives)], front[:_MOST_ROWS])
    _table(console, ["KPI", "Value"], list(_kpi_rows(solution.kpis)))
    _notes(console, "conflict", solution.conflict)
    _notes(console, "warning", solution.warnings)


def show_check(console: Console, result: CheckResult[Any]) -> None:
    subject = "plan" if result.kpis else "problem"
    verdict = "is valid" if result.valid else f"has {len(result.violations):,} violation(s)"
    console.print(Text(f"The {subject} {verdict}.", "bold green" if result.valid else "bold red"))
    _notes(console, "violation", result.violations)
    _table(console, ["Objective", "Value"], [[each.name, each.value] for each in result.objectives])
    _table(console, ["KPI", "Value"], list(_kpi_rows(result.kpis)))
    _notes(console, "warning", result.warnings)


def _names(objectives: Sequence[ObjectiveValue]) -> list[str]:
    return [each.name for each in objectives]


def _kpi_rows(kpis: BaseModel | None) -> Iterator[list[object]]:
    """Single figures and short lists of them; long tables are left to the document."""
    for name, value in (kpis.model_dump(mode="json") if kpis else {}).items():
        inner = list(value.values()) if isinstance(value, dict) else value
        if not isinstance(inner, list):
            yield from [[name, value]] if value is not None else ()
        elif not inner or len(inner) > _MOST_NESTED or isinstance(inner[0], dict | list):
            continue
        elif isinstance(value, list):
            yield [name, ", ".join(map(_shown, value))]
        else:
            flat = ((k, v) for k, v in value.items() if not isinstance(v, dict | list | None))
            yield from ([f"{name}.{key}", each] for key, each in flat)


def _table(console: Console, heads: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    if not rows:
        return
    table = Table(box=box.SIMPLE_HEAD, show_edge=False)
    for position, head in enumerate(heads):
        table.add_column(Text(printable(head)), justify="right" if position else "left")
    for row in rows:
        table.add_row(*(Text(printable(_shown(cell))) for cell in row))
    console.print()
    console.print(table)


def _notes(console: Console, label: str, notes: Sequence[Note]) -> None:
    for note in notes[:_MOST_ROWS]:
        console.print(Text.assemble((f"{label}: ", "bold"), printable(note.message)))
    if len(notes) > _MOST_ROWS:
        console.print(Text(f"... and {len(notes) - _MOST_ROWS:,} more in the document."))


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{value:,.2f}".removesuffix(".00") if abs(value) >= 100 else f"{value:.4g}"
    return "-" if value is None else str(value)


def _percent(gap: float | None) -> str | None:
    return None if gap is None else f"{gap:.2%}"


def _gap(gap: float | None) -> str:
    return f"gap {_percent(gap) or 'unknown'}"
