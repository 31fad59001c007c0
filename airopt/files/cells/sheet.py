"""A grid of cells from any kind of file, and how a message points into it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta

from airopt.files.cells.text import ERROR_VALUE, tidy

WINDOWS_EPOCH = datetime(1899, 12, 30)
HEADER_SEARCH_ROWS = 50


@dataclass(frozen=True)
class Broken:
    """A cell with no usable value. It is a fault only where it is read."""

    cause: str
    topic: str | None = None


# A timedelta is a time of day or a duration. A date is one that is shown without a time.
Cell = str | int | float | bool | date | datetime | timedelta | Broken
# Only the cells that hold something, by column from 0.
Cells = dict[int, Cell]
# How well a text fits as a header: 0 for not at all.
Score = Callable[[str], int]


class CellError(Exception):
    """Its text follows the cell's place. With a `topic`, it is said once for a sheet."""

    def __init__(self, message: str, topic: str | None = None) -> None:
        super().__init__(message)
        self.topic = topic


@dataclass
class Sheet:
    label: str
    # Each row that holds something, with its number as a spreadsheet shows it.
    rows: list[tuple[int, Cells]] = field(default_factory=list)
    delimiter: str | None = None
    epoch: datetime = WINDOWS_EPOCH


@dataclass(frozen=True)
class Source:
    """A sheet or a CSV file, which is read only once a table is found to need it."""

    name: str
    label: str
    open: Callable[[Score], Sheet]
    # Its first rows alone, which cost none of the limits. It has none if it cannot be read.
    peek: Callable[[Score], Sheet]
    # The name of the workbook that it is in.
    book: str = ""


def text_cell(text: str) -> Cell | None:
    text = tidy(text)
    if text.startswith("#") and ERROR_VALUE.fullmatch(text):
        return error_cell(text)
    return text or None


def error_cell(value: str) -> Broken:
    return Broken(f"The cell holds the spreadsheet error {value:.20}. Mend its formula.")


def shown(cell: Cell) -> str:
    """A cell as text, for a header or a message."""
    if isinstance(cell, Broken):
        return "?"
    if isinstance(cell, bool):
        return str(cell).lower()
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def column_label(index: int, header: Cell | None = None) -> str:
    letters, rest = "", index + 1
    while rest:
        rest, last = divmod(rest - 1, 26)
        letters = chr(ord("A") + last) + letters
    if header is None or isinstance(header, Broken):
        return f"column {letters}"
    return f"column {letters} ({' '.join(shown(header).split()):.60})"
