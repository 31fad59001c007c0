"""The `--report` option of the commands that solve."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from airopt_service.cli.exits import CommandError

if TYPE_CHECKING:
    from airopt import Solution
    from airopt.documents.kind import AnyKind

ReportFile = Annotated[
    Path | None, typer.Option(help="Also write the plan here, as one self-contained HTML page.")
]


def require_report_file(report: Path | None, *others: Path | None) -> None:
    """Finds out before the solve that the page has a place, and that it overwrites no `others`."""
    from airopt_service.cli.outputs import require_writable

    if report is None:
        return
    if str(report) == "-":
        raise CommandError("--report needs a file's name: standard output is for the solution.")
    if any(other and other.resolve() == report.resolve() for other in others):
        raise CommandError(f"--report would overwrite {report}, which this command also uses.")
    require_writable(report)


def write_report(
    report: Path | None, kind: "AnyKind", request: object, solution: "Solution[Any, Any]"
) -> None:
    """`request` has been accepted, perhaps by a service whose limits are above the usual ones."""
    if report:
        from airopt.reports import render_page

        page = render_page(kind, kind.request_model.model_validate(request), solution)
        report.write_bytes(page.encode())
