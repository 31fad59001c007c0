"""The `airopt` command. Each command imports what it needs when it runs, so that all start fast."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Annotated

import typer

from airopt_service.cli import demo, examples, importing, lines, report, serving, solving, tools
from airopt_service.cli.exits import clear_errors

app = typer.Typer(
    help="Airline planning: solve and check plans here, or through a service.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,  # they would print local variables, which hold secrets
    rich_markup_mode=None,
)

_COMMANDS: tuple[Callable[..., None], ...] = (
    *(solving.solve, solving.check, solving.submit, report.report, lines.lines),
    *(importing.import_, importing.map_, examples.example, demo.demo),
    *(serving.serve, serving.api, serving.worker, serving.worker_alive, tools.warm, tools.openapi),
)
for command in _COMMANDS:
    cls = solving.ListsKinds if command in (solving.solve, solving.check, solving.submit) else None
    app.command(command.__name__.strip("_").replace("_", "-"), cls=cls)(clear_errors(command))


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"airopt {version('airopt')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Print the release."),
    ] = False,
) -> None:
    pass


def main() -> None:
    try:
        app(prog_name="airopt")
    except SystemExit as leaving:
        _leave_late_search(leaving.code if isinstance(leaving.code, int) else 0)
        raise


def _leave_late_search(status: int) -> None:
    """A presolve can outlast its answer by minutes, and Python would wait for it at exit."""
    runner = sys.modules.get("airopt.solving.runner")
    if runner and not runner.join_late_searches(0.1):
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError):
                stream.flush()
        os._exit(status)
