"""Finds a sheet's header row, and binds its columns to a table's fields."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, time
from operator import methodcaller

from airopt.documents.faults import suggestion
from airopt.files.cells.dates import looks_like_date, looks_like_time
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
from airopt.files.cells.weekdays import days_named
from airopt.files.findings import Findings
from airopt.files.tables.column_map import MappedColumn, MappedTable
from airopt.files.tables.layout import Table
from airopt.files.tables.names import (
    COMMON,
    OWN_NAME,
    ROW_DATE,
    Names,
    Target,
    misspelling_of,
    zone_in,
)
from airopt.files.tables.values import FLAGS

_SAMPLE_ROWS = 50
_TIME_WORDS = re.compile(r"time|zeit|heure|hhmm|\b[se]t[ad]\b", re.IGNORECASE)
_PADDED = re.compile(r"0\d{3}")
_NOT_MARKED = {"", ".", "-", "_", "0.0", *(word for word, yes in FLAGS.items() if not yes)}


@dataclass(frozen=True)
class Binding:
    target: Target
    label: str
    cell: Callable[[Cells], Cell | None]
    rank: int = OWN_NAME
    zone: str | None = None  # of a time, where its header names one


@dataclass
class Bound:
    """The columns of a sheet that are read, and the indexes of those that are not."""

    bindings: list[Binding]
    unknown: list[int]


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
    header: Header,
    table: Table,
    names: Names,
    mapped: MappedTable,
    findings: Findings,
    is_spare: Callable[[Binding, list[Binding]], bool] = lambda *_: False,
) -> Bound:
    """`is_spare` tells a column that others of the sheet make needless."""
    bound = _mapped(header, table, names, mapped, findings)
    if mapped.distinct:
        _require_columns(header, table, list(bound), [], findings)
        return Bound(list(bound.values()), [])
    # A column that the map only renames is used up. One that it joins or translates is still read.
    used = {fold(name) for each in mapped.columns.values() for name in each.column}
    renamed = (e.column[0] for e in mapped.columns.values() if len(e.column) == 1 and not e.values)
    spoken_for = {fold(name) for name in (*renamed, *mapped.ignore)}
    unremarked = used | {fold(name) for name in mapped.only}
    candidates, unknown = {}, []
    for index, cell in header.cells.items():
        if fold(text := shown(cell)) in spoken_for:
            continue
        found = names.find(text)
        if not found and table.grid and fold(text) not in used:
            found = Target(table.grid, names.key(table.grid, text)), 1
        if found and found[0] not in bound:
            zone = _zone(found[0], text) if found[1] < COMMON else None
            cell_of = methodcaller("get", index)
            candidates[index] = Binding(found[0], header.label(index), cell_of, found[1], zone)
        else:
            unknown.append(index)
    if by_day := _column_for_each_day(header, table, unknown):
        days = by_day[1]
        given = [*bound.values(), *candidates.values()]
        if all(each.target != days.target for each in given) and not is_spare(days, given):
            bound[days.target] = days
            unknown = [index for index in unknown if index not in by_day[0]]
    if in_parts := _date_in_parts(header, unknown, [*bound.values(), *candidates.values()]):
        bound[ROW_DATE] = in_parts[1]
        unknown = [index for index in unknown if index not in in_parts[0]]
    everything = [*bound.values(), *candidates.values()]
    for index, each in sorted(candidates.items(), key=lambda item: -item[1].rank):
        if each.rank <= COMMON and (_is_outranked(each, everything) or is_spare(each, everything)):
            unknown.append(index)
        elif (first := bound.setdefault(each.target, each)) is not each:
            if first.rank == each.rank:
                message = f"It gives the same field as {first.label}. Keep one of the two."
                findings.refuse(f"{header.place}, {each.label}", message)
            else:
                unknown.append(index)
    unknown = sorted(i for i in unknown if fold(shown(header.cells[i])) not in unremarked)
    _require_columns(header, table, list(bound), unknown, findings)
    _account_for(header, table, list(bound), unknown, findings)
    return Bound(list(bound.values()), unknown)


def _column_for_each_day(
    header: Header, table: Table, unknown: list[int]
) -> tuple[list[int], Binding] | None:
    """Seven columns, Mon to Sun, with a mark where the row holds."""
    column = next((each for each in table.extras if each.type == "weekdays"), None)
    weeks = (unknown[at : at + 7] for at in range(min(len(unknown) - 6, 200)))
    named = ((days_named([shown(header.cells[i]) for i in week]), week) for week in weeks)
    indexes = next((dict(zip(days, week, strict=True)) for days, week in named if days), None)
    if not column or not indexes:
        return None

    def cell_of(cells: Cells) -> Cell | None:
        marks = ((day, shown(cells.get(indexes[day], "")).casefold()) for day in sorted(indexes))
        return "".join("." if mark in _NOT_MARKED else str(day) for day, mark in marks)

    label = f"{header.label(indexes[1])} to {header.label(indexes[7])}"
    return list(indexes.values()), Binding(Target(column), label, cell_of)


def _date_in_parts(
    header: Header, unknown: list[int], given: list[Binding]
) -> tuple[list[int], Binding] | None:
    """Columns year, month and day, where the times have no other date."""
    indexes = {fold(shown(header.cells[index])): index for index in unknown}
    parts = [indexes.get(name) for name in ("year", "month", "day")]
    parts[2] = indexes.get("dayofmonth", parts[2])
    times = [each for each in given if each.target.is_time]
    cells = (each.cell(row) for _, row in header.body[:_SAMPLE_ROWS] for each in times)
    if None in parts or not times or any(cell and looks_like_date(cell) for cell in cells):
        return None
    found = [index for index in parts if index is not None]
    cell_of = _cell_from(found, MappedColumn(column=[], join="-"))
    return found, Binding(ROW_DATE, " and ".join(map(header.label, found)), cell_of)


def _zone(target: Target, header: str) -> str | None:
    zoned = zone_in(header) if target.is_time else None
    return zoned[1] if zoned else None


def _is_outranked(binding: Binding, others: list[Binding]) -> bool:
    """Beside "Dep Time", a column "STD (UTC)" is the same time again, and not its date."""
    target = binding.target
    return target.part != "date" and any(
        each.target.path == target.path and each.target.part != "date" and each.rank > binding.rank
        for each in others
    )


def columns_of_times(header: Header, indexes: list[int]) -> list[int]:
    """Those that hold times of day."""
    found = []
    for index in indexes[:200]:
        cells = [cells[index] for _, cells in header.body[:_SAMPLE_ROWS] if index in cells]
        # Plain numbers may as well be passengers, unless their header or their zeros say more.
        packed = bool(_TIME_WORDS.search(shown(header.cells[index]))) or any(
            _PADDED.fullmatch(shown(cell)) for cell in cells
        )
        if cells and sum(looks_like_time(cell, packed) for cell in cells) >= 0.8 * len(cells):
            found.append(index)
    return found


def _require_columns(
    header: Header, table: Table, bound: list[Target], unknown: list[int], findings: Findings
) -> None:
    present = {each.column for each in bound}
    for column in table.columns:
        if column.required and not column.keyed and column not in present:
            times = columns_of_times(header, unknown) if column.type == "time" else []
            hint = f" Times stand in {', '.join(map(header.label, times[:4]))}." if times else ""
            message = (
                f"No column gives {column.name}; the headers are {listed(header.texts, 15)}. "
                f"Rename one, or name it in a column map (--column-map).{hint}"
            )
            findings.refuse(header.place, message)


def _account_for(
    header: Header, table: Table, bound: list[Target], unknown: list[int], findings: Findings
) -> None:
    present = {each.column for each in bound}
    texts = [shown(header.cells[index]) for index in unknown]
    optional = [each.name for each in table.columns if each not in present and not each.required]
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
            zones = (_zone(found[0], each) for each in (name, *source.column))
            zone = next(filter(None, zones), None)
            bound[found[0]] = Binding(found[0], label, _cell_from(indexes, source), zone=zone)
    return bound


def comparable(cell: Cell | None) -> str:
    """A cell as a column map would write it, whatever its case."""
    if isinstance(cell, datetime) and cell.time() == time():
        cell = cell.date()
    return "" if cell is None else tidy(shown(cell)).casefold()


def _part(cell: Cell) -> str:
    """A data frame saves a flight number 10 as 10.0 once its column has a blank."""
    return re.sub(r"^(\d+)\.0$", r"\1", shown(cell))


def _cell_from(indexes: list[int], source: MappedColumn) -> Callable[[Cells], Cell | None]:
    meanings = {comparable(value): meaning for value, meaning in source.values.items()}

    def cell_of(cells: Cells) -> Cell | None:
        parts = [cells[index] for index in indexes if index in cells]
        if not parts:
            return source.value or None
        if broken := [each for each in parts if isinstance(each, Broken)]:
            return broken[0]
        cell = parts[0] if len(indexes) == 1 else source.join.join(map(_part, parts))
        meaning = meanings.get(comparable(cell), source.otherwise)
        return cell if meaning is None else meaning or None

    return cell_of
