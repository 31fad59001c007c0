"""What a data set declares, and the reading of its folder."""

import csv
import io
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

import openpyxl

from benchmarks.case import Json


class MissingFileError(Exception):
    def __init__(self, path: Path):
        super().__init__(f"{path} is missing")


@dataclass(frozen=True)
class Source:
    folder: str  # under `data/`
    published: str  # where its files are found
    cases: dict[str, Callable[["Folder"], Json]] = field(default_factory=dict)
    # Cleaned tables by file name: rows of text, made from the published files.
    tables: dict[str, Callable[["Folder"], list[dict[str, str]]]] = field(default_factory=dict)


class Folder:
    """One set's files. Each table and workbook is read once."""

    def __init__(self, source: Source, data: Path):
        self.source, self.path = source, data / "data" / source.folder
        self.last_read = self.path  # for the message when a file cannot be understood
        self._tables, self._workbooks = {}, {}

    def file(self, *names):
        """The first of these that is there."""
        for name in names:
            if (self.path / name).is_file():
                self.last_read = self.path / name
                return self.last_read
        raise MissingFileError(self.path / names[0])

    def text(self, *names):
        raw = self.file(*names).read_bytes()
        try:
            return raw.decode("utf-8-sig")
        except UnicodeDecodeError:
            return raw.decode("gb18030")  # as Chinese Windows saves text

    def rows(self, name, delimiter=","):
        return list(csv.DictReader(io.StringIO(self.text(name), newline=""), delimiter=delimiter))

    def cells(self, name, sheet=None):
        """A sheet's rows, less the empty ones."""
        path = self.file(name)
        if name not in self._workbooks:
            content = io.BytesIO(path.read_bytes())
            self._workbooks[name] = openpyxl.load_workbook(content, read_only=True, data_only=True)
        book = self._workbooks[name]
        page = book[sheet] if sheet else book.worksheets[0]
        page.reset_dimensions()  # some programs state them wrongly
        return [row for row in page.values if any(cell is not None for cell in row)]

    def sheet(self, name, sheet, columns):
        """These columns of each row below the one that names them."""
        rows = iter(self.cells(name, sheet))
        for row in rows:
            header = ["".join(str(cell).split()) for cell in row]
            wanted = ["".join(column.split()) for column in columns]
            if set(wanted) <= set(header):
                places = [header.index(column) for column in wanted]
                return [[row[at] if at < len(row) else None for at in places] for row in rows]
        raise ValueError(f"no row of {sheet or 'the first sheet'} names {', '.join(columns)}")

    def table(self, name):
        """A cleaned table: from the published files, or without them as it was written earlier."""
        if name not in self._tables:
            try:
                self._tables[name] = self.source.tables[name](self)
            except MissingFileError:
                if not (self.path / name).is_file():
                    raise
                self._tables[name] = self.rows(name)
        return self._tables[name]


def request(problem, terms, seconds):
    return {
        "problem": problem,
        "objective": {"mode": "lexicographic", "terms": [{"name": name} for name in terms]},
        "options": {"time_limit_seconds": seconds},
    }


def written(time: datetime):
    return time.isoformat(timespec="minutes")


def on_day(day: datetime, clock):
    """The clock may be a time cell, or text as loose as ' 8:5'."""
    hour, minute = str(clock).split()[-1].split(":")[:2]
    return day.replace(hour=int(hour), minute=int(minute))


def minutes_between(start: str, end: str):
    return round((datetime.fromisoformat(end) - datetime.fromisoformat(start)).total_seconds() / 60)


def pick(row, *names):
    return {name: row[name] for name in names}


def table_of(header: str, rows):
    return [dict(zip(header.split(), map(str, row), strict=True)) for row in rows]
