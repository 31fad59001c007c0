"""Writes templates and plans as CSV or as a workbook. No cell that is written is a formula."""

import csv
import io
import zipfile
from collections.abc import Iterable
from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel

from airopt.documents.faults import refusal
from airopt.documents.kind import AnyKind
from airopt.documents.problem import Problem
from airopt.documents.request import Request
from airopt.files.cells.sheet import column_label
from airopt.files.cells.text import FORMULA_STARTS
from airopt.files.tables.drop_downs import CellRange, DropDown
from airopt.files.tables.pages import (
    Page,
    Value,
    blank_pages,
    data_pages,
    in_local_time,
    plan_page,
    request_pages,
    view_pages,
    with_guide,
)

TableFormat = Literal["csv", "xlsx"]

_MAX_CELL_CHARACTERS = 32_767
_MAX_COLUMNS = 16_384


def request_workbook(kind: AnyKind, request: Request[Any, Any]) -> bytes:
    return workbook(with_guide(kind, request_pages(kind, request)))


def request_csv_files(kind: AnyKind, request: Request[Any, Any]) -> dict[str, bytes]:
    return _csv_files(with_guide(kind, request_pages(kind, request)))


def blank_workbook(kind: AnyKind) -> bytes:
    return workbook(with_guide(kind, blank_pages(kind)))


def blank_csv_files(kind: AnyKind) -> dict[str, bytes]:
    return _csv_files(with_guide(kind, blank_pages(kind)))


def unfinished_workbook(kind: AnyKind, data: dict[str, Any]) -> bytes:
    """For an imported schedule, with empty sheets for the tables that it still needs."""
    return workbook(with_guide(kind, data_pages(kind, data)))


def unfinished_csv_files(kind: AnyKind, data: dict[str, Any]) -> dict[str, bytes]:
    return _csv_files(with_guide(kind, data_pages(kind, data)))


def _csv_files(pages: list[Page]) -> dict[str, bytes]:
    return {f"{page.name}.csv": csv_file(page) for page in pages}


def plan_file(kind: AnyKind, problem: Problem, plan: BaseModel, format_: TableFormat) -> bytes:
    page = plan_page(kind, problem, plan)
    if format_ == "csv":
        return csv_file(page)
    return workbook(in_local_time(each, problem) for each in (page, *view_pages(kind, plan)))


def zipped(files: dict[str, bytes]) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return stream.getvalue()


def csv_file(page: Page) -> bytes:
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow(map(_csv_text, page.header))
    writer.writerows(map(_csv_text, row) for row in page.rows)
    # Without the byte-order mark, Excel reads the local code page.
    return stream.getvalue().encode("utf-8-sig")


def _csv_text(value: Value) -> str:
    if isinstance(value, str):
        return f"'{value}" if value.startswith(tuple(FORMULA_STARTS)) else value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        # With the T a spreadsheet leaves it alone, and does not save it again as 03/04/2027.
        return value.isoformat(timespec="minutes")
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        # 1.234 could be a thousand times more, once the file is saved with semicolons.
        return f"{text}0" if text[-4:-3] == "." and text[-3:].isdigit() else text
    return "" if value is None else str(value)


def workbook(pages: Iterable[Page]) -> bytes:
    # Loaded only now, since it takes longer than writing most CSV files.
    from openpyxl import Workbook

    pages = list(pages)
    for page in pages:
        _require_room(page)
    book, names = Workbook(write_only=True), {page.name for page in pages}
    for page in pages:
        sheet = book.create_sheet(page.name)
        for each in page.drop_downs:
            if not isinstance(each.items, CellRange) or each.items.sheet in names:
                sheet.data_validations.append(_validation(each))
        _fill(sheet, page)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _require_room(page: Page) -> None:
    if len(page.header) > _MAX_COLUMNS:
        raise refusal(f"{page.name} has more columns than a workbook can hold. Write it as CSV.")
    for number, row in enumerate(page.rows, start=2):
        for index, value in enumerate(row):
            if isinstance(value, str) and len(value) > _MAX_CELL_CHARACTERS:
                place = f"{page.name}, row {number}, {column_label(index, page.header[index])}"
                raise refusal(f"{place}: It is too long for a workbook's cell. Write it as CSV.")


def _validation(drop_down: DropDown) -> Any:
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.datavalidation import DataValidation

    def cells(span: CellRange, fixed: str = "") -> str:
        column = fixed + get_column_letter(span.column + 1) + fixed
        return f"{column}{span.first_row}:{column}{span.last_row}"

    items = drop_down.items
    source = (
        f"'{items.sheet}'!{cells(items, '$')}"
        if isinstance(items, CellRange)
        else f'"{",".join(items)}"'
    )
    return DataValidation(
        type="list", formula1=source, allow_blank=True, sqref=cells(drop_down.cells)
    )


def _fill(sheet: Any, page: Page) -> None:
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    sheet.freeze_panes = "A2"
    for index, name in enumerate(page.header):
        column = sheet.column_dimensions[get_column_letter(index + 1)]
        longest = max((len(_csv_text(row[index])) for row in page.rows[:200]), default=0)
        column.width = min(90, max(len(name), longest, 6) + 3)
        if index in page.text_columns:
            column.number_format = "@"
    header = [_workbook_cell(sheet, name) for name in page.header]
    for cell in header:
        cell.font = Font(bold=True)
    sheet.append(header)
    for row in page.rows:
        sheet.append([_workbook_cell(sheet, value) for value in row])


def _workbook_cell(sheet: Any, value: Value) -> Any:
    from openpyxl.cell import WriteOnlyCell

    if isinstance(value, bool) or (isinstance(value, datetime) and value.tzinfo):
        value = _csv_text(value)
    if value is None or isinstance(value, int):
        return value
    cell = WriteOnlyCell(sheet, value)
    if isinstance(value, str):
        cell.data_type, cell.number_format = "s", "@"
        if value.startswith(tuple(FORMULA_STARTS)):
            cell.quotePrefix = True  # so that it stays text when the cell is edited
    elif isinstance(value, datetime):
        cell.number_format = "yyyy-mm-dd hh:mm"
    else:
        # openpyxl would round it to 16 digits, and a number may need 17.
        cell.value = repr(value)
        cell.data_type = "n"
    return cell
