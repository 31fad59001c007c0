"""Makes one row of several that say parts of one thing, such as a stand with each of its types."""

from typing import Any

from airopt.documents.phrases import counted
from airopt.files.cells.text import listed
from airopt.files.tables.context import Context, Row
from airopt.files.tables.layout import Table


def merged(context: Context, table: Table, label: str, rows: list[Row]) -> list[Row]:
    """Rows that contradict each other, or only repeat, are left for validation to refuse."""
    merge = context.layout.declared.merges.get(table.name)
    # With no other column to tell them apart, two amounts are more likely a slip than parts.
    if not merge or (merge.summed and not context.unread.get(table.name)):
        return rows
    kept: list[Row] = []
    places: dict[tuple[Any, ...], int] = {}
    names: dict[str, None] = {}
    for origin, record in rows:
        key = tuple(record.get(name) for name in merge.key)
        at = places.setdefault(key, len(kept))
        if at < len(kept) and _agree(kept[at][1], record, merge.summed):
            _add(kept[at][1], record, merge.summed)
            names[" to ".join(map(str, key))] = None
        else:
            kept.append((origin, record))
    if names:
        how = f"their {merge.summed} added up" if merge.summed else "their lists joined"
        message = (
            f"{counted(len(rows) - len(kept), 'row')} became part of an earlier one, with {how}: "
            f"{listed(list(names))}."
        )
        context.findings.warn("rows_merged", f"{label}: {message}", list(names))
        for _, record in kept:
            _drop_repeats(record)
    return kept


def _agree(first: Any, second: Any, summed: str | None) -> bool:
    def same(a: Any, b: Any) -> bool:
        if isinstance(a, dict) and isinstance(b, dict):
            return a.keys() == b.keys() and all(same(a[n], b[n]) for n in a if n != summed)
        return (isinstance(a, list) and isinstance(b, list)) or bool(a == b)

    def has_list(value: Any) -> bool:
        inside = value.values() if isinstance(value, dict) else ()
        return isinstance(value, list) or any(map(has_list, inside))

    return same(first, second) and (summed is not None or has_list(first))


def _add(first: dict[str, Any], second: dict[str, Any], summed: str | None) -> None:
    for name, value in second.items():
        if isinstance(value, dict):
            _add(first[name], value, None)
        elif isinstance(value, list) or name == summed:
            first[name] += value


def _drop_repeats(record: dict[str, Any]) -> None:
    for name, value in record.items():
        if isinstance(value, dict):
            _drop_repeats(value)
        elif isinstance(value, list):
            record[name] = list({repr(each): each for each in value}.values())
