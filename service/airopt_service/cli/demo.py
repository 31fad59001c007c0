"""The whole service at work, with nothing to set up and nothing left behind."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from airopt_service.cli.exits import NO_PLAN
from airopt_service.cli.serving import interrupt_once


def demo(
    kinds: Annotated[list[str] | None, typer.Argument(help="Default: every kind.")] = None,
) -> None:
    """Start a private service, and solve an example of each kind."""
    from airopt import example
    from airopt.problems.catalog import KINDS, kind_named
    from airopt_service.cli.display import show_solution
    from airopt_service.cli.outputs import plain_console
    from airopt_service.cli.remote import Remote
    from airopt_service.launcher.supervisor import Supervisor
    from airopt_service.settings import Settings

    chosen, console = [kind_named(name) for name in kinds or KINDS], plain_console()
    # The user's own service, keys and limits have no part in this one.
    own = {f"AIROPT_{name.upper()}" for name in Settings.model_fields}
    environment = {name: value for name, value in os.environ.items() if name.upper() not in own}
    environment |= {"AIROPT_LOG_LEVEL": "error", "AIROPT_LOG_FORMAT": "text"}
    environment["AIROPT_PRELOAD"] = "false"  # each job compiles only what it needs, and says so
    interrupt_once()
    with TemporaryDirectory(prefix="airopt-demo-") as folder:
        settings = Settings.model_construct(port=0, data_dir=Path(folder))
        with Supervisor(settings, environment) as service:
            service.wait_until_ready()
            console.print(f"Started a private airopt at {service.url}")
            for kind in chosen:
                name, description = next(iter(kind.examples.items()))
                console.print()
                console.rule(f"POST /v1/{kind.name}/jobs")
                console.print(f"{name}: {description}\n")
                solution = Remote(service.url).solve(kind, example(kind))
                show_solution(console, solution)
                if solution.stop_reason == "cancelled":
                    raise KeyboardInterrupt
                if solution.plan is None:
                    raise typer.Exit(NO_PLAN)
    console.print("\nStopped. `airopt serve` starts a service that stays.")
