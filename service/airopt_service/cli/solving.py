"""Commands that solve and check."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand

from airopt_service.cli.exits import NO_PLAN, CommandError
from airopt_service.cli.files import FileFlags, InputFiles, KindName, PlanOutput, reads_files
from airopt_service.cli.outputs import deliver, refuse_overwriting, require_outputs, write_table
from airopt_service.cli.report import (
    Against,
    ReportFile,
    name_of,
    read_baseline,
    require_report_file,
    write_report,
)

if TYPE_CHECKING:
    from rich.console import Console

    from airopt import Solution
    from airopt.documents.kind import AnyKind

TimeLimit = Annotated[float | None, typer.Option(help="Seconds, in place of the request's own.")]
Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", help="Write the JSON here. Default: standard output, if piped."),
]

_EXAMPLE = (
    "airopt example {kind} -o day.xlsx",
    "airopt solve {kind} day.xlsx --report plan.html --plan-output plan.xlsx",
    "airopt check {kind} day.xlsx --plan plan.xlsx --report checked.html",
)


class ListsKinds(TyperCommand):
    """Ends its help with the kinds and an example. Only then does the catalog need loading."""

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        from airopt.problems.catalog import KINDS

        with formatter.section("Kinds"):
            formatter.write_dl([(each.name, each.summary) for each in KINDS.values()])
        with formatter.section("Example"):
            for line in _EXAMPLE:
                formatter.write(f"  {line.format(kind=next(iter(KINDS)))}\n")


@reads_files
def solve(
    kind: KindName,
    files: InputFiles,
    flags: FileFlags,
    time_limit: TimeLimit = None,
    output: Output = None,
    report: ReportFile = None,
    plan_output: PlanOutput = None,
) -> None:
    """Solve a request here, with no server.

    Ctrl-C keeps the best plan. Exit status: 0 with a plan, 1 without one, 2 for bad input.
    """
    from airopt.problems.catalog import kind_named
    from airopt_service.cli.local import solve_here

    found = kind_named(kind)
    reading = flags.read(found, files)
    _limit_time(reading.data, time_limit)
    parsed = reading.request(found)
    refuse_overwriting(output, *files, flags.column_map)
    require_outputs(output, plan_output, flags.with_inputs(files))
    require_report_file(report, output, plan_output, *flags.with_inputs(files))
    solution = solve_here(found, parsed)
    _conclude(found, reading.data, solution, name_of(files), output, report, plan_output)


@reads_files
def submit(
    kind: KindName,
    files: InputFiles,
    flags: FileFlags,
    url: Annotated[
        str, typer.Option(envvar="AIROPT_URL", help="The service.")
    ] = "http://127.0.0.1:8000",
    api_key: Annotated[
        str | None, typer.Option(envvar="AIROPT_API_KEY", help="Better given in AIROPT_API_KEY.")
    ] = None,
    priority: Annotated[str | None, typer.Option(help="low, normal or urgent.")] = None,
    name: Annotated[str | None, typer.Option(help="A name to find the job by.")] = None,
    label: Annotated[list[str] | None, typer.Option(help="KEY:VALUE; it may be repeated.")] = None,
    time_limit: TimeLimit = None,
    output: Output = None,
    report: ReportFile = None,
    plan_output: PlanOutput = None,
) -> None:
    """Solve a request through a running service.

    Ctrl-C keeps the best plan. Exit status: 0 with a plan, 1 without one, 2 for bad input.
    """
    from airopt.problems.catalog import kind_named
    from airopt_service.cli.remote import Remote

    found = kind_named(kind)
    reading = flags.read(found, files)
    _limit_time(reading.data, time_limit)
    refuse_overwriting(output, *files, flags.column_map)
    require_outputs(output, plan_output, flags.with_inputs(files))
    require_report_file(report, output, plan_output, *flags.with_inputs(files))
    # The service validates it, since its limits may be above the usual ones.
    with reading.placing_faults():
        solution = Remote(url, api_key).solve(
            found, reading.data, priority=priority, name=name, label=label
        )
    _conclude(found, reading.data, solution, name_of(files), output, report, plan_output)


@reads_files
def check(
    kind: KindName,
    files: InputFiles,
    flags: FileFlags,
    plan: Annotated[
        Path | None,
        typer.Option(help="The plan, as a table or JSON, where FILE holds only the problem."),
    ] = None,
    output: Output = None,
    report: Annotated[
        Path | None, typer.Option(help="Also draw the plan here, with its violations marked.")
    ] = None,
    against: Against = None,
) -> None:
    """Judge a plan, or only validate a problem.

    Exit status: 0 if it is valid, 1 if the plan breaks a rule, 2 for bad input.
    """
    from airopt.documents.judging import judge
    from airopt.problems.catalog import kind_named
    from airopt.reports import render_check
    from airopt_service.cli.display import show_check

    found = kind_named(kind)
    if against and not report:
        raise CommandError("--against compares two plans on a page. Name it with --report.")
    checked = flags.read(found, files, plan, check=True).check_request(found)
    result, baseline = judge(found, checked), read_baseline(found, files, flags, against)
    refuse_overwriting(output, *flags.with_inputs(files), plan, against)
    require_outputs(output, None, ())
    require_report_file(report, output, plan, against, *flags.with_inputs(files))
    deliver(result, output, lambda console: show_check(console, result))
    if report:
        name = name_of([plan] if plan else files)
        page = render_check(found, checked, result, name=name, baseline=baseline)
        report.write_bytes(page.encode())
    if not result.valid:
        raise typer.Exit(NO_PLAN)


def _limit_time(request: dict[str, Any], seconds: float | None) -> None:
    options = request.get("options") or {}
    # Options of another shape are left for validation to describe.
    if seconds is not None and isinstance(options, dict):
        request["options"] = {**options, "time_limit_seconds": seconds}


def _conclude(
    kind: "AnyKind",
    request: dict[str, Any],
    solution: "Solution[Any, Any]",
    name: str | None,
    output: Path | None,
    report: Path | None,
    table: Path | None,
) -> None:
    from airopt.reports.page import answer_of
    from airopt_service.cli.display import show_answer, show_how_to_keep, show_solution

    def show(console: "Console") -> None:
        show_answer(console, answer_of(kind, kind.request_model.model_validate(request), solution))
        show_solution(console, solution)
        if solution.plan is not None and sys.stdout.isatty() and not (output or report or table):
            show_how_to_keep(console)

    deliver(solution, output, show)
    write_report(report, kind, request, solution, name)
    write_table(table, kind, request, solution)
    if solution.plan is None:
        raise typer.Exit(NO_PLAN)
