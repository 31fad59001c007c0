"""Where a command's document goes."""

import errno
import os
import sys
from collections.abc import Callable
from pathlib import Path

from pydantic import BaseModel
from rich.console import Console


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


def deliver(document: BaseModel, output: Path | None, show: Callable[[Console], None]) -> None:
    """JSON goes to the file, or to a pipe. A person gets the summary that `show` prints."""
    text = document.model_dump_json(indent=2).encode() + b"\n"
    piped = str(output) == "-" or (output is None and not sys.stdout.isatty())
    if piped:
        sys.stdout.buffer.write(text)
        sys.stdout.buffer.flush()
    elif output:
        output.write_bytes(text)
    if not piped or sys.stderr.isatty():
        show(plain_console(stderr=piped))


def plain_console(*, stderr: bool = False) -> Console:
    """It reads no markup or emoji codes in what it prints."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)
