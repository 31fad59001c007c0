"""Tells which field a header, or the name of a setting, stands for."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Literal
from zoneinfo import ZoneInfo

from airopt.files.cells.text import fold, unquote
from airopt.files.tables.layout import Column, Steps

_NEAR = 0.86
LOCAL = "local"
# How surely a header means a field. Of two headers for one field, the higher is read.
OWN_NAME, ALIAS, COMMON, WITH_OFFSET, WITH_LOCAL = 2, 1, 0, -1, -2
_ZONED = re.compile(
    r"(?P<stem>.+?)[\s_,(\[-]*(?:(?P<utc>utc|gmt|zulu|(?<![a-z])z)(?: ?(?P<offset>[+-]\d\d?"
    r"(?::?\d\d)?))?|(?P<local>local(?: time)?|(?<![a-z])(?:loc|lt|l))"
    r"|(?<=[(\[])(?P<name>[a-z]+(?:/[a-z_-]+){1,2}))[)\]]?",
    re.IGNORECASE,
)
# As in "UTC STD", "Local Dep Time" and "STA_UTC_time".
_ZONE_INSIDE = re.compile(r"(?i)(.*?)(?<![a-z])(utc|gmt|zulu|local|lt)[ _]+([a-z].*)")


@dataclass(frozen=True)
class Target:
    """A field, one key of a map, or one half of a time. With no column: the date of the row."""

    column: Column | None
    key: str | None = None
    part: Literal["date", "time"] | None = None

    @property
    def path(self) -> Steps:
        own = self.column.path if self.column else ()
        return own if self.key is None else (*own, self.key)

    @property
    def is_time(self) -> bool:
        return self.column is None or self.column.type == "time"


ROW_DATE = Target(None, part="date")


class Ids:
    """Finds an id whatever its case, since a header's case does not count."""

    def __init__(self, ids: Iterable[str]) -> None:
        self._exact = set(ids)
        spellings = Counter(each.casefold() for each in self._exact)
        self._folded = {e.casefold(): e for e in self._exact if spellings[e.casefold()] == 1}

    def find(self, text: str) -> str | None:
        if (exact := unquote(text)) in self._exact:
            return exact
        return self._folded.get(text.casefold())

    def has(self, text: str) -> bool:
        return unquote(text) in self._exact

    def find_text(self, text: str) -> str | None:
        """For a text that is already out of its quotes."""
        return text if text in self._exact else self._folded.get(text.casefold())


def zone_in(header: str) -> tuple[str, str] | None:
    """A header such as "STA (UTC)" as its stem and its zone: Z, an offset, a name or `LOCAL`."""
    if len(header) > 80:
        return None
    text = " ".join(header.split())
    if not _ZONED.fullmatch(text) and (inside := _ZONE_INSIDE.fullmatch(text)):
        text = f"{inside[1]}{inside[3]} {inside[2]}"
    if not (parts := _ZONED.fullmatch(text)):
        return None
    if offset := parts["offset"]:
        digits = offset[1:].replace(":", "")
        hours, minutes = (digits, "00") if len(digits) < 3 else (digits[:-2], digits[-2:])
        return parts["stem"], f"{offset[0]}{int(hours):02}:{minutes}"
    if name := parts["name"]:
        try:
            return parts["stem"], ZoneInfo(name).key
        except (LookupError, OSError, ValueError):
            return None
    return parts["stem"], LOCAL if parts["local"] else "Z"


def key_name(text: str) -> str:
    """The name of an attribute in a header: in lower case with underscores, unless quoted."""
    exact = unquote(text)
    return exact if exact != text else "_".join(text.lower().split())


class Names:
    def __init__(
        self,
        columns: Sequence[Column],
        aliases: Mapping[str, Sequence[str]],
        ids_of: Callable[[Column], Ids | None],
        grid: Column | None = None,
        common: Mapping[str, Sequence[str]] | None = None,
        extras: Sequence[Column] = (),
    ) -> None:
        self._grid = grid
        self._targets: dict[str, tuple[Target, int]] = {}
        self._maps: list[tuple[re.Pattern[str], Column]] = []
        self._ids = {each: ids_of(each) for each in (*columns, grid) if each and each.keyed}
        for column in (*extras, *columns):
            own = (column.name, *aliases.get(column.name, ())) if column in extras else ()
            for alias in (*own, *(common or {}).get(column.name, ())):
                self._add(alias, column, COMMON)
        if any(column.type == "time" for column in columns):
            self._targets |= {"date": (ROW_DATE, OWN_NAME), "flightdate": (ROW_DATE, ALIAS)}
        for column in columns:
            for alias in (*aliases.get(column.name, ()), *_short_units(column.name)):
                self._add(alias, column, ALIAS)
        for column in columns:
            self._add(column.name, column, OWN_NAME)

    def _add(self, name: str, column: Column, rank: int) -> None:
        self._targets[fold(name)] = (Target(column), rank)
        if column.type == "time":
            self._targets[fold(f"{name} date")] = (Target(column, part="date"), rank)
            self._targets[fold(f"{name} time")] = (Target(column, part="time"), rank)
        if column.keyed:
            words = r"[\s._-]*".join(map(re.escape, re.split("[._ ]", name)))
            self._maps.append((re.compile(rf"(?is){words}(?:\s*[.:_]|\s)\s*(.+)"), column))

    def find(self, text: str) -> tuple[Target, int] | None:
        if self._grid and (ids := self._ids[self._grid]) and (key := ids.find(text)):
            return Target(self._grid, key), ALIAS
        for prefix, column in self._maps:
            if parts := prefix.fullmatch(text[:2000]):
                return Target(column, self.key(column, parts[1])), OWN_NAME
        if (found := self._targets.get(fold(text))) or not (zoned := zone_in(text)):
            return found
        found = self._targets.get(fold(zoned[0]))
        if not found or not found[0].is_time:
            return None
        return found[0], WITH_LOCAL if zoned[1] == LOCAL else WITH_OFFSET

    @property
    def plain(self) -> Iterable[str]:
        """The folded headers that have no key and no zone."""
        return self._targets.keys()

    def key(self, column: Column, text: str) -> str:
        ids = self._ids[column]
        return (ids.find(text) or unquote(text)) if ids else key_name(text)

    def score(self, text: str) -> int:
        found = self.find(text)
        return max(ALIAS, found[1]) if found else 0


def _short_units(name: str) -> list[str]:
    stem = name.removesuffix("_minutes")
    return [f"{stem}_min", f"{stem}_mins"] if stem != name else []


def misspelling_of(text: str, names: Iterable[str]) -> str | None:
    """The name that a text is too near to for it to be meant as something else."""
    by_folded = {fold(name): name for name in names}
    nearest = get_close_matches(fold(text), by_folded, n=1, cutoff=_NEAR)
    return by_folded[nearest[0]] if nearest else None
