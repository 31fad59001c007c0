"""Drafts a column map for an export, and tries it."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from airopt.documents.faults import InputError, refusal
from airopt.documents.kind import AnyKind
from airopt.files.cells.sheet import HEADER_SEARCH_ROWS, Source, shown
from airopt.files.cells.text import fold
from airopt.files.findings import Findings
from airopt.files.formats.sources import File, Sorted
from airopt.files.options import Allowance, ImportOptions, Limits
from airopt.files.reading import Reading
from airopt.files.tables.column_map import ColumnMap
from airopt.files.tables.context import Context
from airopt.files.tables.exports import is_on_time_export
from airopt.files.tables.guesses import Match, Sample, matches_for
from airopt.files.tables.layout import Table, layout_of
from airopt.files.tables.matching import GUIDE, match_sheets
from airopt.files.tables.recognition import Recogniser

_SAMPLE_ROWS = 200
_MAX_COLUMNS = 200
_MAX_GUESSED_SHEETS = 20
_MAX_REMARKS = 10


@dataclass(frozen=True)
class _Draft:
    table: Table
    source: Source
    sheet: str
    samples: list[Sample]
    matches: list[Match]
    is_guess: bool

    @property
    def missing(self) -> list[str]:
        given = {each.field.removesuffix("_time") for each in self.matches}
        needed = (each for each in self.table.columns if each.required and not each.keyed)
        return [each.name for each in needed if each.name not in given]

    @property
    def unread(self) -> list[Sample]:
        return [e for e in self.samples if not any(e in match.samples for match in self.matches)]


def draft_column_map(
    kind: AnyKind,
    files: Sequence[File],
    options: ImportOptions | None = None,
    limits: Limits | None = None,
) -> str:
    """TOML in which each guess is marked, and which ends with what a reading with it says."""
    options, findings = options or ImportOptions(), Findings()
    files = [each for each in files if each.suffix != ".toml"]
    allowance = Allowance(limits or Limits())
    given = Sorted(allowance, findings).add(files)
    if not (sources := given.sources(options.encoding)):
        raise refusal(
            " ".join(
                ["A column map is for workbooks and CSV files; there is none.", *given.foreign]
            )
        )
    context = Context(layout_of(kind), options, ColumnMap(), allowance, findings)
    drafts = _drafts(context, sources, bool(given.schedules))
    lines = [f"# A draft for {kind.name}. Check each line marked GUESS, and fill in each TO DO."]
    if stated := options.model_dump(mode="json", exclude_defaults=True):
        lines += ["", "[options]", *(f"{name} = {_toml(value)}" for name, value in stated.items())]
    for draft in drafts:
        lines += ["", *_table_lines(draft)]
    if not any(each.table.name == "gates" for each in drafts):
        lines += _gate_lines(context, drafts)
    text = "\n".join(lines) + "\n"
    remarks = _trial(kind, [*files, File("the draft.toml", text.encode())], limits)
    return text + "\n" + "".join(_comment(each) + "\n" for each in remarks)


def _drafts(context: Context, sources: list[Source], has_schedule: bool) -> list[_Draft]:
    recogniser = Recogniser(context)
    matched = match_sheets(context, sources, (), has_schedule)

    def draft(table: Table, source: Source, is_guess: bool) -> _Draft:
        samples = _samples(recogniser, source, table)
        matches = matches_for(table, context.names_for(table), samples)
        is_shared = sum(fold(each.name) == fold(source.name) for each in sources) > 1
        return _Draft(
            table, source, source.book if is_shared else source.name, samples, matches, is_guess
        )

    drafts = [draft(e, matched[e.name], False) for e in recogniser.tables if e.name in matched]
    taken = set(matched) | ({"flights"} if has_schedule else set())
    free = [e for e in sources if e not in matched.values() and e.name != GUIDE][
        :_MAX_GUESSED_SHEETS
    ]
    needed = [e for e in recogniser.tables if not e.parent and recogniser.is_needed(e.name, taken)]
    options = [draft(table, source, True) for source in free for table in needed]
    for each in sorted(filter(_is_plausible, options), key=_merit, reverse=True):
        if each.source in free and recogniser.is_needed(each.table.name, taken):
            drafts.append(each)
            free.remove(each.source)
            taken |= {each.table.name, *(["flights"] if each.table.name == "legs" else [])}
    return drafts


def _is_plausible(draft: _Draft) -> bool:
    if draft.table.name != "legs":
        explained = len(draft.matches) >= len(draft.samples) / 4 or len(draft.matches) > 2
        return explained and len(draft.matches) > len(draft.missing)
    found = {each.field: each.samples[0].cells for each in draft.matches}
    if "origin" not in found or "destination" not in found:
        return "direction" in found
    # Turns name two airports as well, but not the one where they stand.
    return bool(set(found["origin"].values()) & set(found["destination"].values())) and any(
        all(
            code in (start, found["destination"].get(row)) for row, start in found["origin"].items()
        )
        for code in set(found["origin"].values())
    )


def _merit(draft: _Draft) -> int:
    return len(draft.matches) - 2 * len(draft.missing)


def _samples(recogniser: Recogniser, source: Source, table: Table) -> list[Sample]:
    rows = recogniser.peek(source).rows
    top = [[shown(cell) for cell in cells.values()] for _, cells in rows[:HEADER_SEARCH_ROWS]]
    if not top:
        return []
    known = recogniser.fit(source, table).headers
    widest = max(top, key=len)
    at = top.index(known if 2 * len(known) > len(widest) else widest)
    body = rows[at + 1 : at + 1 + _SAMPLE_ROWS]
    return [
        Sample(shown(header), {number: cells[index] for number, cells in body if index in cells})
        for index, header in list(rows[at][1].items())[:_MAX_COLUMNS]
    ]


def _table_lines(draft: _Draft) -> Iterator[str]:
    name = draft.table.name
    yield f"[tables.{name}]"
    yield f"sheet = {_toml(draft.sheet)}" + "  # GUESS: by its columns" * draft.is_guess
    if is_on_time_export(each.header for each in draft.samples):
        yield "# This is the US on-time export, whose columns are known."
        return
    if draft.unread:
        yield "# These are not read. Map them below, or take the # away to have no warning."
        yield _comment(f"ignore = {_toml([each.header for each in draft.unread])}")
    yield ""
    yield f"[tables.{name}.columns]"
    for match in draft.matches:
        headers = [each.header for each in match.samples]
        join = f", join = {_toml(match.join)}" * bool(match.join)
        value = f"{{ column = {_toml(headers)}{join} }}" if headers[1:] else _toml(headers[0])
        line = f"{_toml(match.field) if '.' in match.field else match.field} = {value}"
        first = next(iter(match.samples[-1].cells.values()), "")
        if match.reason:
            yield f"{line}  {_comment(f'GUESS: {match.reason}, such as {shown(first):.40}')}"
        elif fold(headers[0]) != fold(match.field):
            yield _comment(f"{line} is known, and needs no line.")
    for field in draft.missing:
        yield f'# {field} = ""  # TO DO: every row needs it'


def _gate_lines(context: Context, drafts: list[_Draft]) -> Iterator[str]:
    """Where no sheet lists the gates that a kind needs, those that the flights use may do."""
    if not any(each.name == "gates" and each.required for each in context.layout.tables):
        return
    for draft in drafts:
        named = [
            each
            for each in draft.unread
            if each.words & {"gate", "stand"} and each.holds not in ("times", "dates")
        ]
        if named:
            apart = len(named) == 2 and not named[0].cells.keys() & named[1].cells.keys()
            headers = [each.header for each in (named if apart else named[:1])]
            yield from ("", "[tables.gates]", f"sheet = {_toml(draft.sheet)}")
            yield "distinct = true  # GUESS: no sheet lists the gates, so these are the ones in use"
            yield f"columns.id = {{ column = {_toml(headers)} }}"
            return


def _trial(kind: AnyKind, files: list[File], limits: Limits | None) -> list[str]:
    try:
        reading = Reading(kind, files, limits=limits)
        problem = reading.imported()["problem"]
    except InputError as error:
        faults = [f"- {each.message}" for each in error.faults[:_MAX_REMARKS]]
        return ["TO DO: With this map the files are still refused.", *faults]
    sizes = [f"{name}: {len(rows):,}" for name, rows in problem.items() if isinstance(rows, list)]
    warnings = [f"- {each.message}" for each in reading.warnings[:_MAX_REMARKS]]
    return [f"With this map the files are read ({', '.join(sizes)}).", *warnings]


def _toml(value: object) -> str:
    return _printable(json.dumps(value, ensure_ascii=False))


def _comment(text: str) -> str:
    return f"# {_printable(text)}"


def _printable(text: str) -> str:
    """A header's own characters must not end a comment or a string, nor drive a terminal."""
    return "".join(each if each.isprintable() else f"\\U{ord(each):08x}" for each in text)
