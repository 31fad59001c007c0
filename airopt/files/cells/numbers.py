"""Numbers as they are typed: with either decimal mark, and with marks between thousands."""

import math
import re
from collections.abc import Callable, Iterable
from functools import cached_property

from airopt.files.cells.sheet import CellError
from airopt.files.cells.text import figures
from airopt.files.options import DecimalMark, option

_MARKS: dict[DecimalMark, str] = {"point": ".", "comma": ","}
_FORMS = {
    name: re.compile(
        rf"[+-]?(\d+|[1-9]\d{{0,2}}(?P<gap>[ '{other}])\d{{3}}((?P=gap)\d{{3}})*|(?=[{mark}]\d))"
        rf"([{mark}]\d*)?([eE][+-]?\d{{1,3}})?",
        re.ASCII,
    )
    for (name, mark), other in zip(_MARKS.items(), ",.", strict=True)
}
_FRACTION = re.compile(r"(\d{1,2}) ?/ ?([1-9]\d?)", re.ASCII)
_MAX_CHARACTERS = 60


def _readings(text: str) -> dict[DecimalMark, float]:
    """The number under each decimal mark with which it is well formed."""
    if len(text) > _MAX_CHARACTERS:
        return {}
    plain, percent = text.removesuffix("%").rstrip(), text.endswith("%")
    found = {}
    for name, mark in _MARKS.items():
        if form := _FORMS[name].fullmatch(plain):
            number = float(plain.replace(form["gap"] or " ", "").replace(mark, "."))
            found[name] = float(f"{number / 100:.15g}") if percent else number
    return found if all(map(math.isfinite, found.values())) else {}


class Numbers:
    """Reads one sheet's numbers. Its other numbers settle one that could be read in two ways."""

    def __init__(
        self, given: DecimalMark | None, delimiter: str | None, texts: Callable[[], Iterable[str]]
    ) -> None:
        self._given, self._delimiter, self._texts = given, delimiter, texts

    @cached_property
    def _marks_seen(self) -> set[DecimalMark]:
        readings = (_readings(figures(text)) for text in self._texts())
        return {mark for found in readings if len(found) == 1 for mark in found}

    def read(self, text: str, whole: bool = False) -> float:
        if text.isascii() and text.isdigit() and len(text) < 16:
            return int(text)
        plain = figures(text)
        if fraction := _FRACTION.fullmatch(plain):
            return int(fraction[1]) / int(fraction[2])
        if not (found := _readings(plain)):
            raise CellError(f"{text!r:.60} is not a number.")
        if self._given and self._given not in found:
            raise CellError(
                f"{text!r} is not a number with a decimal {self._given}. "
                f"Correct it, or {option('decimal')}."
            )
        if self._given or len(set(found.values())) == 1:
            return found[self._given or next(iter(found))]
        return self._settle(text, found, whole)

    def _settle(self, text: str, found: dict[DecimalMark, float], whole: bool) -> float:
        if len(self._marks_seen) == 1:
            return found[next(iter(self._marks_seen))]
        if whole and len(wholes := [each for each in found.values() if each.is_integer()]) == 1:
            return wholes[0]
        # Where commas part the cells, a decimal comma is not in use unless the file shows one.
        if self._delimiter == "," and not self._marks_seen and "." in figures(text):
            return found["point"]
        raise CellError(
            f"{text!r} is {found['point']:g} with a decimal point and {found['comma']:g} with a "
            f"decimal comma. Give {option('decimal')}: point or comma.",
            topic="decimal",
        )
