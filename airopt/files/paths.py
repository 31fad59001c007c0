"""Reading and writing by path, for Python callers and for commands."""

from collections.abc import Callable, Iterable
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, get_args

from airopt.documents.faults import refusal
from airopt.documents.judging import judge
from airopt.documents.kind import AnyKind, Kind
from airopt.documents.request import PlanT, ProblemT, Request
from airopt.documents.solution import CheckResult, KpisT
from airopt.files.drafting import draft_column_map
from airopt.files.formats.sources import File, files_at
from airopt.files.lines import LineFormat, line_file, line_files, line_of, lines_of
from airopt.files.options import ImportOptions
from airopt.files.reading import Reading
from airopt.files.writing import (
    TableFormat,
    blank_csv_files,
    blank_workbook,
    plan_file,
    request_csv_files,
    request_workbook,
    zipped,
)

AnyPath = str | PathLike[str]


def _files(paths: Iterable[AnyPath]) -> list[File]:
    return [file for path in paths for file in files_at(Path(path))]


def read_request(
    kind: Kind[ProblemT, PlanT, Any], *paths: AnyPath, options: ImportOptions | None = None
) -> Request[ProblemT, PlanT]:
    """The request in workbooks, CSV files or their folder, SSIM files and JSON, taken together.

    A `.toml` file among them is the column map. What was left out is in the request's `warnings`.
    Raises `InputError`.
    """
    return Reading(kind, _files(paths), options).request(kind)


def draft_map(kind: AnyKind, *paths: AnyPath, options: ImportOptions | None = None) -> str:
    """A column map for these files, as TOML in which each guess is marked."""
    return draft_column_map(kind, _files(paths), options)


def check_files(
    kind: Kind[Any, Any, KpisT],
    *paths: AnyPath,
    plan: AnyPath | None = None,
    options: ImportOptions | None = None,
) -> CheckResult[KpisT]:
    """Judges a plan, as a table or as JSON, against the problem in `paths`."""
    plans = {"plan": _files([plan])} if plan else {}
    reading = Reading(kind, _files(paths), options, plans=plans, to_check=True)
    return judge(kind, reading.check_request(kind))


def write_request(
    kind: Kind[ProblemT, PlanT, Any], request: Request[ProblemT, PlanT], path: AnyPath
) -> None:
    """Writes an `.xlsx` workbook, a `.zip` of CSV files, or else a folder of CSV files."""
    book, files = (
        partial(request_workbook, kind, request),
        partial(request_csv_files, kind, request),
    )
    _write_tables(Path(path), book, files)


def write_blank(kind: AnyKind, path: AnyPath) -> None:
    """Writes every sheet and column with nothing filled in, as `write_request` would."""
    _write_tables(Path(path), partial(blank_workbook, kind), partial(blank_csv_files, kind))


def _write_tables(
    path: Path, book: Callable[[], bytes], csv_files: Callable[[], dict[str, bytes]]
) -> None:
    if path.suffix.lower() == ".xlsx":
        path.write_bytes(book())
    elif path.suffix.lower() == ".zip":
        path.write_bytes(zipped(csv_files()))
    elif any(path.glob("*.csv")):
        # They may be a planner's work, and would be read with the new ones.
        raise refusal(f"The folder {path} holds CSV files already. Name another.")
    else:
        path.mkdir(exist_ok=True)
        for name, data in csv_files().items():
            (path / name).write_bytes(data)


def write_plan(
    kind: Kind[ProblemT, PlanT, Any], problem: ProblemT, plan: PlanT, path: AnyPath
) -> None:
    """Writes a `.csv` file or an `.xlsx` workbook that `check_files` reads."""
    Path(path).write_bytes(plan_file(kind, problem, plan, plan_format(Path(path))))


def plan_format(path: Path) -> TableFormat:
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise refusal(f"{path}: A plan is written as a table to a .csv or an .xlsx file.")
    return "csv" if path.suffix.lower() == ".csv" else "xlsx"


def write_lines(
    kind: Kind[ProblemT, PlanT, Any],
    problem: ProblemT,
    plan: PlanT,
    path: AnyPath,
    *,
    member: str | None = None,
    format: LineFormat | None = None,
) -> None:
    """Writes one member's line to a file, or a file for each member into a folder or a `.zip`."""
    path, lines = Path(path), lines_of(kind, problem, plan)
    format = line_format(path, format, member)
    if member is not None:
        path.write_bytes(line_file(kind, problem, line_of(lines, member), format))
    elif path.suffix.lower() == ".zip":
        path.write_bytes(zipped(line_files(kind, problem, lines, format)))
    elif any(path.glob(f"*.{format}")):
        # They may be a planner's work, or the lines of members who have left.
        raise refusal(f"The folder {path} holds .{format} files already. Name another.")
    else:
        path.mkdir(exist_ok=True)
        for name, data in line_files(kind, problem, lines, format).items():
            (path / name).write_bytes(data)


def line_format(path: Path, given: LineFormat | None, member: str | None) -> LineFormat:
    """As given, or else as the path is named."""
    forms: tuple[LineFormat, ...] = get_args(LineFormat)
    named = next((each for each in forms if path.suffix.lower() == f".{each}"), None)
    if named and member is None:
        raise refusal(f"{path} can hold one line. Name a member, or else a folder or a .zip file.")
    if named and given and named != given:
        raise refusal(f"{path} is not the name of a .{given} file.")
    return given or named or "csv"
