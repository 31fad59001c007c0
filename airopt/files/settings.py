"""Reads the settings: every single value of a request, as rows of a name and a value."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from airopt.documents.faults import suggestion
from airopt.files.findings import Origin
from airopt.files.headers import Header, bind, header_score
from airopt.files.layout import Column, Layout, Steps, Table
from airopt.files.names import Names, Target
from airopt.files.options import ImportOptions, option
from airopt.files.rows import Context, put
from airopt.files.sheet import Cell, CellError, Sheet, Source, shown
from airopt.files.text import NONE, fold, join_list, tidy
from airopt.files.values import Values, text_of, usable

_NAME, _VALUE = (
    Column(("setting",), "text", required=True),
    Column(("value",), "text", required=True),
)
SETTINGS = Table("settings", (), [_NAME, _VALUE, Column(("note",), "text")])
_ALIASES = {"setting": ("name", "key", "parameter"), "note": ("notes", "description", "comment")}


@dataclass(frozen=True)
class _Entry:
    place: str
    name: Cell
    value: Cell | None


def read_settings(context: Context, source: Source) -> None:
    names, mapped = Names(SETTINGS.columns, _ALIASES, context.ids_of), context.mapped("settings")
    score, findings = header_score(names, mapped), context.findings
    header = Header(source.open(score), score, findings)
    if not header.cells:
        return
    before = findings.count
    bound = {each.target.column: each for each in bind(header, SETTINGS, names, mapped, findings)}
    header.check_cells_without_header()
    if findings.count == before:
        name, value = bound[_NAME], bound[_VALUE]
        entries = [
            _Entry(f"{source.label}, row {n}, {value.label}", name.cell(c) or "", value.cell(c))
            for n, c in header.body
        ]
        _apply(context, header.sheet, context.options_for("settings"), entries)


def override_settings(context: Context) -> None:
    """The column map's settings replace those of the files, and the option's replace both."""
    mapped = [
        _Entry("The column map", name, values[0] if len(values) == 1 else join_list(values))
        for name, values in context.column_map.settings.items()
    ]
    typed = context.options.model_copy(update={"decimal": "point"})
    _apply(context, Sheet("The column map"), typed, mapped)
    place = option("set").capitalize()
    for each in context.options.set:
        name, _, value = map(tidy, each.partition("="))
        if value:
            _apply(context, Sheet(place), typed, [_Entry(place, name, value)])
        else:
            context.findings.refuse(place, f"{each!r:.60} must read name=value.")


def _short_names(layout: Layout) -> dict[str, list[str]]:
    """A setting also goes by any ending of its name that no other shares: buffer_minutes."""

    def endings(column: Column) -> list[str]:
        return [".".join(column.path[start:]) for start in range(len(column.path))]

    uses = Counter(fold(name) for column in layout.settings for name in endings(column))
    return {
        column.name: [name for name in endings(column) if uses[fold(name)] == 1]
        for column in layout.settings
    }


def _apply(context: Context, sheet: Sheet, options: ImportOptions, entries: list[_Entry]) -> None:
    if not entries:
        return
    names = Names(context.layout.settings, _short_names(context.layout), context.ids_of)

    def target_of(entry: _Entry) -> Target | None:
        found = names.find(shown(entry.name))
        return found[0] if found and found[0].part != "date" else None

    def cells_of_type(types: tuple[str, ...]) -> Iterator[Cell]:
        for entry in entries:
            target = target_of(entry)
            if target and target.column and target.column.type in types and entry.value is not None:
                yield entry.value

    values, seen = Values(sheet, options, context.findings, cells_of_type), set()
    for entry in entries:
        if entry.value is None:
            continue
        try:
            path, value = _setting(
                context.layout, target_of(entry), entry.name, entry.value, values
            )
            if path in seen:
                raise CellError(f"{shown(entry.name)!r:.60} is set twice.")
        except CellError as error:
            context.refuse(sheet.label, entry.place, error)
        else:
            seen.add(path)
            put(context.request, path, value)
            context.findings.came_from(path, Origin(entry.place))


def _setting(
    layout: Layout, target: Target | None, name: Cell, cell: Cell, values: Values
) -> tuple[Steps, Any]:
    if target and target.column:
        return target.path, values.read(target.column, cell)
    text = text_of(name)
    # A sheet with no rows means that the table is not given. This gives it, and empty.
    for table in layout.tables:
        if fold(table.name) == fold(text) and not table.parent and shown(usable(cell)) == NONE:
            return table.path, []
    known = [column.name for column in layout.settings]
    hint = suggestion(text, [*known, *(each.rpartition(".")[2] for each in known)], cutoff=0.5)
    raise CellError(f"{text!r:.60} is not a setting.{hint}")
