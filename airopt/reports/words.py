"""Numbers, names and users' ids as they are written on the page."""

import math
import re
from collections.abc import Iterable
from datetime import datetime

from airopt.documents.base import Note
from airopt.documents.phrases import counted as counted

ABSENT = "\N{EN DASH}"
_SHARES = ("_rate", "_share", "load_factor", "utilisation", "gap")
_UNITS = {"_minutes": "min", "_hours": "h", "_km": "km"}
_MOST_NAMED = 12
_MOST_MINUTES = 240


def number(value: float) -> str:
    """At least four significant digits, and cents up to a million."""
    if abs(value) >= 1e6 or value == round(value):
        return f"{round(value):,}"
    if abs(value) < 1e-6:
        return f"{value:.3g}"
    if abs(value) >= 10:
        return f"{value:,.2f}"
    return f"{value:.{3 - math.floor(math.log10(abs(value)))}f}".rstrip("0").rstrip(".")


def percent(share: float) -> str:
    """Rounding never makes a gap look closed, or a rate look perfect."""
    if 0 < share < 1e-4:
        return "<0.01%"
    if 0.999 < share < 1:
        return ">99.9%"
    return f"{100 * share:,.{2 if share < 0.1 else 1}f}".rstrip("0").rstrip(".") + "%"


def duration(minutes: int) -> str:
    hours, rest = divmod(minutes, 60)
    if not hours:
        return f"{rest} min"
    return f"{hours:,} h {rest:02} min" if rest else f"{hours:,} h"


def rounded(value: float) -> str:
    """For a figure that is read at a glance: three or four significant digits."""
    for size, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if size <= abs(value) < 1e15 and abs(value) >= 1e7:
            return f"{float(f'{value / size:.4g}'):g} {word}"
    if abs(value) >= 1000:
        return f"{round(value):,}"
    return f"{value:.4g}" if abs(value) >= 10 else f"{value:.3g}"


def agreeing(count: int, one: str, several: str) -> str:
    """Gives "1 has" or "16 have"."""
    return f"{count:,} {one if count == 1 else several}"


def label(name: str) -> str:
    """A field's name, without the unit that `figure` puts beside its value."""
    suffix = next((each for each in _UNITS if name.endswith(each)), "")
    stem = name.removesuffix(suffix)
    if stem in ("flight", "ferry", "block", "away", "occupied", "mean_aircraft", "mean_crew"):
        stem += " time" if suffix else ""
    return (name if stem == "seat" else stem).replace("_", " ").capitalize()


def figure(name: str, value: object) -> str:
    """A field's value, in the unit that its name gives."""
    if value is None:
        return ABSENT
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        if name.endswith(_SHARES):
            return percent(value)
        units = [unit for suffix, unit in _UNITS.items() if name.endswith(suffix)]
        return " ".join([number(value), *(units if name != "seat_km" else ())])
    if isinstance(value, str) and name.endswith("_time"):
        value = datetime.fromisoformat(value)
    return f"{value:%Y-%m-%d %H:%M}" if isinstance(value, datetime) else str(value)


def brief(name: str, value: object) -> str:
    """As `figure`, but rounded, and with long times in hours."""
    if isinstance(value, bool) or not isinstance(value, int | float) or name.endswith(_SHARES):
        return figure(name, value)
    if name.endswith("_minutes") and value >= _MOST_MINUTES:
        return duration(round(value)) if value < 6000 else f"{rounded(round(value / 60))} h"
    return figure(name, value).replace(number(value), rounded(value), 1)


def isolated(text: str) -> str:
    """Keeps a right-to-left id from reordering the words around it."""
    if text.isascii():
        return text
    return f"\N{FIRST STRONG ISOLATE}{text}\N{POP DIRECTIONAL ISOLATE}"


def leg(origin: str, destination: str) -> str:
    return f"{isolated(origin)} → {isolated(destination)}"


def listed(ids: Iterable[str]) -> str:
    """For a label or a detail. A sentence takes `phrases.listed`, which puts in an "and"."""
    names = [isolated(each) for each in ids]
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more


def sentence(text: str, ids: Iterable[str]) -> str:
    """A message, with each of the ids in it isolated."""
    if text.isascii():
        return text
    foreign = sorted({i for i in ids if not i.isascii() and i in text}, key=len, reverse=True)
    if not foreign:
        return text
    return re.sub("|".join(map(re.escape, foreign)), lambda found: isolated(found[0]), text)


def message(note: Note) -> str:
    return sentence(note.message, note.items)


def given(details: dict[str, str | None]) -> dict[str, str]:
    """The details that have something to say."""
    return {name: value for name, value in details.items() if value}
