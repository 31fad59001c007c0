"""The bundled requests."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from airopt_service.cli.exits import CommandError
from airopt_service.cli.outputs import write_out
from airopt_workers.text import printable

if TYPE_CHECKING:
    from airopt.documents.kind import AnyKind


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
        _write_template(found, None, "csv" if format_ == "csv" else "xlsx", output)
        return
    name = next(iter(found.examples)) if name is None else name
    airopt.example(found, name)  # refuses an unknown name
    if format_ != "json" or (output and output.suffix.lower() == ".xlsx"):
        _write_template(found, name, "csv" if format_ == "csv" else "xlsx", output)
        return
    # The file itself, which is laid out for reading.
    text = (files(found.package) / "examples" / f"{name}.json").read_bytes()
    write_out(text, output)


def _write_template(kind: "AnyKind", name: str | None, format_: str, output: Path | None) -> None:
    """A bundled request, or with no name a blank form, as a workbook or a folder.

    A pipe gets the workbook, or a zip for `-`.
    """
    import airopt
    from airopt.documents.validation import parse_request
    from airopt.files import paths, writing

    request = parse_request(kind, airopt.example(kind, name)) if name else None
    as_workbook = format_ == "xlsx"
    if str(output) == "-" or (as_workbook and output is None and not sys.stdout.isatty()):
        if as_workbook:
            data = (
                writing.request_workbook(kind, request) if request else writing.blank_workbook(kind)
            )
        elif request:
            data = writing.zipped(writing.request_csv_files(kind, request))
        else:
            data = writing.zipped(writing.blank_csv_files(kind))
        write_out(data)
        return
    if output is None:
        output = Path(f"{kind.name}-{name or 'blank'}" + (".xlsx" if as_workbook else ""))
        if output.exists():
            raise CommandError(f"{output} exists already. Name another with --output.")
    if as_workbook != (output.suffix.lower() == ".xlsx") or output.suffix.lower() == ".csv":
        raise CommandError("--format xlsx writes an .xlsx file, and csv a folder or a .zip file.")
    if request:
        paths.write_request(kind, request, output)
    else:
        paths.write_blank(kind, output)
    print(f"Wrote {printable(str(output))}", file=sys.stderr)
