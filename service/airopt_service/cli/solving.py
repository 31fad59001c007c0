"""Commands that solve and check."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from airopt_service.cli.exits import NO_PLAN
from airopt_service.cli.report import ReportFile, require_report_file, write_report

if TYPE_CHECKING:
    from airopt import Solution

KindName = Annotated[
    str, typer.Argument(metavar="KIND", help="The kind of problem; `airopt example` lists them.")
]
RequestFile = Annotated[Path, typer.Argument(help="The request; - reads standard input.")]
TimeLimit = Annotated[float | None, typer.Option(help="Seconds, in place of the request's own.")]
Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", help="Write the JSON here. Default: standard output, if piped."),
]


def solve(
    kind: KindName,
    request: RequestFile,
    time_limit: TimeLimit = None,
    output: Output = None,
    report: ReportFile = None,
) -> None:
    """Solve a request here, with no server.

    Ctrl-C keeps the best plan. Exit status: 0 with a plan, 1 without one, 2 for bad input.
    """
    from airopt.documents.validation import parse_request
    from airopt.problems.catalog import kind_named
    from airopt_service.cli.inputs import load_request
    from airopt_service.cli.local import solve_here
    from airopt_service.cli.outputs import require_writable

    found = kind_named(kind)
    parsed = parse_request(found, load_request(found, request, time_limit_seconds=time_limit))
    require_writable(output)
    require_report_file(report, request, output)
    _conclude(solve_here(found, parsed), output, partial(write_report, report, found, parsed))


def submit(
    kind: KindName,
    request: RequestFile,
    url: Annotated[
        str, typer.Option(envvar="AIROPT_URL", help="The service.")
    ] = "http://127.0.0.1:8000",
    api_key: Annotated[
        str | None, typer.Option(envvar="AIROPT_API_KEY", help="Better given in AIROPT_API_KEY.")
    ] = None,
    time_limit: TimeLimit = None,
    output: Output = None,
    report: ReportFile = None,
) -> None:
    """Solve a request through a running service.

    Ctrl-C keeps the best plan. Exit status: 0 with a plan, 1 without one, 2 for bad input.
    """
    from airopt.problems.catalog import kind_named
    from airopt_service.cli.inputs import load_request
    from airopt_service.cli.outputs import require_writable
    from airopt_service.cli.remote import Remote

    found = kind_named(kind)
    data = load_request(found, request, time_limit_seconds=time_limit)
    require_writable(output)
    require_report_file(report, request, output)
    solution = Remote(url, api_key).solve(found, data)
    _conclude(solution, output, partial(write_report, report, found, data))


def check(
    kind: KindName,
    file: Annotated[Path, typer.Argument(help="Holds {problem, plan}; - reads standard input.")],
    plan: Annotated[
        Path | None, typer.Option(help="A plan or a solution, where FILE holds only the request.")
    ] = None,
    output: Output = None,
) -> None:
    """Judge a plan, or only validate a problem.

    Exit status: 0 if it is valid, 1 if the plan breaks a rule, 2 for bad input.
    """
    from airopt.documents.judging import judge
    from airopt.documents.validation import parse_check_request
    from airopt.problems.catalog import kind_named
    from airopt_service.cli.display import show_check
    from airopt_service.cli.inputs import load_check_request
    from airopt_service.cli.outputs import deliver

    found = kind_named(kind)
    result = judge(found, parse_check_request(found, load_check_request(found, file, plan)))
    deliver(result, output, lambda console: show_check(console, result))
    if not result.valid:
        raise typer.Exit(NO_PLAN)


def _conclude(
    solution: "Solution[Any, Any]",
    output: Path | None,
    draw: Callable[["Solution[Any, Any]"], None],
) -> None:
    from airopt_service.cli.display import show_solution
    from airopt_service.cli.outputs import deliver

    deliver(solution, output, lambda console: show_solution(console, solution))
    draw(solution)
    if solution.plan is None:
        raise typer.Exit(NO_PLAN)
