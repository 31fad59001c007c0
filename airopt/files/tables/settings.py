"""Reads the settings: every single value of a request."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from airopt.documents.faults import suggestion
from airopt.files.cells.sheet import Cell, CellError, Sheet, Source, shown
from airopt.files.cells.text import NONE, fold, join_list, tidy
from airopt.files.findings import Origin
from airopt.files.options import ImportOptions, option
from airopt.files.tables.context import Context, put
from airopt.files.tables.layout import Column, Layout, Steps
from airopt.files.tables.names import Names, Target
from airopt.files.tables.setting_sheets import Entry, Finder, entries_of
from airopt.files.tables.values import Values, text_of, usable


def read_settings(context: Context, sources: Mapping[str, Source]) -> None:
    seen: set[Steps] = set()
    for name in context.layout.setting_sheets:
        if name in sources:
            find = _finder(context, name)
            sheet, entries = entries_of(context, name, sources[name], find)
            _apply(context, sheet, context.options_for(name), entries, find, seen)


def override_settings(context: Context) -> None:
    """The column map's settings replace those of the files, and the option's replace both."""
    if not context.column_map.settings and not context.options.set:
        return
    find = _finder(context)
    mapped = [
        Entry("The column map", name, values[0] if len(values) == 1 else join_list(values))
        for name, values in context.column_map.settings.items()
    ]
    typed = context.options.model_copy(update={"decimal": "point"})
    _apply(context, Sheet("The column map"), typed, mapped, find, set())
    place = option("set").capitalize()
    for each in context.options.set:
        name, _, value = map(tidy, each.partition("="))
        if value:
            _apply(context, Sheet(place), typed, [Entry(place, name, value)], find, set())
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


def _finder(context: Context, sheet: str = "settings") -> Finder:
    """On the sheet `horizon`, `start` is horizon.start. On `candidates`, `id` is the list."""
    names = Names(context.layout.settings, _short_names(context.layout), context.ids_of)
    of_items = ("id", fold(sheet.removesuffix("s")))

    def find(name: Cell) -> Target | None:
        text = sheet if fold(shown(name)) in of_items else shown(name)
        found = names.find(text) or names.find(f"{sheet}.{text}")
        return found[0] if found and found[0].part != "date" else None

    return find


def _apply(
    context: Context,
    sheet: Sheet,
    options: ImportOptions,
    entries: list[Entry],
    find: Finder,
    seen: set[Steps],
) -> None:
    def cells_of_type(types: tuple[str, ...]) -> Iterator[Cell]:
        for entry in entries:
            target = find(entry.name)
            if target and target.column and target.column.type in types and entry.value is not None:
                yield entry.value

    values = Values(sheet, options, context.findings, cells_of_type)
    for entry in entries:
        if entry.value is None:
            continue
        try:
            path, value = _setting(
                context.layout, find(entry.name), entry.name, entry.value, values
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
    if target and target.column and target.column.keyed and target.key is None:
        if shown(usable(cell)) != NONE:
            raise CellError(f"It takes a row for each key, named {target.column.name}.KEY.")
        return target.path, {}
    if target and target.column:
        return target.path, values.read(target.column, cell)
    text = text_of(name)
    # A sheet with no rows means that the table is not given. This gives it, and empty.
    for table in layout.tables:
        if fold(table.name) == fold(text) and not table.parent and shown(usable(cell)) == NONE:
            return table.path, {} if table.key else []
    known = [column.name for column in layout.settings]
    hint = suggestion(text, [*known, *(each.rpartition(".")[2] for each in known)], cutoff=0.5)
    raise CellError(f"{text!r:.60} is not a setting.{hint}")
