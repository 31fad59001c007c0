"""Finds a sheet's header row, and binds its columns to a table's fields."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, time
from operator import methodcaller

from airopt.documents.faults import suggestion
from airopt.files.cells.sheet import (
    HEADER_SEARCH_ROWS,
    Broken,
    Cell,
    Cells,
    Score,
    Sheet,
    column_label,
    shown,
)
from airopt.files.cells.text import fold, listed, tidy
from airopt.files.findings import Findings
from airopt.files.tables.column_map import MappedColumn, MappedTable
from airopt.files.tables.layout import Table
from airopt.files.tables.names import Names, Target, misspelling_of


@dataclass(frozen=True)
class Binding:
    target: Target
    label: str
    cell: Callable[[Cells], Cell | None]


class Header:
    """A sheet's header row, and the rows below it."""

    def __init__(
        self, sheet: Sheet, score: Score, findings: Findings, in_full: int = 10**9
    ) -> None:
        """The header is the first row to score `in_full`, or else the best."""
        self.sheet, self._findings = sheet, findings
        rows = sheet.rows
        scores = [
            min(in_full, sum(score(shown(cell)) for cell in cells.values()))
            for _, cells in rows[:HEADER_SEARCH_ROWS]
        ]
        self.found = any(scores)
        widths = [len(cells) for _, cells in rows[:HEADER_SEARCH_ROWS]]
        ranks = scores if self.found else widths
        at = ranks.index(max(ranks)) if rows else 0
        self.number, self.cells = rows[at] if rows else (1, {})
        self.place = f"{sheet.label}, row {self.number}"
        self.body = rows[at + 1 :]
        self._remark_on_rows_above(rows[:at])
        self._indexes = defaultdict(list)
        for index, cell in self.cells.items():
            self._indexes[fold(shown(cell))].append(index)
            if isinstance(cell, Broken):
                place = f"{self.place}, {column_label(index)}"
                findings.refuse(place, cell.cause, topic=cell.topic and (sheet.label, cell.topic))
                self.found = False

    def _remark_on_rows_above(self, rows: list[tuple[int, Cells]]) -> None:
        """A title needs no remark, but a row as full as the header may be data."""
        full = [str(n) for n, cells in rows if len(cells) >= max(2, min(3, len(self.cells)))]
        if full and self.found:
            message = (
                f"Rows above the header in row {self.number} were not read: {', '.join(full)}."
            )
            self._findings.warn("unread_rows", f"{self.sheet.label}: {message}")

    @property
    def texts(self) -> list[str]:
        return [shown(cell) for cell in self.cells.values()]

    def label(self, index: int) -> str:
        return column_label(index, self.cells.get(index))

    def index_of(self, name: str) -> int | None:
        """The column that the column map names."""
        found = self._indexes.get(fold(name), [])
        if len(found) != 1:
            how = "stands twice in" if found else "is not in"
            hint = "" if found else suggestion(name, self.texts)
            message = f"The column map names {name!r:.60}, which {how} the header.{hint}"
            self._findings.refuse(self.place, message)
        return found[0] if len(found) == 1 else None

    def check_cells_without_header(self) -> None:
        last = max(self.cells, default=0)
        strays: dict[int, int] = {}
        for number, cells in self.body:
            for index in cells.keys() - self.cells.keys():
                strays.setdefault(index, number)
        for index, number in sorted(strays.items()):
            place = f"{self.sheet.label}, row {number}, {column_label(index)}"
            if self.sheet.delimiter and index > last:
                message = (
                    "The row has more cells than the header. Put a cell that holds "
                    f"{self.sheet.delimiter!r} in double quotes, or give this column a header."
                )
                self._findings.refuse(place, message)
                return
            self._findings.warn("unread_columns", f"{place}: With no header, it was not read.")


def header_score(names: Names, mapped: MappedTable) -> Score:
    own = {fold(name) for each in mapped.columns.values() for name in each.column}
    return lambda text: 2 if fold(text) in own else names.score(text)


