"""Marks on a kind's charts what changed from an earlier plan, and what breaks a rule."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import get_args

from airopt.documents.base import Note
from airopt.reports import words
from airopt.reports.parts import BackdropTone, Bar, Change, Gantt, Mark, Network, Row, Section
from airopt.reports.timeline import lanes

_BACKDROPS = frozenset(get_args(BackdropTone))
_MOST_TOLD = 3


def with_ghosts(
    chart: Gantt, earlier: Gantt, names: Collection[str] | None = None, label: str = "Before"
) -> Gantt:
    """Adds the outline of each earlier bar, of these names, that has left its row or its time."""
    before: dict[str, list[Bar]] = defaultdict(list)
    for row in earlier.rows:
        before[row.label] += filter(_is_work, row.bars if row.label else ())

    def haunted(row: Row) -> Row:
        kept = {(bar.name, bar.start) for bar in row.bars if _is_work(bar)}
        ghosts = [
            Bar(bar.start, bar.end, "ghost", bar.name, {label: row.label})
            for bar in before.pop(row.label, ())
            if (bar.name, bar.start) not in kept and (names is None or bar.name in names)
        ]
        backdrops = [bar for bar in row.bars if not _is_work(bar)]
        return row._replace(bars=[*backdrops, *ghosts, *filter(_is_work, row.bars)])

    rows = [haunted(row) for row in chart.rows]
    return replace(chart, rows=rows, legend={**chart.legend, "ghost": label})


def with_changes(section: Section, changes: Sequence[Change], label: str) -> Section:
    """`label` names the earlier plan."""
    told = {each.name: {label: each.before} for each in changes}
    return _marked(section, "changed", told, {})


def with_violations(section: Section, violations: Sequence[Note]) -> Section:
    """Marks the bars, rows and nodes whose ids the violations give."""
    rows_of: dict[str, set[str]] = defaultdict(set)
    for row in section.rows if isinstance(section, Gantt) else ():
        for bar in row.bars:
            rows_of[bar.name].add(row.label)
    of_bars: dict[str, list[str]] = defaultdict(list)
    of_rows: dict[str, list[str]] = defaultdict(list)
    for note in violations:
        # A gate and a flight may share an id. It means the row if another of the items is there.
        holders = {label for item in note.items for label in rows_of.get(item, set()) - {item}}
        for item in dict.fromkeys(note.items):
            of_rows[item].append(words.message(note))
            if item not in holders:
                of_bars[item].append(words.message(note))
            if item in rows_of and item not in holders:
                of_rows[item].pop()
    section = _marked(section, "broken", _told(of_bars), _told(of_rows))
    if isinstance(section, Gantt):
        return replace(section, rows=[lane for row in section.rows for lane in _untangled(row)])
    return section


def _told(messages: Mapping[str, list[str]]) -> dict[str, dict[str, str]]:
    return {name: {"Breaks": " ".join(own[:_MOST_TOLD])} for name, own in messages.items() if own}


def _marked(
    section: Section,
    mark: Mark,
    items: Mapping[str, Mapping[str, str]],
    rows: Mapping[str, Mapping[str, str]],
) -> Section:
    def marked_bar(bar: Bar) -> Bar:
        if bar.name not in items or not _is_work(bar):
            return bar
        return bar._replace(mark=mark, details={**items[bar.name], **bar.details})

    def marked_row(row: Row) -> Row:
        if row.label in rows:
            row = row._replace(mark=mark, details={**rows[row.label], **(row.details or {})})
        return row._replace(bars=[marked_bar(bar) for bar in row.bars])

    if isinstance(section, Gantt) and (items or rows):
        # The marks would be lost among many colours.
        return replace(section, rows=[marked_row(row) for row in section.rows], colour_by="")
    if isinstance(section, Network):
        nodes = [
            node._replace(mark=mark, details={**items[node.id], **node.details})
            if node.id in items
            else node
            for node in section.nodes
        ]
        return replace(section, nodes=nodes)
    return section


def _untangled(row: Row) -> Iterator[Row]:
    """Bars that clash would hide each other, so they get further lanes under their row."""
    first, *others = lanes(bar for bar in row.bars if bar.mark == "broken") or [Row("", [])]
    yield row._replace(bars=[*(bar for bar in row.bars if bar.mark != "broken"), *first.bars])
    for lane in others:
        yield lane._replace(group=row.group)


def _is_work(bar: Bar) -> bool:
    return bar.tone not in _BACKDROPS
