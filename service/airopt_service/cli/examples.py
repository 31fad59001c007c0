"""The bundled requests."""

import sys
from typing import Annotated

import typer


def example(
    kind: Annotated[str | None, typer.Argument(help="Leave out to list all examples.")] = None,
    name: Annotated[str | None, typer.Argument(help="Default: the kind's first.")] = None,
) -> None:
    """Print a request that is ready to solve."""
    from importlib.resources import files

    import airopt
    from airopt.problems.catalog import KINDS, kind_named

    if kind is None:
        for each in KINDS.values():
            print(f"{each.name}: {each.summary}")
            for known, description in each.examples.items():
                print(f"  {known}: {description}")
        return
    found = kind_named(kind)
    name = next(iter(found.examples)) if name is None else name
    airopt.example(found, name)  # refuses an unknown name
    # The file itself, which is laid out for reading.
    sys.stdout.buffer.write((files(found.package) / "examples" / f"{name}.json").read_bytes())
    sys.stdout.buffer.flush()
