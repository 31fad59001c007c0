"""Lays a request or a plan out as pages of cells, which is the reverse of reading them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from airopt.documents.kind import AnyKind
from airopt.documents.problem import Problem, TimedProblem
from airopt.documents.request import Request
from airopt.documents.times import times_in
from airopt.files.cells.text import NONE, as_json, join_list, quote, spell
from airopt.files.tables.declaration import Record
from airopt.files.tables.drop_downs import CellRange, DropDown, drop_downs
from airopt.files.tables.layout import Column, Layout, MatrixSheet, Table, layout_of, value_at
from airopt.files.tables.matching import GUIDE, VIEW_PREFIX
from airopt.files.tables.matrices import CORNER
from airopt.files.tables.names import key_name

Value = str | int | float | bool | datetime | None

_FORMS = {
    "text": "text",
    "whole": "whole number",
    "number": "number",
    "flag": "yes or no",
    "time": "date and time",
    "day": "date",
    "clock": "time of day",
    "weekdays": "days of the week",
    "json": "JSON",
}


@dataclass
class Page:
    name: str
    header: list[str]
    rows: list[list[Value]]
    # The columns in which a spreadsheet must leave what is typed as text.
    text_columns: set[int] = field(default_factory=set)
    drop_downs: list[DropDown] = field(default_factory=list)


def request_pages(kind: AnyKind, request: Request[Any, Any]) -> list[Page]:
    pages = data_pages(kind, request.model_dump(exclude_unset=True, exclude_none=True))
    for role in ("initial_plan", "reference_plan"):
        if (plan := getattr(request, role)) is not None:
            pages.append(plan_page(kind, request.problem, plan, role))
    return pages


def data_pages(kind: AnyKind, data: Record) -> list[Page]:
    """All but the plans. Required tables may be lacking, as they are in a schedule."""
    layout = layout_of(kind)
    pages = [_settings_page(layout, data)]
    for table in layout.tables:
        records = list(_records(table, data))
        if records or not table.grid:
            pages.append(_table_page(layout, table, records))
    pages += [_matrix_page(layout, m, data) for m in layout.matrices if value_at(data, m.path)]
    return pages


def blank_pages(kind: AnyKind) -> list[Page]:
    """Every sheet and column of a request, with nothing filled in."""
    layout = layout_of(kind)
    tables = [_table_page(layout, each, [], blank=True) for each in layout.tables if not each.grid]
    matrices = [Page(each.name, [CORNER], [], {0}) for each in layout.matrices]
    return [_settings_page(layout, {}), *tables, *matrices]


def with_guide(kind: AnyKind, pages: list[Page]) -> list[Page]:
    """The guide ends with the objectives, which are then offered in their sheet."""
    guide = guide_page(kind)
    last = len(guide.rows) + 1
    names = CellRange(GUIDE, guide.header.index("holds"), last - len(kind.measures) + 1, last)
    for page in pages:
        if page.name == "objectives":
            page.drop_downs.append(DropDown(CellRange(page.name, page.header.index("name")), names))
    return [*pages, guide]


def plan_page(kind: AnyKind, problem: Problem, plan: BaseModel, name: str = "plan") -> Page:
    layout = layout_of(kind)
    page = _table_page(layout, layout.plan, list(layout.declared.plan.rows(problem, plan)))
    page.name = name
    return page


def view_pages(kind: AnyKind, plan: BaseModel) -> Iterator[Page]:
    for name in layout_of(kind).declared.plan.views:
        rows = [row for each in plan.model_dump().get(name) or () for row in _unnested(each)]
        if rows:
            header = list(dict.fromkeys(column for row in rows for column in row))
            cells = [[_shown(row.get(column)) for column in header] for row in rows]
            yield Page(VIEW_PREFIX + name, header, cells)


def _unnested(record: Record) -> Iterator[Record]:
    """A row for each step of a route, which repeats what the route itself says."""
    lists = ((name, value) for name, value in record.items() if isinstance(value, list))
    inner = next((name for name, value in lists if all(isinstance(e, dict) for e in value)), None)
    own = {name: value for name, value in record.items() if name != inner}
    for step in (inner and record[inner]) or [{}]:
        yield own | {name: value for name, value in step.items() if name not in own}


def _shown(value: Any) -> Value:
    if isinstance(value, list) and all(isinstance(each, str) for each in value):
        return join_list(value) if value else None
    if isinstance(value, list | dict):
        return as_json(to_jsonable_python(value))
    if isinstance(value, date) and not isinstance(value, datetime):
        return value.isoformat()
    return spell(value) if isinstance(value, str) else value


def in_local_time(page: Page, problem: Problem) -> Page:
    """Drops each offset that the problem makes needless, since a date cell cannot hold one."""
    if not isinstance(problem, TimedProblem):
        return page
    if not problem.timezone and any(moment.tzinfo for _, moment in times_in(problem)):
        return page
    clock = problem.clock

    def local(value: Value) -> Value:
        if not isinstance(value, datetime):
            return value
        plain = clock.time(clock.minute(value)).replace(tzinfo=None)
        return value if clock.doubt(plain) else plain

    page.rows = [[local(value) for value in row] for row in page.rows]
    return page


def guide_page(kind: AnyKind) -> Page:
    layout = layout_of(kind)
    rows: list[list[Value]] = []
    for table in filter(None, (*layout.tables, layout.legs)):
        rows.append([table.name, None, None, _yes(table.required), table.description])
        for column in filter(None, (*_own_columns(layout, table), table.grid, *table.extras)):
            name = f"{column.name}.KEY" if column.keyed else column.name
            name = "each other" if column is table.grid else name
            rows.append([table.name, name, _form(column), _yes(column.required), _note(column)])
    rows += [[each.name, None, "matrix", None, each.description] for each in layout.matrices]
    rows += [["objectives", "name", each.name, None, each.description] for each in kind.measures]
    return Page(GUIDE, ["sheet", "column", "holds", "required", "meaning"], rows)


def _yes(flag: bool) -> str | None:
    return "yes" if flag else None


def _form(column: Column) -> str:
    form = _FORMS.get(column.type) or " or ".join(column.choices)
    return f"list of {form}, with commas; {NONE} for an empty one" if column.many else form


def _note(column: Column) -> str:
    default = _yes(column.default) or "no" if column.type == "flag" else column.default
    return column.description + ("" if default is None else f" Default: {default}.")


def _settings_page(layout: Layout, data: Record) -> Page:
    rows: list[list[Value]] = []
    places = []
    for column in layout.settings:
        value = value_at(data, column.path)
        if column.keyed and value == {} and column.nullable:
            rows.append([column.name, NONE, _note(column)])
        elif column.keyed and not value:
            rows.append([f"{column.name}.KEY", None, _note(column)])
        for key, inner in (value or {}).items() if column.keyed else [(None, value)]:
            rows.append([_header(layout, column, key), _cell(column, inner), _note(column)])
            places.append((CellRange("settings", 1, len(rows) + 1, len(rows) + 1), column))
    for table in layout.tables:
        if table.nullable and not table.parent and value_at(data, table.path) in ([], {}):
            rows.append([table.name, NONE, table.description])
    return Page(
        "settings", ["setting", "value", "note"], rows, set(), list(drop_downs(layout, places))
    )


def _records(table: Table, data: Record) -> Iterator[Record]:
    if table.key:
        objects = value_at(data, table.path) or {}
        yield from ({table.key.name: key, **each} for key, each in objects.items())
        return
    if table.parent is None:
        yield from value_at(data, table.path) or ()
        return
    for owner in _records(table.parent, data):
        link, inner = {table.columns[0].name: owner["id"]}, value_at(owner, table.path)
        if table.grid and inner:
            yield owner | link
        elif not table.grid:
            yield from (link | each for each in inner or ())


def _own_columns(layout: Layout, table: Table) -> list[Column]:
    on_other_sheets = {each.grid for each in layout.tables if each.parent is table}
    return [column for column in table.columns if column not in on_other_sheets]


def _table_page(
    layout: Layout, table: Table, records: Sequence[Record], blank: bool = False
) -> Page:
    slots: list[tuple[Column, str | None]] = []
    for column in filter(None, (*_own_columns(layout, table), table.grid)):
        slots += [(column, key) for key in _keys(column, records) or [None] * blank]
    header = [
        _key(layout, column, key) if key and column is table.grid else _header(layout, column, key)
        for column, key in slots
    ]
    if blank:
        header = [name + ".KEY" * c.keyed for name, (c, _) in zip(header, slots, strict=True)]
    rows = [[_slot(record, column, key) for column, key in slots] for record in records]
    for at, (column, _) in enumerate(slots):
        # Beside ticks alone, a blank would be read as no.
        if column.type == "flag" and column.default is True and any(row[at] for row in rows):
            for row in rows:
                row[at] = row[at] is not False
    texts = {at for at, (column, _) in enumerate(slots) if column.type == "text"}
    places = [(CellRange(table.name, at), column) for at, (column, _) in enumerate(slots)]
    return Page(table.name, header, rows, texts, list(drop_downs(layout, places)))


def _keys(column: Column, records: Iterable[Record]) -> list[str | None]:
    """The columns that a field takes; None is the one under its own name."""
    if not column.keyed:
        return [None]
    maps = [value_at(record, column.path) for record in records]
    keys: list[str | None] = [None] if {} in maps and _empty_counts(column) else []
    return keys + list(dict.fromkeys(key for each in maps for key in each or ()))


def _empty_counts(column: Column) -> bool:
    return column.nullable or column.required


def _slot(record: Record, column: Column, key: str | None) -> Value:
    value = value_at(record, column.path)
    if not column.keyed:
        return None if value == [] and not _empty_counts(column) else _cell(column, value)
    if key is None:
        return NONE if value == {} else None
    return _cell(column, (value or {}).get(key))


def _cell(column: Column, value: Any) -> Value:
    if value is not None and column.type == "json":
        return as_json(to_jsonable_python(value))
    if value is not None and column.many:
        return join_list([str(each) for each in to_jsonable_python(value)])
    return _shown(value)


def _header(layout: Layout, column: Column, key: str | None) -> str:
    return column.name if key is None else f"{column.name}.{_key(layout, column, key)}"


def _key(layout: Layout, column: Column, key: str) -> str:
    exact = column.path[-1] in layout.declared.id_keys or key_name(key) == key
    return spell(key) if exact else quote(key)


def _matrix_page(layout: Layout, matrix: MatrixSheet, data: Mapping[str, Any]) -> Page:
    labels = [spell(each) for each in layout.ids(data, matrix.matrix.labels)]
    rows = zip(labels, value_at(data, matrix.path), strict=True)
    return Page(matrix.name, [CORNER, *labels], [[name, *row] for name, row in rows], {0})
