"""The `report` command, and the `--report` option of the others."""

import io
import sys
from collections.abc import Sequence
from contextlib import redirect_stderr
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from airopt_service.cli.exits import CommandError
from airopt_service.cli.files import FileFlags, InputFiles, KindName, PlanOutput, reads_files
from airopt_service.cli.outputs import require_outputs, require_writable, write_out
from airopt_workers.text import printable

if TYPE_CHECKING:
    from airopt import Solution
    from airopt.documents.kind import AnyKind
    from airopt.reports import Baseline

ReportFile = Annotated[
    Path | None, typer.Option(help="Also write the plan here, as one self-contained HTML page.")
]
Against = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Compare with this plan: a saved solution, or a table."),
]


@reads_files
def report(
    kind: KindName,
    files: InputFiles,
    solution: Annotated[
        Path, typer.Argument(metavar="SOLUTION", help="The JSON that `solve -o` wrote for FILE.")
    ],
    flags: FileFlags,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "--report",
            "-o",
            help="Write the page here. Default: standard output if piped, or else beside SOLUTION.",
        ),
    ] = None,
    against: Against = None,
    plan_output: PlanOutput = None,
    rank: Annotated[
        int, typer.Option(min=1, help="Which plan of a front --plan-output writes.")
    ] = 1,
) -> None:
    """Draw a saved solution, or write one of its plans as a table."""
    from airopt.documents.json_text import read_json
    from airopt.files.paths import write_plan
    from airopt.problems.catalog import kind_named
    from airopt.reports import render_page
    from airopt.reports.entry import solution_for

    found = kind_named(kind)
    if rank > 1 and not plan_output:
        raise CommandError("--rank chooses the plan for --plan-output. The page shows them all.")
    request = flags.read(found, files).request(found)
    saved = sys.stdin.buffer.read() if str(solution) == "-" else solution.read_bytes()
    solved = solution_for(found, request, read_json(saved))
    baseline = read_baseline(found, files, flags, against)
    inputs = [*flags.with_inputs(files), solution, *filter(None, [against])]
    if output is None and not plan_output:
        output = _usual_place(solution)
    require_outputs(None, plan_output, inputs)
    require_report_file(None if str(output) == "-" else output, plan_output, *inputs)
    if plan_output:
        write_plan(found, request.problem, ranked(solved, rank), plan_output)
    if output is None:
        return
    page = render_page(found, request, solved, name=name_of(files), baseline=baseline).encode()
    write_out(page, output)
    if str(output) != "-":
        print(f"Wrote {printable(str(output))}", file=sys.stderr)


def _usual_place(solution: Path) -> Path:
    if not sys.stdout.isatty():
        return Path("-")
    place = Path("plan.html") if str(solution) == "-" else solution.with_suffix(".html")
    if place.exists():
        raise CommandError(f"{place} exists already. Name the page with --output.")
    return place


def ranked(solution: "Solution[Any, Any]", rank: int) -> Any:
    if solution.plan is None:
        raise CommandError(f"The solution has no plan: its status is {solution.status}.")
    plans = [point.plan for point in solution.front] or [solution.plan]
    if rank > len(plans):
        raise CommandError(f"The solution has no plan of rank {rank}; the last is {len(plans)}.")
    return plans[rank - 1]


def name_of(files: Sequence[Path]) -> str | None:
    """What a page calls its input: the files' names, without the folders that hold them."""
    from airopt.documents.phrases import listed

    names = [each.absolute().name for each in files if str(each) != "-"]
    # A file's name need not be Unicode.
    return listed(names).encode(errors="replace").decode() or None


def read_baseline(
    kind: "AnyKind", files: Sequence[Path], flags: FileFlags, against: Path | None
) -> "Baseline | None":
    from airopt.reports import Baseline

    if against is None:
        return None
    if any(str(each) == "-" for each in files):
        raise CommandError("--against needs the problem in a file, not on standard input.")
    # A plan's table is read together with its problem, whose warnings have been printed once.
    with redirect_stderr(io.StringIO()):
        checked = flags.read(kind, files, against, check=True).check_request(kind)
    name = name_of([against]) or "the other plan"
    return Baseline.of(kind, name, checked.problem, checked.plan, checked.reference_plan)


def require_report_file(report: Path | None, *others: Path | None) -> None:
    """Finds out before the solve that the page has a place, and that it overwrites no `others`."""
    if report is None:
        return
    if str(report) == "-":
        raise CommandError("--report needs a file's name: standard output is for the solution.")
    if any(other and other.resolve() == report.resolve() for other in others):
        raise CommandError(f"--report would overwrite {report}, which this command also uses.")
    require_writable(report)


def write_report(
    report: Path | None,
    kind: "AnyKind",
    request: object,
    solution: "Solution[Any, Any]",
    name: str | None = None,
) -> None:
    """`request` has been accepted, perhaps by a service whose limits are above the usual ones."""
    if report:
        from airopt.reports import render_page

        page = render_page(kind, kind.request_model.model_validate(request), solution, name=name)
        report.write_bytes(page.encode())
