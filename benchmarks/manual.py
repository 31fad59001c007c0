"""Writes a table into the manual, with the machine and the time that it took."""

import platform
import re
from importlib.metadata import version
from pathlib import Path

from airopt.solving.budget import available_cores

PAGE = Path(__file__).parents[1] / "docs" / "benchmarks.md"


def machine() -> str:
    return (
        f"{available_cores()} {platform.machine()} cores, Python {platform.python_version()}, "
        f"OR-Tools {version('ortools')} and HiGHS {version('highspy')}"
    )


def write(name: str, lines: list[str], seconds: float, page: Path = PAGE) -> None:
    """Replaces what stands between `<!-- NAME -->` and `<!-- end -->`."""
    block = re.compile(rf"<!-- {name} -->\n.*?<!-- end -->", re.DOTALL)
    stamp = f"One run of {max(1, round(seconds / 60))} min, on {machine()}."
    written = "\n".join([f"<!-- {name} -->", "", stamp, "", *lines, "", "<!-- end -->"])
    text, found = block.subn(lambda _: written, page.read_text())
    if found != 1:
        raise ValueError(f"{page} must have one block called {name}, and has {found}.")
    page.write_text(text)
