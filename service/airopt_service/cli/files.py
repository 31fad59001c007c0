"""The arguments and flags of every command that reads planners' own files."""

import inspect
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from airopt_service.cli.outputs import warn

if TYPE_CHECKING:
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

        files = [file for path in paths for file in named_files(path, "standard input.json")]
        if self.column_map:
            name = self.column_map.name.removesuffix(".toml") + ".toml"
            files.append(File(name, self.column_map.read_bytes()))
        roles = {"plan": plan, "initial_plan": self.initial_plan}
        roles["reference_plan"] = self.reference_plan
        reading = Reading(
            kind,
            files,
            self.options(),
            plans={
                role: named_files(path, "standard input") for role, path in roles.items() if path
            },
            to_check=check,
            limits=self.limits(),
        )
        for warning in reading.warnings:
            warn(warning.message)
        return reading

    def with_inputs(self, paths: Sequence[Path]) -> list[Path]:
        """Every file that is read, so that no output overwrites one."""
        named = filter(None, (*paths, self.column_map, self.initial_plan, self.reference_plan))
        inside = (each for path in paths for each in path.glob("*") if each.stem != "plan")
        return [*named, *(each for each in inside if each.suffix.lower() in (".csv", ".xlsx"))]


def named_files(path: Path, name_of_stdin: str) -> "list[File]":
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
