"""Guesses which column of an export gives which field, from its header's words and its values.

Nothing is read on a guess. They go into a drafted column map, which a planner looks over.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

from airopt.documents.geography import zone_of
from airopt.files.cells.dates import looks_like_date, looks_like_time
from airopt.files.cells.sheet import Cell, shown
from airopt.files.cells.text import fold
from airopt.files.tables.layout import Column, Table
from airopt.files.tables.names import Names
from airopt.files.tables.values import FLAGS

DATE = Column(("date",), "day")

_FLIGHT_NUMBER = re.compile(r"([A-Z]{2,3}|[A-Z]\d|\d[A-Z]) ?\d{1,4}[A-Z]?")
_REGISTRATION = re.compile(r"[A-Z0-9]{1,2}-[A-Z0-9]{3,5}|N\d{1,3}[A-Z0-9]{2}")
_CARRIER = re.compile(r"[A-Z]{2}|[A-Z]\d|\d[A-Z]")
_NUMBER = re.compile(r"[+-]?\d[\d.,' ]*%?")
_WORD = re.compile(r"[A-Z]+(?![a-z])|[^\W\d_][^\W\dA-Z_]*")
# Words that stand for a word of a field's name, in English and in a few other languages.
_SYNONYMS = {
    "id": "no nr num number code name flight flt flug vol voo vuelo",
    "origin": "orig origem origen origine from von de desde adep dep",
    "destination": "dest destino to nach vers hasta ades arr",
    "departure": "dep dept depart std etd out off ab abflug salida partida",
    "arrival": "arr arrive sta eta in on an ankunft arrivee llegada chegada",
    "requested": "sched scheduled time wish wunsch zeit heure std sta",
    "time": "sched scheduled zeit heure hora",
    "date": "day tag datum jour fecha",
    "passengers": "pax pass passagiere passagers pasajeros demand traffic",
    "registration": "reg tail immat kennzeichen",
    "fleets": "fleet type typ tipo equipment eqp aircraft",
    "fleet": "type typ tipo equipment eqp",
    "type": "typ equipment eqp",
    "airline": "carrier operator",
    "latitude": "lat breite",
    "longitude": "lon lng long",
    "start": "from begin von",
    "end": "to until bis",
    "gate": "stand position pos",
}
_DATE_PARTS = ("year", "month", "day")
_SCHEDULED = {"sched", "scheduled", "plan", "planned", "crs", "std", "sta"}
_ACTUAL = {"actual", "act", "ist", "real", "est", "estimated", "gate", "delay"}
# Fields that are worth a guess from the order of the columns alone.
_PAIRS = (("origin", "destination"), ("departure", "arrival"), ("start", "end"))


@dataclass(frozen=True, eq=False)
class Sample:
    """A column's header and its first values, by row."""

    header: str
    cells: dict[int, Cell]

    @cached_property
    def words(self) -> set[str]:
        return {fold(each) for each in _WORD.findall(self.header[:200])}

    def mostly(self, test: Callable[[Cell], object]) -> bool:
        cells = self.cells.values()
        return bool(cells) and sum(bool(test(each)) for each in cells) >= 0.8 * len(cells)

    def matches(self, form: re.Pattern[str]) -> bool:
        return self.mostly(lambda cell: form.fullmatch(shown(cell)))

    @cached_property
    def holds(self) -> str:
        padded = any(re.fullmatch(r"0\d{3}", shown(each)) for each in self.cells.values())
        tests: dict[str, Callable[[Cell], object]] = {
            "times": lambda cell: looks_like_time(cell, padded),
            "dates": looks_like_date,
            "numbers": lambda cell: _NUMBER.fullmatch(shown(cell)),
            "yes or no": lambda cell: shown(cell).casefold() in FLAGS,
            "airport codes": lambda cell: zone_of(shown(cell)),
            "registrations": lambda cell: _REGISTRATION.fullmatch(shown(cell)),
            "flight numbers": lambda cell: _FLIGHT_NUMBER.fullmatch(shown(cell)),
        }
        return next((name for name, test in tests.items() if self.mostly(test)), "text")


@dataclass(frozen=True)
class Match:
    field: str
    samples: list[Sample]
    # Why it is a guess. None where the header is one that is read as it stands.
    reason: str | None = None
    join: str = ""


