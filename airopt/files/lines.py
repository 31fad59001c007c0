"""Writes each person's own part of a plan, for a kind whose tables declare `lines`."""

import re
from collections.abc import Sequence
from typing import Literal

from pydantic import BaseModel

from airopt.documents.faults import refusal, suggestion
from airopt.documents.kind import AnyKind
from airopt.documents.problem import Problem
from airopt.files.cells.text import spell
from airopt.files.formats.icalendar import Event, calendar_file
from airopt.files.tables.declaration import Entry, Line, Tables
from airopt.files.tables.pages import Page, Value, in_local_time
from airopt.files.writing import csv_file, workbook

LineFormat = Literal["csv", "xlsx", "ics"]

_MOST_NAME_CHARACTERS = 60
_DEVICES = re.compile(r"(?i)con|prn|aux|nul|(com|lpt)\d")  # no file may be named so on Windows


def lines_of(kind: AnyKind, problem: Problem, plan: BaseModel) -> list[Line]:
    declared: Tables = kind.module("tables").TABLES
    if declared.lines is None:
        raise refusal(f"A {kind.name} plan has no lines for people.")
    return list(declared.lines(problem, plan))


def line_of(lines: Sequence[Line], member: str) -> Line:
    by_member = {line.member: line for line in lines}
    if member not in by_member:
        raise refusal(f"The plan has no member {member!r:.80}.{suggestion(member, by_member)}")
    return by_member[member]


def line_file(kind: AnyKind, problem: Problem, line: Line, format_: LineFormat) -> bytes:
    if format_ == "ics":
        return calendar_file(line.name, [_event(line, each) for each in line.entries])
    columns = kind.module("tables").TABLES.line_columns
    rows: list[list[Value]] = [
        [spell(line.member), each.start, each.end, *(_cell(each.cells.get(c)) for c in columns)]
        for entry in line.entries
        for each in (entry, *entry.parts)
    ]
    page = Page("line", ["member", "start", "end", *columns], rows)
    if format_ == "csv":
        return csv_file(page)
    # A line on a clock of its own keeps its offsets, which a date cell cannot hold.
    clock = getattr(problem, "clock", None)
    same_clock = clock and all(
        clock.time(clock.minute(each.start)).utcoffset() == each.start.utcoffset()
        for each in line.entries
    )
    return workbook([in_local_time(page, problem) if same_clock else page])


def line_files(
    kind: AnyKind, problem: Problem, lines: Sequence[Line], format_: LineFormat
) -> dict[str, bytes]:
    """By file name. Names differ even where case does not count."""
    files, taken = {}, set[str]()
    for line in lines:
        name = stem = file_stem(line.member)
        copy = len(taken) if name.lower() in taken else 0
        while name.lower() in taken:
            name, copy = f"{stem}-{copy + 1}", copy + 1
        taken.add(name.lower())
        files[f"{name}.{format_}"] = line_file(kind, problem, line, format_)
    return files


def file_stem(member: str) -> str:
    """Only letters, digits, `_` and `-`, so that an id is safe in a path."""
    stem = re.sub(r"[^\w-]|^-", "_", member)[:_MOST_NAME_CHARACTERS]
    return f"_{stem}" if _DEVICES.fullmatch(stem) else stem


def _cell(value: object) -> Value:
    return value if value is None or isinstance(value, int | float) else spell(str(value))


def _event(line: Line, entry: Entry) -> Event:
    parts = (f"{e.start:%Y-%m-%d %H:%M} to {e.end:%H:%M %Z} {e.title}" for e in entry.parts)
    identity = line.member, entry.key, f"{entry.start:%Y-%m-%d}"
    return Event(identity, entry.start, entry.end, entry.title, entry.place, "\n".join(parts))
