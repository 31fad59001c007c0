"""Where a command's documents go, and the checks that they overwrite nothing that it reads."""

import errno
import os
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from airopt_service.cli.exits import CommandError
from airopt_workers.text import printable

if TYPE_CHECKING:
    from pydantic import BaseModel
    from rich.console import Console

    from airopt import Solution
    from airopt.documents.kind import AnyKind


def require_writable(output: Path | None) -> None:
    """Finds out before the solve, not after it."""
    if output is None or str(output) == "-":
        return
    if output.is_dir():
        problem = errno.EISDIR
    elif not output.parent.is_dir():
        problem = errno.ENOENT
    elif not os.access(output if output.exists() else output.parent, os.W_OK):
        problem = errno.EACCES
    else:
        return
    raise OSError(problem, os.strerror(problem), str(output))


def require_outputs(output: Path | None, table: Path | None, inputs: Sequence[Path]) -> None:
    """Finds out before the solve that the JSON and the table each have a place of their own."""
    from airopt.files.paths import plan_format

    if output and output.suffix.lower() in (".csv", ".xlsx"):
        raise CommandError("--output writes JSON. A table is written by --plan-output.")
    require_writable(output)
    if table:
        plan_format(table)
        if any(each.resolve() == table.resolve() for each in inputs):
            raise CommandError(f"--plan-output would overwrite {table}, which this command reads.")
        require_writable(table)


def refuse_overwriting(output: Path | None, *inputs: Path | None) -> None:
    read = (each.resolve() for each in inputs if each and str(each) != "-")
    if output and output.resolve() in read:
        raise CommandError(f"--output would overwrite {output}, which this command reads.")


def write_table(
    table: Path | None, kind: "AnyKind", request: Mapping[str, Any], solution: "Solution[Any, Any]"
) -> None:
    from airopt.files.paths import write_plan

    if table and solution.plan is None:
        warn(f"There is no plan, so {table} was not written.")
    elif table:
        write_plan(kind, kind.problem.model_validate(request["problem"]), solution.plan, table)


def write_out(data: bytes, output: Path | None = None) -> None:
    """To the file or, with none or `-`, to standard output."""
    if output and str(output) != "-":
        output.write_bytes(data)
    else:
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()


def warn(message: str) -> None:
    print(f"warning: {printable(message)}", file=sys.stderr)


def deliver(document: "BaseModel", output: Path | None, show: Callable[["Console"], None]) -> None:
    """JSON goes to the file, or to a pipe. A person gets the summary that `show` prints."""
    text = document.model_dump_json(indent=2).encode() + b"\n"
    piped = str(output) == "-" or (output is None and not sys.stdout.isatty())
    if piped or output:
        write_out(text, output)
    if not piped or sys.stderr.isatty():
        show(plain_console(stderr=piped))


def plain_console(*, stderr: bool = False) -> "Console":
    """It reads no markup or emoji codes in what it prints."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)
