"""The flags and commands for planners' own files."""

import inspect
import json
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from airopt_service.cli.exits import CommandError
from airopt_workers.text import printable

if TYPE_CHECKING:
    from airopt import Solution
    from airopt.documents.kind import AnyKind
    from airopt.files.formats.sources import File
    from airopt.files.options import ImportOptions, Limits
    from airopt.files.reading import Reading

KindName = Annotated[
    str, typer.Argument(metavar="KIND", help="The kind of problem; `airopt example` lists them.")
]
InputFiles = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILE...",
        help="JSON, workbooks, CSV files or their folder, SSIM files; - reads standard input.",
    ),
]
PlanOutput = Annotated[
    Path | None, typer.Option(help="Also write the plan here, as a .csv or .xlsx table.")
]


def _flag(help_: str, metavar: str, *names: str) -> Any:
    return typer.Option(*names, help=help_, metavar=metavar)


@dataclass(frozen=True)
class FileFlags:
    """The flags of every command that reads files."""

    column_map: Annotated[Path | None, _flag("A TOML map of an export's headers.", "FILE")] = None
    encoding: Annotated[str | None, _flag("The code page of non-Unicode files.", "NAME")] = None
    date_order: Annotated[str | None, _flag("How to read 03/04/2027.", "dmy|mdy|ymd")] = None
    decimal: Annotated[str | None, _flag("The decimal mark in 1,234.", "point|comma")] = None
    date: Annotated[str | None, _flag("The day of times that have none.", "YYYY-MM-DD")] = None
    from_date: Annotated[str | None, _flag("Keep flights from this day on.", "YYYY-MM-DD")] = None
    to_date: Annotated[str | None, _flag("Keep flights up to this day.", "YYYY-MM-DD")] = None
    airport: Annotated[str | None, _flag("The airport to take from SSIM or legs.", "IATA")] = None
    clock: Annotated[str | None, _flag("The clock of plain times.", "local|utc|timezone")] = None
    durations: Annotated[str | None, _flag("How to read a length 0130.", "minutes|hhmm")] = None
    min_ground_minutes: Annotated[int | None, _flag("The shortest turn to link (30).", "N")] = None
    lone_leg_minutes: Annotated[int | None, _flag("A lone leg's stay (45).", "N")] = None
    set: Annotated[list[str] | None, _flag("A setting, such as timezone=UTC.", "NAME=VALUE")] = None
    initial_plan: Annotated[Path | None, _flag("A warm start: a table or JSON.", "FILE")] = None
    reference_plan: Annotated[Path | None, _flag("The plan in force.", "FILE")] = None
    max_unpacked_mib: Annotated[int, _flag("The most that archives may unpack to.", "N")] = 32

    def options(self) -> "ImportOptions":
        from airopt.files.options import ImportOptions

        return ImportOptions.of({name: getattr(self, name) for name in ImportOptions.model_fields})

    def limits(self) -> "Limits":
        from airopt.files.options import Limits

        return Limits(unpacked_bytes=self.max_unpacked_mib * 2**20)

    def read(
        self, kind: "AnyKind", paths: Sequence[Path], plan: Path | None = None, check: bool = False
    ) -> "Reading":
        """Also tells the user at once what was left out."""
        from airopt.files.formats.sources import File
        from airopt.files.reading import Reading

        files = [file for path in paths for file in _files_at(path, "standard input.json")]
        if self.column_map:
            name = self.column_map.name.removesuffix(".toml") + ".toml"
            files.append(File(name, self.column_map.read_bytes()))
        roles = {"plan": plan, "initial_plan": self.initial_plan}
        roles["reference_plan"] = self.reference_plan
        reading = Reading(
            kind,
            files,
            self.options(),
            plans={role: _files_at(path, "standard input") for role, path in roles.items() if path},
            to_check=check,
            limits=self.limits(),
        )
        for warning in reading.warnings:
            _warn(warning.message)
        return reading

    def with_inputs(self, paths: Sequence[Path]) -> list[Path]:
        """Every file that is read, so that no output overwrites one."""
        named = filter(None, (*paths, self.column_map, self.initial_plan, self.reference_plan))
        inside = (each for path in paths for each in path.glob("*") if each.stem != "plan")
        return [*named, *(each for each in inside if each.suffix.lower() in (".csv", ".xlsx"))]


def _warn(message: str) -> None:
    print(f"warning: {printable(message)}", file=sys.stderr)


def _files_at(path: Path, name_of_stdin: str) -> "list[File]":
    from airopt.files.formats.sources import File, files_at

    return [File(name_of_stdin, sys.stdin.buffer.read())] if str(path) == "-" else files_at(path)


def reads_files(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command each of the `FileFlags`, and hands them to it together as `flags`."""
    own = [p for p in inspect.signature(command).parameters.values() if p.name != "flags"]
    added: Mapping[str, inspect.Parameter] = inspect.signature(FileFlags).parameters

    @wraps(command)
    def with_flags(**given: Any) -> None:
        command(flags=FileFlags(**{name: given.pop(name) for name in added}), **given)

    parameters = [*own, *added.values()]
    with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_flags.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_flags


def require_outputs(output: Path | None, table: Path | None, inputs: Sequence[Path]) -> None:
    """Finds out before the solve that the JSON and the table each have a place of their own."""
    from airopt.files.paths import plan_format
    from airopt_service.cli.outputs import require_writable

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
        _warn(f"There is no plan, so {table} was not written.")
    elif table:
        write_plan(kind, kind.problem.model_validate(request["problem"]), solution.plan, table)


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
        _warn(warning.message)
    if output and output.suffix.lower() in (".xlsx", ".zip"):
        _write_imported(found, request, output)
        return
    text = json.dumps(request, indent=2, ensure_ascii=False).encode(errors="backslashreplace")
    if output and str(output) != "-":
        output.write_bytes(text + b"\n")
    else:
        sys.stdout.buffer.write(text + b"\n")
        sys.stdout.buffer.flush()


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
    given = [file for path in files for file in _files_at(path, "standard input")]
    text = draft_column_map(kind_named(kind), given, flags.options(), flags.limits()).encode()
    if output and str(output) != "-":
        output.write_bytes(text)
    else:
        sys.stdout.buffer.write(text)
        sys.stdout.buffer.flush()


def write_template(kind: "AnyKind", name: str | None, format_: str, output: Path | None) -> None:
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
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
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
