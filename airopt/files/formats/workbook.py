"""Reads the cells of an .xlsx workbook in one streaming pass.

openpyxl's reader cannot tell a formula that was never calculated from an empty cell, and pads
every row out to its last styled column, so only its knowledge of formats is used here.
"""

import math
import posixpath
import re
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import cached_property, partial
from xml.parsers import expat

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils import column_index_from_string, range_boundaries

from airopt.documents.faults import InputError, refusal
from airopt.files.cells.sheet import (
    WINDOWS_EPOCH,
    Broken,
    Cell,
    Cells,
    Score,
    Sheet,
    Source,
    error_cell,
    text_cell,
)
from airopt.files.formats.archive import Archive
from airopt.files.options import Allowance, Limits

Attributes = dict[str, str]
# Gets an element when it closes: its parent's name, its attributes and its own text.
Handler = Callable[[str, Attributes, str], None]

_MAC_EPOCH = datetime(1904, 1, 1)
_MAX_DEPTH = 64
_PEEK_LIMITS = Limits(unpacked_bytes=2**21, cells=100_000)
_ESCAPE = re.compile(r"_x([0-9A-Ca-cEFef][0-9A-Fa-f]{3})_")
_LITERALS = re.compile(r'"[^"]*"|\\.|\[[^]]*]')
# The built-in formats that are dates in East Asian editions; 32 and 33 are times.
_LOCAL_FORMATS = {str(n): "h:mm" if n in (32, 33) else "yy" for n in (*range(27, 37), 55, 57, 58)}
_UNCALCULATED = Broken(
    "The formula has no stored value. Open the workbook in a spreadsheet and save it again."
)


def is_workbook(archive: Archive) -> bool:
    return any(each.filename.lower() == "[content_types].xml" for each in archive.members)


class Workbook:
    def __init__(self, archive: Archive) -> None:
        self.archive, self.epoch = archive, WINDOWS_EPOCH
        self.awaits_calculation = False
        self._members = {each.filename.lower(): each for each in archive.members}
        self._main = self._part_of_type(self._links(""), "officeDocument") or "xl/workbook.xml"
        self._parts = self._links(self._main)

    def sources(self, book: str) -> list[Source]:
        sources = []

        def add_sheet(_: str, attributes: Attributes, __: str) -> None:
            link = next(value for name, value in attributes.items() if name.endswith(":id"))
            name, (_, part) = attributes["name"], self._parts[link]
            label = f"{self.archive.label}, sheet {name!r:.60}"
            whole, start = partial(self._sheet, label, part), partial(self._peek, label, part)
            sources.append(Source(name, label, whole, start, book))

        def set_epoch(_: str, attributes: Attributes, __: str) -> None:
            if attributes.get("date1904") in ("1", "true"):
                self.epoch = _MAC_EPOCH

        def set_calculation(_: str, attributes: Attributes, __: str) -> None:
            self.awaits_calculation = attributes.get("fullCalcOnLoad") in ("1", "true")

        self.parse(
            self._main, {"sheet": add_sheet, "workbookPr": set_epoch, "calcPr": set_calculation}
        )
        return sources

    def _sheet(self, label: str, part: str, _: Score) -> Sheet:
        return _SheetReader(self, label, self.archive.allowance).read(part)

    def _peek(self, label: str, part: str, _: Score) -> Sheet:
        try:
            return _SheetReader(self, label, Allowance(_PEEK_LIMITS)).read(part, whole=False)
        except InputError:
            return Sheet(label)

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        folder, name = posixpath.split(part)
        links = {}

        def add(_: str, attributes: Attributes, __: str) -> None:
            target = posixpath.normpath(posixpath.join("/", folder, attributes["Target"]))
            links[attributes["Id"]] = (attributes["Type"].rpartition("/")[2], target.lstrip("/"))

        self.parse(posixpath.join(folder, "_rels", f"{name}.rels"), {"Relationship": add})
        return links

    @staticmethod
    def _part_of_type(links: dict[str, tuple[str, str]], wanted: str) -> str | None:
        return next((part for type_, part in links.values() if type_ == wanted), None)

    @cached_property
    def strings(self) -> list[Cell | None]:
        strings: list[Cell | None] = []
        runs = _Runs()
        if part := self._part_of_type(self._parts, "sharedStrings"):
            self.parse(part, {"t": runs.add, "si": lambda *_: strings.append(runs.take())})
        return strings

    @cached_property
    def formats(self) -> list[str]:
        """For each cell style: `date`, `time`, the zeros that pad a number, or nothing."""
        codes = {str(number): code for number, code in BUILTIN_FORMATS.items()} | _LOCAL_FORMATS
        used: list[str] = []

        def add_code(parent: str, attributes: Attributes, _: str) -> None:
            if parent == "numFmts":
                codes[attributes["numFmtId"]] = attributes["formatCode"][:255]

        def add_style(parent: str, attributes: Attributes, _: str) -> None:
            if parent == "cellXfs":
                used.append(attributes.get("numFmtId", "0"))

        if part := self._part_of_type(self._parts, "styles"):
            self.parse(part, {"numFmt": add_code, "xf": add_style})
        meanings = {number: _meaning(codes.get(number, "")) for number in set(used)}
        return [meanings[number] for number in used]

    def parse(self, part: str, handlers: dict[str, Handler], whole: bool = True) -> None:
        try:
            parser, member = _parser(handlers), self._members[part.lower()]
            for chunk in self.archive.chunks(member) if whole else [self.archive.start_of(member)]:
                parser.Parse(chunk)
            parser.Parse(b"", whole)
        except InputError:
            raise
        except (expat.ExpatError, LookupError, ValueError, TypeError, StopIteration):
            raise refusal(
                f"{self.archive.label} is damaged, or is not an .xlsx workbook: its part "
                f"{part!r:.60} cannot be read. Save it again as .xlsx."
            ) from None


