"""Reading and writing by path, for Python callers and for commands."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

from airopt.documents.judging import judge
from airopt.documents.kind import Kind
from airopt.documents.request import PlanT, ProblemT, Request
from airopt.documents.solution import CheckResult, KpisT
from airopt.files.formats.sources import File, files_at
from airopt.files.options import ImportOptions, refusal
from airopt.files.reading import Reading
from airopt.files.writing import TableFormat, plan_file, request_csv_files, request_workbook, zipped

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
    path = Path(path)
    if path.suffix.lower() == ".xlsx":
        path.write_bytes(request_workbook(kind, request))
    elif path.suffix.lower() == ".zip":
        path.write_bytes(zipped(request_csv_files(kind, request)))
    elif any(path.glob("*.csv")):
        # They may be a planner's work, and would be read with the new ones.
        raise refusal(f"The folder {path} holds CSV files already. Name another.")
    else:
        path.mkdir(exist_ok=True)
        for name, data in request_csv_files(kind, request).items():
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
