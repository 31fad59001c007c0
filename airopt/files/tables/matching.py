"""Tells which table each sheet or CSV file holds."""

import re
from collections.abc import Collection

from airopt.documents.faults import suggestion
from airopt.files.cells.sheet import Source
from airopt.files.cells.text import fold, listed
from airopt.files.tables.layout import PLAN_ROLES, Layout
from airopt.files.tables.names import misspelling_of
from airopt.files.tables.rows import Context

GUIDE = "guide"
VIEW_PREFIX = "view_"
# What saving or downloading adds to a name: "Book - flights (2)".
_DECORATION = re.compile(r"^.* - | ?\(\d+\)$")
_EXTENSION = re.compile(r"\.(csv|tsv|txt)$", re.IGNORECASE)


def table_names(layout: Layout) -> list[str]:
    names = [each.name for each in layout.tables] + [each.name for each in layout.matrices]
    return ["settings", *names, *PLAN_ROLES]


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
    context: Context, sources: list[Source], wanted_plans: Collection[str]
) -> dict[str, Source]:
    """The source of each table. Every other source is refused or remarked on."""
    names, findings = table_names(context.layout), context.findings
    tables, matched = _by_sheet_name(context, names), _named_by_map(context, sources)
    taken = {id(each) for each in matched.values()}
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


def _named_by_map(context: Context, sources: list[Source]) -> dict[str, Source]:
    matched = {}
    for name, mapped in context.column_map.tables.items():
        if mapped.sheet is None:
            continue
        wanted = fold(_EXTENSION.sub("", mapped.sheet))
        found = [source for source in sources if fold(source.name) == wanted]
        if len(found) == 1:
            matched[name] = found[0]
        else:
            message = (
                f"{len(found)} sheets or files are named {mapped.sheet!r:.60}, among "
                f"{listed([source.name for source in sources])}; {name:.60} needs one."
            )
            context.findings.refuse("The column map", message)
    return matched