def _parser(handlers: dict[str, Handler]) -> expat.XMLParserType:
    stack: list[tuple[str, Attributes]] = [("", {})]
    texts: list[str] = []

    def start(name: str, attributes: Attributes) -> None:
        stack.append((name.rpartition(":")[2], attributes))
        texts.clear()
        if len(stack) > _MAX_DEPTH:
            raise ValueError("nested too deeply")

    def end(_: str) -> None:
        name, attributes = stack.pop()
        if name in handlers:
            handlers[name](stack[-1][0], attributes, "".join(texts))
        texts.clear()

    def refuse_doctype(*_: object) -> None:
        raise ValueError("a document type could declare entities")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = texts.append, refuse_doctype
    return parser


def _meaning(code: str) -> str:
    if is_date_format(code):
        return "time" if re.search("[hHsS]", _LITERALS.sub("", code)) else "date"
    return code if re.fullmatch("00+", code) else ""


class _Runs:
    """The pieces of one text, which may change font midway."""

    def __init__(self) -> None:
        self._pieces: list[str] = []

    def add(self, parent: str, _: Attributes, text: str) -> None:
        if parent != "rPh":  # a reading aid, not the text
            self._pieces.append(text)

    def take(self) -> Cell | None:
        text, self._pieces = "".join(self._pieces), []
        return text_cell(_ESCAPE.sub(lambda code: chr(int(code[1], 16)), text))


class _SheetReader:
    def __init__(self, book: Workbook, label: str, allowance: Allowance) -> None:
        self._book, self._label, self._allowance = book, label, allowance
        self._strings, self._formats = book.strings, book.formats
        self._rows: dict[int, Cells] = {}
        self._cells: Cells = {}
        self._row, self._column = 0, -1
        self._value: str | None = None
        self._has_formula = False
        self._runs = _Runs()

    def read(self, part: str, whole: bool = True) -> Sheet:
        handlers: dict[str, Handler] = {"v": self._on_value, "f": self._on_formula}
        handlers |= {"t": self._runs.add, "c": self._on_cell, "row": self._on_row}
        self._book.parse(part, handlers | {"mergeCell": self._on_merge}, whole)
        return Sheet(self._label, sorted(self._rows.items()), epoch=self._book.epoch)

    def _on_value(self, _: str, __: Attributes, text: str) -> None:
        self._value = text

    def _on_formula(self, *_: object) -> None:
        self._has_formula = True

    def _on_cell(self, _: str, attributes: Attributes, __: str) -> None:
        letters = attributes.get("r", "").rstrip("0123456789")
        self._column = column_index_from_string(letters) - 1 if letters else self._column + 1
        if (cell := self._cell(attributes)) is not None:
            self._cells[self._column] = self._paid_for(cell)
        self._value, self._has_formula = None, False

    def _paid_for(self, cell: Cell) -> Cell:
        # One long text can stand in any number of cells, and is worked on in each.
        if isinstance(cell, str) and len(cell) > 100:
            self._allowance.take_bytes(len(cell), self._label)
        return cell

    def _on_row(self, _: str, attributes: Attributes, __: str) -> None:
        self._row = int(attributes.get("r", self._row + 1))
        if self._cells:
            self._allowance.take_cells(len(self._cells), self._label)
            self._rows.setdefault(self._row, {}).update(self._cells)
        self._cells, self._column = {}, -1

    def _on_merge(self, _: str, attributes: Attributes, __: str) -> None:
        """A cell that is merged down a column holds for each row that it spans."""
        left, top, _right, bottom = range_boundaries(attributes["ref"])
        if left and top and bottom and (cell := self._rows.get(top, {}).get(left - 1)) is not None:
            self._allowance.take_cells(max(0, bottom - top), self._label)
            for row in range(top + 1, bottom + 1):
                if row in self._rows:
                    self._rows[row][left - 1] = self._paid_for(cell)

    def _cell(self, attributes: Attributes) -> Cell | None:
        type_, value = attributes.get("t", "n"), self._value
        if type_ == "inlineStr":
            return self._runs.take()
        if not value:
            calculated = type_ == "str" and value is not None
            return _UNCALCULATED if self._has_formula and not calculated else None
        # Some libraries store 0 for every formula, and ask the spreadsheet to calculate on opening.
        if self._has_formula and value == "0" and self._book.awaits_calculation:
            return _UNCALCULATED
        if type_ == "n":
            style = int(attributes.get("s", 0))
            return self._number(value, self._formats[style] if style < len(self._formats) else "")
        if type_ == "s":
            return self._strings[int(value)]
        if type_ == "b":
            return value in ("1", "true")
        return error_cell(value) if type_ == "e" else text_cell(value)

    def _number(self, text: str, meaning: str) -> Cell:
        number = float(text)
        if not math.isfinite(number):
            return error_cell("#NUM!")
        if meaning in ("date", "time") and 0 <= number < 2_000_000:
            elapsed = timedelta(seconds=round(number * 86_400))
            if number < 366:
                return elapsed
            moment = self._book.epoch + elapsed
            return moment.date() if meaning == "date" and not elapsed.seconds else moment
        if not number.is_integer() or abs(number) > 2**53:
            return number
        return str(int(number)).zfill(len(meaning)) if meaning.startswith("0") else int(number)
