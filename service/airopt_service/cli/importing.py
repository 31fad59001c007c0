"""The `import` and `map` commands."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from airopt_service.cli.exits import CommandError
from airopt_service.cli.files import FileFlags, InputFiles, KindName, named_files, reads_files
from airopt_service.cli.outputs import refuse_overwriting, warn, write_out

if TYPE_CHECKING:
    from airopt.documents.kind import AnyKind


@reads_files
def import_(
    kind: KindName,
    files: InputFiles,
    flags: FileFlags,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", help="A .json, .xlsx or .zip file. Default: print the JSON."
        ),
    ] = None,
) -> None:
    """Turn a planner's files into a request, without solving it."""
    from airopt.problems.catalog import kind_named

    found = kind_named(kind)
    refuse_overwriting(output, *flags.with_inputs(files))
    reading = flags.read(found, files)
    said, request = len(reading.warnings), reading.imported()
    for warning in reading.warnings[said:]:
        warn(warning.message)
    if output and output.suffix.lower() in (".xlsx", ".zip"):
        _write_imported(found, request, output)
        return
    text = json.dumps(request, indent=2, ensure_ascii=False).encode(errors="backslashreplace")
    write_out(text + b"\n", output)


def _write_imported(kind: "AnyKind", data: dict[str, Any], output: Path) -> None:
    from pydantic import ValidationError

    from airopt.files import write_request, writing

    try:
        request = kind.request_model.model_validate(data)
    except ValidationError:  # A schedule alone, which is written so that the rest can be added.
        if output.suffix.lower() == ".xlsx":
            output.write_bytes(writing.unfinished_workbook(kind, data))
        else:
            output.write_bytes(writing.zipped(writing.unfinished_csv_files(kind, data)))
    else:
        write_request(kind, request, output)


@reads_files
def map_(
    kind: KindName,
    files: InputFiles,
    flags: FileFlags,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A new .toml file. Default: print it.")
    ] = None,
) -> None:
    """Draft a column map from an export's headers and values, with its guesses marked."""
    from airopt.files.drafting import draft_column_map
    from airopt.problems.catalog import kind_named

    if flags.column_map or flags.initial_plan or flags.reference_plan:
        raise CommandError("A map is drafted from the export alone, with no other map and no plan.")
    if output and str(output) != "-" and output.exists():  # It may hold a planner's corrections.
        raise CommandError(f"{output} exists already. Name another with --output.")
    given = [file for path in files for file in named_files(path, "standard input")]
    text = draft_column_map(kind_named(kind), given, flags.options(), flags.limits()).encode()
    write_out(text, output)