def _could_hold(column: Column, sample: Sample) -> bool:
    if not sample.cells:
        return True
    match column.type:
        case "time" | "clock":
            return sample.holds == "times" or sample.mostly(lambda c: looks_like_time(c, True))
        case "day":
            return sample.mostly(looks_like_date)
        case "whole" | "number":
            is_length = column.name.endswith("minutes") and sample.holds == "times"
            return sample.holds == "numbers" or is_length
        case "flag":
            return sample.mostly(lambda cell: shown(cell).casefold() in FLAGS)
        case "choice":
            starts = {each[0] for each in column.choices}
            return sample.mostly(lambda cell: shown(cell).lower()[:1] in starts)
    if column.name in ("origin", "destination"):
        return sample.holds in ("airport codes", "text")
    return sample.holds not in ("times", "dates") or sample.matches(_NUMBER)


def _likeness(table: Table, column: Column, sample: Sample) -> float:
    """1 or more where the header or the values speak for the field."""
    words = [each for each in re.split("[._]", column.name) if each != "minutes"]
    if column.name == "id":
        noun = table.name.removesuffix("s")
        score = len(
            sample.words & {"id", noun, *f"{_SYNONYMS['id']} {_SYNONYMS.get(noun, '')}".split()}
        )
        if table.name in ("flights", "legs"):
            return (
                score
                + 2 * (sample.holds == "flight numbers")
                - 3 * (sample.holds == "registrations")
            )
        return score
    if not all(sample.words & {each, *_SYNONYMS.get(each, "").split()} for each in words):
        return 2 * (column.name == "registration" and sample.holds == "registrations")
    if column.type == "time" and "actual" not in words:
        return 2 + bool(sample.words & _SCHEDULED) - 0.5 * bool(sample.words & _ACTUAL)
    return len(words) + (sample.holds == "airport codes" and column.name in _PAIRS[0])


def matches_for(table: Table, names: Names, samples: list[Sample]) -> list[Match]:
    found: dict[str, Match] = {}
    free = []
    for sample in samples:
        target = known[0] if (known := names.find(sample.header)) else None
        column = target and (DATE if target.part == "date" else target.column)
        name = "_".join(filter(None, (".".join(target.path), target.part))) if target else ""
        if column and name not in found and _could_hold(column, sample):
            found[name] = Match(name, [sample])
        else:
            free.append(sample)
    has_times = any(each.type == "time" for each in table.columns)
    wanted = [each for each in table.columns if not each.keyed] + [DATE] * has_times
    given = {name.removesuffix("_time") for name in found}
    wanted = [each for each in wanted if each.name not in given]
    for column, sample, reason in _guesses(table, wanted, free):
        if column.name not in found and sample in free:
            found[column.name] = Match(column.name, [sample], reason)
            free.remove(sample)
    by_header = {fold(each.header): each for each in free}
    if DATE in wanted and "date" not in found and by_header.keys() >= {*_DATE_PARTS}:
        parts = [by_header[each] for each in _DATE_PARTS]
        found["date"] = Match("date", parts, "a year, a month and a day", join="-")
    carrier = next((each for each in free if each.matches(_CARRIER)), None)
    number = found.get("id")
    if (
        carrier
        and number
        and table.name in ("flights", "legs")
        and number.samples[0].matches(_NUMBER)
    ):
        found["id"] = Match("id", [carrier, *number.samples], "an airline's code and a number")
    return list(found.values())


def _guesses(
    table: Table, wanted: list[Column], free: list[Sample]
) -> Iterator[tuple[Column, Sample, str]]:
    """The surest first. `free` loses each column as it is taken."""
    pairs = [(c, s) for c in wanted for s in free if s.cells and _could_hold(c, s)]
    taken = set()
    for column, sample in sorted(pairs, key=lambda pair: -_likeness(table, *pair)):
        if _likeness(table, column, sample) >= 1 and column not in taken and sample in free:
            taken.add(column)
            yield column, sample, f"by its header, and it holds {sample.holds}"
    by_name = {each.name: each for each in wanted if each not in taken}
    is_leg = any(each.name == "origin" for each in table.columns)
    for pair, holds in zip(_PAIRS, ("airport codes", "times", "times"), strict=True):
        names = pair[::-1] if "arrival" in pair and not is_leg else pair
        columns = [by_name[name] for name in names if name in by_name]
        alike = [each for each in free if each.holds == holds]
        for column, sample in zip(columns, alike, strict=False):
            yield column, sample, f"only by its place among the columns of {holds}"
    for name, holds in (("date", "dates"), ("requested", "times"), ("id", "")):
        for sample in (each for each in list(free) if name in by_name and each.cells):
            distinct = len(set(sample.cells.values())) == len(sample.cells)
            if sample.holds == holds or (
                not holds and distinct and _could_hold(by_name[name], sample)
            ):
                yield by_name[name], sample, f"the first column of {holds or 'different values'}"
