"""Days of the week as timetables write them: 1.3.5.., 1-5, X67, M.W.F.., Mon-Fri or daily."""

import re
from collections.abc import Sequence

from airopt.files.cells.sheet import CellError
from airopt.files.cells.text import figures

EVERY_DAY = frozenset(range(1, 8))

_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_GAPS = " .-_0*"
_DAY = r"[1-7]|(?:mo|tu|we|th|fr|sa|su)[a-z]{0,7}"
_ITEM = re.compile(rf"({_DAY})(?: ?(?:-|\u2013|to) ?({_DAY}))?[ ,;/&+]*")


def read_weekdays(text: str) -> frozenset[int]:
    """Monday is 1, as in SSIM."""
    plain = figures(text[:100]).lower()
    if plain in ("daily", "dly", "d", "all", "every day"):
        return EVERY_DAY
    if but := re.fullmatch(r"(?:x|ex|except) ?([1-7]+)", plain):
        return EVERY_DAY - set(map(int, but[1]))
    if re.fullmatch(r"1[01]{1,5}", plain):
        raise CellError(
            f"{text!r} looks like seven marks that have lost their leading zeros. Format the "
            "column as text, and write all seven."
        )
    if days := _by_position(plain) or _listed(plain) or _digits(plain):
        return days
    raise CellError(f"{text!r:.60} does not name days of the week, as 1.3.5.. or Mon-Fri does.")


def days_named(headers: Sequence[str]) -> list[int] | None:
    """The days of seven headers: Mon to Sun in any order, M T W T F S S, or Day1 to Day7."""
    names = [each.lower().rstrip(".") for each in headers]
    if (initials := "".join(names)) in ("mtwtfss", "smtwtfs"):
        return [1, 2, 3, 4, 5, 6, 7] if initials[0] == "m" else [7, 1, 2, 3, 4, 5, 6]
    stems = (re.sub(r"^(?:day|d)[ _]?(?=[1-7]$)", "", name) for name in names)
    days = [(_number(stem) or 0) if re.fullmatch(_DAY, stem) else 0 for stem in stems]
    return days if set(days) == EVERY_DAY else None


def _by_position(text: str) -> frozenset[int] | None:
    """Seven marks, one for each day."""
    if len(text) != len(_NAMES):
        return None
    marked = {at: mark for at, mark in enumerate(text) if mark not in _GAPS}
    if re.fullmatch(r"[01]+|[yn]+|[x.\-_ ]+", text):
        return frozenset(at + 1 for at, mark in marked.items() if mark != "n")
    weeks = (("1234567", 0), ("mtwtfss", 0), ("smtwtfs", 6))
    readings = {
        frozenset((at + shift) % 7 + 1 for at in marked)
        for week, shift in weeks
        if all(week[at] == mark for at, mark in marked.items())
    }
    if len(readings) > 1:
        raise CellError(f"{text!r} depends on the day that starts the week. Write 6 or 7.")
    return readings.pop() if readings else None


def _listed(text: str) -> frozenset[int] | None:
    days, at = set[int](), 0
    while item := _ITEM.match(text, at):
        first, last = _number(item[1]), _number(item[2] or item[1])
        if not first or not last:
            return None
        days |= {(first + step - 1) % 7 + 1 for step in range((last - first) % 7 + 1)}
        at = item.end()
    return frozenset(days) if at == len(text) else None


def _number(day: str) -> int | None:
    if day.isdigit():
        return int(day)
    return next((at for at, name in enumerate(_NAMES, start=1) if name.startswith(day)), None)


def _digits(text: str) -> frozenset[int] | None:
    """Seven marks that have lost their leading or trailing blanks."""
    marks = [mark for mark in text if mark not in _GAPS]
    if set(marks) <= set("1234567") and marks == sorted(set(marks)):
        return frozenset(map(int, marks))
    return None
