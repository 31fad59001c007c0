"""The lists from which a workbook's cells can be picked. Other text can still be typed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from airopt.files.tables.layout import Column, Layout, Table

# As far down as a planner fills a sheet by hand.
LAST_ROW = 5000


@dataclass(frozen=True)
class CellRange:
    """Part of one column. Rows count from 1, with the header, and columns from 0."""

    sheet: str
    column: int
    first_row: int = 2
    last_row: int = LAST_ROW


@dataclass(frozen=True)
class DropDown:
    cells: CellRange
    items: Sequence[str] | CellRange


def drop_downs(layout: Layout, places: Sequence[tuple[CellRange, Column]]) -> Iterator[DropDown]:
    for cells, column in places:
        if column.many or column.keyed:
            continue
        if column.type in ("flag", "choice"):
            yield DropDown(cells, column.choices or ("yes", "no"))
        elif column.type == "text" and (listing := _table_named_by(layout, column)):
            yield DropDown(cells, CellRange(listing.name, 0))


def _table_named_by(layout: Layout, column: Column) -> Table | None:
    """`fixed_gate` takes an id of `gates`, and `origin` one of `nodes` or `airports`."""
    noun = column.path[-1].rpartition("_")[2]
    names = ("nodes", "airports") if noun in ("origin", "destination") else (noun, f"{noun}s")
    listings = (each for each in layout.tables if each.columns[0].name == "id")
    return next((each for each in listings if each.name in names), None)
