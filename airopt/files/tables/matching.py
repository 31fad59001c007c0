"""Tells which table each sheet or CSV file holds."""

import re
from collections.abc import Collection

from airopt.documents.faults import suggestion
from airopt.files.cells.sheet import Source
from airopt.files.cells.text import fold, listed
from airopt.files.tables.context import Context
from airopt.files.tables.layout import PLAN_ROLES, Layout
from airopt.files.tables.names import misspelling_of
from airopt.files.tables.recognition import Recogniser, given_by_json

GUIDE = "guide"
VIEW_PREFIX = "view_"
# What saving or downloading adds to a name: "Book - flights (2)".
_DECORATION = re.compile(r"^.* - | ?\(\d+\)$")
_EXTENSION = re.compile(r"\.(csv|tsv|txt|xlsx)$", re.IGNORECASE)


def table_names(layout: Layout) -> list[str]:
    names = [each.name for each in layout.tables] + [each.name for each in layout.matrices]
    return ["settings", *names, *(["legs"] if layout.legs else []), *PLAN_ROLES]


def _by_sheet_name(context: Context, names: list[str]) -> dict[str, str]:
    aliases = context.layout.declared.sheet_aliases
    tables = {fold(name): name for name in context.layout.setting_sheets}
    tables |= {fold(name.removesuffix("s")): name for name in names}
    tables |= {fold(f"{name}s"): name for name in names}
    tables |= {fold(alias): name for name, others in aliases.items() for alias in others}
    tables |= {fold(name): name for name in names}
    for name, mapped in context.column_map.tables.items():
        if name not in names:
            message = f"{name!r:.60} is not a table ({', '.join(names)}).{suggestion(name, names)}"
            context.findings.refuse("The column map", message)
        elif mapped.sheet:
            tables = {sheet: table for sheet, table in tables.items() if table != name}
    return tables


def match_sheets(
    context: Context, sources: list[Source], wanted_plans: Collection[str], has_schedule: bool
) -> dict[str, Source]:
    """The source of each table. Every other source is refused or remarked on."""
    names, findings = table_names(context.layout), context.findings
    tables, matched = _by_sheet_name(context, names), _named_by_map(context, sources)
    # A sheet from which only some values are picked may hold a table of its own too.
    picked = {id(each) for name, each in matched.items() if context.mapped(name).distinct}
    taken = {id(each) for name, each in matched.items() if not context.mapped(name).distinct}
    ignored = {fold(_EXTENSION.sub("", name)) for name in context.column_map.ignore} | {GUIDE}
    unknown = []
    for source in sources:
        if (
            id(source) in taken
            or fold(source.name) in ignored
            or source.name.startswith(VIEW_PREFIX)
        ):
            continue
        name = tables.get(fold(source.name)) or tables.get(fold(_DECORATION.sub("", source.name)))
        if name is None:
            unknown.append(source)
        elif name in PLAN_ROLES and name not in wanted_plans:
            findings.warn("unread_sheets", f"{source.label}: It is not needed here.", [source.name])
        elif matched.setdefault(name, source) is not source:
            findings.refuse(source.label, f"{matched[name].label} gives {name} too. Keep one.")
    if context.layout.legs and matched.keys() >= {"flights", "legs"}:
        spare = matched.pop("legs")
        findings.warn("unread_sheets", f"{spare.label}: It is not needed beside flights.", ["legs"])
    unknown = _recognise(context, tables, matched, unknown, has_schedule)
    unknown = [each for each in unknown if id(each) not in picked]
    absent = [name for name in names if name not in matched]
    for source in unknown[:200]:
        if meant := misspelling_of(source.name, absent):
            message = f"Did you mean {meant!r}? Rename it, or `ignore` it in a column map."
            findings.refuse(source.label, message)
    if unknown:
        strangers = [source.name for source in unknown]
        message = f"These sheets or files name no table, and were not read: {listed(strangers)}."
        findings.warn("unread_sheets", message, strangers)
    return matched


def _recognise(
    context: Context,
    by_name: dict[str, str],
    matched: dict[str, Source],
    unknown: list[Source],
    has_schedule: bool,
) -> list[Source]:
    """Adds to `matched` the sources that their content gives away, and returns the others."""
    legs = context.layout.legs
    may_hold_legs = legs and context.options.airport and "flights" in matched and not has_schedule
    if not unknown and not may_hold_legs:
        return []
    recogniser = Recogniser(context)
    if legs and may_hold_legs and recogniser.fit(matched["flights"], legs).complete:
        matched["legs"] = matched.pop("flights")
        context.column_map.tables.setdefault("legs", context.mapped("flights"))
    taken = {*matched, *given_by_json(context), *PLAN_ROLES}
    if has_schedule or taken & {"flights", "legs"}:
        taken |= {"flights", "legs"}
    found = recogniser.recognise(unknown, by_name, taken)
    matched |= found
    return [each for each in unknown if not any(each is other for other in found.values())]


def _named_by_map(context: Context, sources: list[Source]) -> dict[str, Source]:
    matched = {}
    for name, mapped in context.column_map.tables.items():
        if mapped.sheet is None:
            continue
        wanted = fold(_EXTENSION.sub("", mapped.sheet))
        found = [source for source in sources if fold(source.name) == wanted]
        found = found or [source for source in sources if fold(source.book) == wanted]
        if len(found) == 1:
            matched[name] = found[0]
        else:
            message = (
                f"{len(found)} sheets or files are named {mapped.sheet!r:.60}, among "
                f"{listed([source.name for source in sources])}; {name:.60} needs one."
            )
            context.findings.refuse("The column map", message)
    return matched
