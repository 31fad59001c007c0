"""Finds the names and values on a sheet of settings, whichever way round it is laid out."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from airopt.files.cells.sheet import (
    HEADER_SEARCH_ROWS,
    Broken,
    Cell,
    Cells,
    Sheet,
    Source,
    column_label,
    shown,
)
from airopt.files.tables.context import Context
from airopt.files.tables.headers import Header, bind, header_score
from airopt.files.tables.layout import Column, Table
from airopt.files.tables.names import Names, Target

_NAME = Column(("setting",), "text", required=True)
_VALUE = Column(("value",), "text", required=True)
_TABLE = Table("settings", (), [_NAME, _VALUE, Column(("note",), "text")])
_ALIASES = {
    "setting": ("name", "key", "parameter", "field", "rule", "option"),
    "note": ("notes", "description", "comment"),
}

Rows = list[tuple[int, Cells]]
# The setting that a name stands for.
Finder = Callable[[Cell], Target | None]


@dataclass(frozen=True)
class Entry:
    place: str
    name: Cell
    value: Cell | None


def entries_of(
    context: Context, name: str, source: Source, find: Finder
) -> tuple[Sheet, list[Entry]]:
    heads, mapped = Names(_TABLE.columns, _ALIASES, context.ids_of), context.mapped(name)
    score = header_score(heads, mapped)
    sheet = source.open(lambda text: score(text) or int(find(text) is not None))
    top = (shown(cell) for _, cells in sheet.rows[:HEADER_SEARCH_ROWS] for cell in cells.values())
    has_header = mapped.columns or (Target(_VALUE), 2) in map(heads.find, top)
    rows = [] if has_header else _below_titles(sheet.rows, find)
    if not rows:
        return sheet, _under_header(context, name, Header(sheet, score, context.findings), heads)
    if _names_run_across(rows, find):
        return sheet, list(_across(sheet.label, rows, find))
    return sheet, list(_down(context, sheet.label, rows))


def _under_header(context: Context, sheet_name: str, header: Header, heads: Names) -> list[Entry]:
    if not header.cells:
        return []
    findings, mapped = context.findings, context.mapped(sheet_name)
    before = findings.count
    bindings = bind(header, _TABLE, heads, mapped, findings).bindings
    bound = {each.target.column: each for each in bindings}
    header.check_cells_without_header()
    if findings.count > before:
        return []
    name, value, label = bound[_NAME], bound[_VALUE], header.sheet.label
    return [
        Entry(f"{label}, row {number}, {value.label}", name.cell(cells) or "", value.cell(cells))
        for number, cells in header.body
    ]


def _below_titles(rows: Rows, find: Finder) -> Rows:
    for at, (_, cells) in enumerate(rows[:HEADER_SEARCH_ROWS]):
        if len(cells) > 1 or any(map(find, cells.values())):
            return rows[at:]
    return []


def _names_run_across(rows: Rows, find: Finder) -> bool:
    first = rows[0][1]
    across = sum(find(cell) is not None for cell in first.values())
    down = sum(find(cells.get(min(first), "")) is not None for _, cells in rows)
    return across > down or across == down == len(first)


def _across(label: str, rows: Rows, find: Finder) -> Iterator[Entry]:
    """Each value stands under its name, and a list may go on down its column."""
    (_, names), *body = rows
    columns: dict[int, list[Entry]] = {}
    for number, cells in body:
        for index, cell in cells.items():
            place = f"{label}, row {number}, {column_label(index, names.get(index))}"
            columns.setdefault(index, []).append(Entry(place, names.get(index, ""), cell))
    for entries in columns.values():
        target = find(entries[0].name)
        if broken := [each for each in entries if isinstance(each.value, Broken)]:
            yield broken[0]
        elif target and target.column and target.column.many:
            items = "\n".join(shown(each.value) for each in entries if each.value is not None)
            yield Entry(entries[0].place, entries[0].name, items)
        else:
            yield from entries


def _down(context: Context, label: str, rows: Rows) -> Iterator[Entry]:
    """Each row is a name and its value, with no header."""
    left = min(rows[0][1])
    for number, cells in rows:
        place = f"{label}, row {number}"
        if cells.keys() - {left, left + 1}:
            message = "The row must hold a setting and its value. A list goes in one cell."
            context.findings.refuse(place, message)
        else:
            place = f"{place}, {column_label(left + 1)}"
            yield Entry(place, cells.get(left, ""), cells.get(left + 1))
