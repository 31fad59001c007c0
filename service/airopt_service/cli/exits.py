"""How a command ends when it cannot do its work."""

import sys
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec

import typer

from airopt_workers.text import printable

Parameters = ParamSpec("Parameters")

NO_PLAN = 1
BAD_INPUT = 2


class CommandError(Exception):
    def __init__(self, *lines: str, status: int = BAD_INPUT) -> None:
        super().__init__(*lines)
        self.lines, self.status = lines, status


def clear_errors(command: Callable[Parameters, None]) -> Callable[Parameters, None]:
    """Turns a foreseen error into plain lines on standard error and an exit status."""

    @wraps(command)
    def guarded(*arguments: Parameters.args, **options: Parameters.kwargs) -> None:
        try:
            command(*arguments, **options)
        except (typer.Exit, BrokenPipeError):
            raise
        except Exception as error:
            if (known := _foreseen(error)) is None:
                raise
            for line in known.lines:
                print(f"error: {printable(line)}", file=sys.stderr)
            raise typer.Exit(known.status) from None

    return guarded


def _foreseen(error: Exception) -> CommandError | None:
    if isinstance(error, CommandError):
        return error
    if isinstance(error, OSError) and error.filename:
        return CommandError(f"{error.filename}: {error.strerror}.")

    from airopt import InputError, SolverError
    from airopt_service.listening import StartError

    if isinstance(error, InputError):
        return CommandError(*(str(InputError([each])) for each in error.faults))
    if isinstance(error, StartError | PermissionError):
        return CommandError(str(error))
    if isinstance(error, SolverError):
        return CommandError(str(error), status=NO_PLAN)
    return None
