"""Tells which field a header, or the name of a setting, stands for."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Literal

from airopt.files.cells.text import fold, unquote
from airopt.files.tables.layout import Column, Steps

_NEAR = 0.86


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
    ) -> None:
        self._grid = grid
        # A field's own name ranks 2, and an alias 1.
        self._targets: dict[str, tuple[Target, int]] = {}
        self._maps: list[tuple[re.Pattern[str], Column]] = []
        self._ids = {each: ids_of(each) for each in (*columns, grid) if each and each.keyed}
        if any(column.type == "time" for column in columns):
            self._targets |= {"date": (ROW_DATE, 2), "flightdate": (ROW_DATE, 1)}
        for column in columns:
            for alias in (*aliases.get(column.name, ()), *_short_units(column.name)):
                self._add(alias, column, 1)
        for column in columns:
            self._add(column.name, column, 2)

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
            return Target(self._grid, key), 1
        for prefix, column in self._maps:
            if parts := prefix.fullmatch(text[:2000]):
                return Target(column, self.key(column, parts[1])), 2
        return self._targets.get(fold(text))

    def key(self, column: Column, text: str) -> str:
        ids = self._ids[column]
        return (ids.find(text) or unquote(text)) if ids else key_name(text)

    def score(self, text: str) -> int:
        found = self.find(text)
        return found[1] if found else 0


def _short_units(name: str) -> list[str]:
    stem = name.removesuffix("_minutes")
    return [f"{stem}_min", f"{stem}_mins"] if stem != name else []


def misspelling_of(text: str, names: Iterable[str]) -> str | None:
    """The name that a text is too near to for it to be meant as something else."""
    by_folded = {fold(name): name for name in names}
    nearest = get_close_matches(fold(text), by_folded, n=1, cutoff=_NEAR)
    return by_folded[nearest[0]] if nearest else None