def bind(
    header: Header, table: Table, names: Names, mapped: MappedTable, findings: Findings
) -> list[Binding]:
    bound = _mapped(header, table, names, mapped, findings)
    from_map = set(bound)
    spoken_for = {fold(name) for each in mapped.columns.values() for name in each.column}
    spoken_for |= {fold(name) for name in mapped.ignore}
    filters = {fold(name) for name in mapped.only}
    candidates, unknown = [], []
    for index, cell in header.cells.items():
        if fold(text := shown(cell)) in spoken_for:
            continue
        found = names.find(text)
        if not found and table.grid:
            found = Target(table.grid, names.key(table.grid, text)), 1
        if found and found[0] not in from_map:
            candidates.append((-found[1], index, found[0]))
        elif fold(text) not in filters:
            unknown.append(index)
    ranks: dict[Target, int] = {}
    for rank, index, target in sorted(candidates):
        if target not in bound:
            bound[target] = Binding(target, header.label(index), methodcaller("get", index))
            ranks[target] = rank
        elif ranks[target] == rank:
            message = f"It gives the same field as {bound[target].label}. Keep one of the two."
            findings.refuse(f"{header.place}, {header.label(index)}", message)
        else:
            unknown.append(index)
    _account_for(header, table, list(bound), sorted(unknown), findings)
    return list(bound.values())


def _account_for(
    header: Header, table: Table, bound: list[Target], unknown: list[int], findings: Findings
) -> None:
    present = {each.column for each in bound}
    absent = [column for column in table.columns if column not in present]
    texts = [shown(header.cells[index]) for index in unknown]
    for column in absent:
        if column.required and not column.keyed:
            message = (
                f"No column gives {column.name}; the headers are {listed(header.texts, 15)}. "
                "Rename one, or name it in a column map (--column-map)."
            )
            findings.refuse(header.place, message)
    optional = [column.name for column in absent if not column.required]
    for index, text in zip(unknown[:200], texts, strict=False):
        if meant := misspelling_of(text, optional):
            message = f"Did you mean {meant!r}? Correct it, or `ignore` it in a column map."
            findings.refuse(f"{header.place}, {header.label(index)}", message)
    if texts:
        message = f"These columns are not fields of {table.name}, and were not read"
        findings.warn("unread_columns", f"{header.sheet.label}: {message}: {listed(texts)}.", texts)


def _mapped(
    header: Header, table: Table, names: Names, mapped: MappedTable, findings: Findings
) -> dict[Target, Binding]:
    bound: dict[Target, Binding] = {}
    for name, source in mapped.columns.items():
        if not (found := names.find(name)):
            hint = suggestion(name, (column.name for column in table.columns))
            findings.refuse("The column map", f"{name!r:.60} is not a field of {table.name}.{hint}")
        elif found[0] in bound:
            findings.refuse(
                "The column map", f"{name!r:.60} gives the same field as another entry."
            )
        else:
            indexes = [i for each in source.column if (i := header.index_of(each)) is not None]
            label = " and ".join(map(header.label, indexes)) or f"the column map's {name:.60}"
            bound[found[0]] = Binding(found[0], label, _cell_from(indexes, source))
    return bound


def comparable(cell: Cell | None) -> str:
    """A cell as a column map would write it, whatever its case."""
    if isinstance(cell, datetime) and cell.time() == time():
        cell = cell.date()
    return "" if cell is None else tidy(shown(cell)).casefold()


def _cell_from(indexes: list[int], source: MappedColumn) -> Callable[[Cells], Cell | None]:
    meanings = {comparable(value): meaning for value, meaning in source.values.items()}

    def cell_of(cells: Cells) -> Cell | None:
        parts = [cells[index] for index in indexes if index in cells]
        if not parts:
            return source.value or None
        if broken := [each for each in parts if isinstance(each, Broken)]:
            return broken[0]
        cell = parts[0] if len(indexes) == 1 else source.join.join(map(shown, parts))
        meaning = meanings.get(comparable(cell), source.otherwise)
        return cell if meaning is None else meaning or None

    return cell_of
