"""The bundled requests."""

import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

from airopt_service.cli.files import write_template


def example(
    kind: Annotated[str | None, typer.Argument(help="Leave out to list all examples.")] = None,
    name: Annotated[str | None, typer.Argument(help="Default: the kind's first.")] = None,
    format_: Annotated[
        Literal["json", "xlsx", "csv"],
        typer.Option("--format", help="xlsx and csv give a filled template."),
    ] = "json",
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The file or, for csv, the folder.")
    ] = None,
    blank: Annotated[
        bool, typer.Option("--blank", help="A workbook or CSV files with nothing filled in.")
    ] = False,
) -> None:
    """Print a request that is ready to solve, or write it as tables."""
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
    if blank:
        write_template(found, None, "csv" if format_ == "csv" else "xlsx", output)
        return
    name = next(iter(found.examples)) if name is None else name
    airopt.example(found, name)  # refuses an unknown name
    if format_ != "json" or (output and output.suffix.lower() == ".xlsx"):
        write_template(found, name, "csv" if format_ == "csv" else "xlsx", output)
        return
    # The file itself, which is laid out for reading.
    text = (files(found.package) / "examples" / f"{name}.json").read_bytes()
    if output and str(output) != "-":
        output.write_bytes(text)
    else:
        sys.stdout.buffer.write(text)
        sys.stdout.buffer.flush()
