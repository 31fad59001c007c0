"""CSV as it is really saved: in any encoding, with commas, semicolons or tabs."""

import codecs
import csv
import io
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from airopt.documents.faults import InputError, refusal
from airopt.files.cells.sheet import HEADER_SEARCH_ROWS, Broken, Cell, Score, Sheet, text_cell
from airopt.files.cells.text import tidy
from airopt.files.options import Allowance, Limits, option

_DELIMITERS = ",;\t"
_DECLARED_DELIMITER = re.compile(r'"?sep=([^"\r\n])"?[ ,;]*(?=[\r\n])', re.IGNORECASE)
_CODE_FENCE = re.compile(r"\A```\w*(?=[\r\n])|(?<=\n)```(?=\s*\Z)")
_UNDECODED = re.compile("[\udc80-\udcff]")
_COMMON_CODE_PAGES = ("cp1252", "cp1256", "cp1251", "gbk")
_SAMPLE_CHARACTERS = 200_000
_PEEK_CHARACTERS = 50_000


def decode(label: str, data: bytes, code_page: str | None) -> str:
    """Bytes that are neither Unicode nor of the code page stay in the text as lone surrogates."""
    encoding: str = json.detect_encoding(data)  # by the byte-order mark, or by where the zeros are
    if not encoding.startswith("utf-8"):
        try:
            return data.decode(encoding)
        except UnicodeError:
            raise refusal(f"{label} is not text, or is cut short. Save it as UTF-8.") from None
    with suppress(UnicodeError):
        return data.decode(encoding)
    if code_page and not data.startswith(codecs.BOM_UTF8):
        encoding = code_page
    try:
        return data.decode(encoding, "surrogateescape")
    except UnicodeError:
        raise refusal(f"{label} is not {encoding}. Correct {option('encoding')}.") from None


def read_delimited(
    label: str, data: bytes, code_page: str | None, allowance: Allowance, score: Score
) -> Sheet:
    text = _CODE_FENCE.sub("", decode(label, data, code_page))
    if declared := _DECLARED_DELIMITER.match(text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        sample = text[:_SAMPLE_CHARACTERS]
        delimiter = max(_DELIMITERS, key=lambda each: _fit(sample, each, score))
    # Paid for before any is built: one line can hold millions of cells.
    lines = max(text.count("\n"), text.count("\r"))
    allowance.take_cells(text.count(delimiter) + lines, label)
    sheet, number = Sheet(label, delimiter=delimiter), 0
    try:
        for number, texts in enumerate(_records(text, delimiter, strict=True), start=1):
            found = ((column, _cell(each, code_page)) for column, each in enumerate(texts) if each)
            if cells := {column: cell for column, cell in found if cell is not None}:
                sheet.rows.append((number, cells))
    except csv.Error:
        raise refusal(
            f"{label}, row {number + 1}: A double quote opens a cell and does not close it at its "
            'end, or the cell is too long. Write a quote inside a cell twice: "".'
        ) from None
    if not sheet.rows:  # as a failed export leaves it
        raise refusal(f"{label}: It is empty: it has not even a header.")
    return sheet


def peek_delimited(label: str, data: bytes, code_page: str | None, score: Score) -> Sheet:
    """The first rows of a file that may be no table at all."""
    try:
        text = decode(label, data, code_page)
        if len(text) > _PEEK_CHARACTERS:
            text = text[: max(text.rfind(end, 0, _PEEK_CHARACTERS) for end in "\r\n") + 1]
        start = text.encode("utf-8", "surrogateescape")
        return read_delimited(label, start, code_page, Allowance(Limits()), score)
    except InputError:
        return Sheet(label)


def _records(text: str, delimiter: str, strict: bool) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " ", strict=strict)


def _fit(sample: str, delimiter: str, score: Score) -> tuple[int, int]:
    """The right delimiter is the one that brings out a row of known headers."""
    best = (0, 0)
    with suppress(csv.Error):
        rows = filter(any, _records(sample, delimiter, strict=False))
        for row in islice(rows, HEADER_SEARCH_ROWS):
            best = max(best, (sum(score(tidy(each)) for each in row if each), len(row)))
    return best


def _cell(text: str, code_page: str | None) -> Cell | None:
    if text.isascii() or not _UNDECODED.search(text):
        return text_cell(text)
    if code_page:
        return Broken(f"The text is not {code_page}. Correct {option('encoding')}.", "encoding")
    raw = text[:30].encode("utf-8", "surrogateescape")
    readings = ", ".join(
        f"{raw.decode(each, 'replace')!r} in {each}" for each in _COMMON_CODE_PAGES
    )
    return Broken(
        f"The text is not UTF-8, and its encoding cannot be told: it reads {readings}. "
        f"Give {option('encoding')}, or save the file as UTF-8.",
        "encoding",
    )
