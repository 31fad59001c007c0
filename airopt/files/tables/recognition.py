"""Tells which table a sheet holds by its file's name or its headers, where its name does not."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice

from airopt.files.cells.sheet import HEADER_SEARCH_ROWS, Sheet, Source, shown
from airopt.files.cells.text import fold, listed
from airopt.files.tables.context import Context
from airopt.files.tables.exports import ON_TIME_HEADERS, is_on_time_export
from airopt.files.tables.layout import MatrixSheet, Table, value_at

MAX_SOURCES = 50
# Of each, only so many cells are searched for its headers.
_MAX_CELLS = 500
# The share of a sheet's headers that an optional table must explain.
_KNOWN_SHARE = 0.6


@dataclass(frozen=True)
class Fit:
    """How well a sheet's best row of headers suits a table."""

    headers: list[str]
    fields: frozenset[str]
    known: int
    complete: bool  # every required field has a column


class Recogniser:
    def __init__(self, context: Context) -> None:
        self._context, layout = context, context.layout
        self.tables = [each for each in (*layout.tables, layout.legs) if each and not each.grid]
        self._names = {each: context.names_for(each) for each in (*self.tables, layout.plan)}
        self._headers = ON_TIME_HEADERS.union(*(each.plain for each in self._names.values()))
        self._sheets: dict[int, Sheet] = {}

    def peek(self, source: Source) -> Sheet:
        def score(text: str) -> int:
            return int(fold(text) in self._headers)

        if id(source) not in self._sheets:
            self._sheets[id(source)] = source.peek(score)
        return self._sheets[id(source)]

    def fit(self, source: Source, table: Table) -> Fit:
        best = Fit([], frozenset(), 0, False)
        required = {each.name for each in table.columns if each.required and not each.keyed}
        layout = self._context.layout
        room = _MAX_CELLS
        for _, cells in self.peek(source).rows[:HEADER_SEARCH_ROWS]:
            texts = [shown(cell) for cell in islice(cells.values(), room)]
            room -= len(texts)
            if table is layout.table_of_legs and is_on_time_export(texts):
                return Fit(texts, frozenset(), len(texts), True)
            targets = [found[0] for text in texts if (found := self._names[table].find(text))]
            if len(targets) > best.known:
                fields = frozenset(each.column.name for each in targets if each.column)
                complete = fields >= required and (
                    table is not layout.legs or self._is_legs(fields)
                )
                best = Fit(texts, fields, len(targets), complete)
        return best

    def _is_legs(self, fields: frozenset[str]) -> bool:
        """Turns may name an origin and a destination too, so those count only with an airport."""
        if self._context.options.airport and fields >= {"origin", "destination"}:
            return fields >= {"departure", "arrival"} or "time" in fields
        return fields >= {"direction", "time", "registration"} or (
            fields >= {"direction", "time"} and "arrival" in self._context.layout.fields("flights")
        )

    def recognise(
        self, sources: list[Source], by_name: Mapping[str, str], taken: set[str]
    ) -> dict[str, Source]:
        """The sources of tables that are not `taken`. `by_name` has each sheet's name, folded."""
        filled = [each for each in sources[:MAX_SOURCES] if self.peek(each).rows]
        claims = defaultdict(list)
        for source in filled:
            alone = sum(each.book == source.book for each in filled) == 1
            if alone and (name := by_name.get(fold(source.book))) and name not in taken:
                claims[name].append((source, ""))
            elif (name := self._by_headers(source, by_name, taken)) and name not in taken:
                claims[name].append((source, f"It was read as {name}, by its name or headers."))
        found, findings = {}, self._context.findings
        for name, claimants in claims.items():
            if len(claimants) == 1:
                found[name], remark = claimants[0]
                if remark:
                    findings.warn("table_recognised", f"{found[name].label}: {remark}", [name])
            elif self.is_needed(name, taken):
                labels = listed([each.label for each, _ in claimants])
                message = f"{labels} each look like {name}. Rename one, or name it in a column map."
                findings.refuse("", message)
        return found

    def _by_headers(
        self, source: Source, by_name: Mapping[str, str], taken: set[str]
    ) -> str | None:
        words = re.findall(r"[^\W\d_]+", f"{source.book} {source.name}")
        named = {by_name.get(fold(word)) for word in words}
        ranked = []
        for table in self._names:
            fit, needed = self.fit(source, table), self.is_needed(table.name, taken)
            explained = fit.known >= max(2, _KNOWN_SHARE * len(fit.headers))
            # One header among many, such as a flight's stand, does not make a sheet the stands'.
            suffices = needed and (fit.known > 1 or len(fit.headers) <= 3)
            if fit.complete and fit.known and (suffices or explained or table.name in named):
                ranked.append(((fit.known, table.name in named, needed), table.name))
        ranked.sort(reverse=True)
        matrices = [each.name for each in self._context.layout.matrices if each.name in named]
        if len(matrices) == 1 and not (ranked and ranked[0][1] in named):
            return matrices[0]
        if not ranked or (len(ranked) > 1 and ranked[0][0] == ranked[1][0]):
            return None
        return None if ranked[0][1] == self._context.layout.plan.name else ranked[0][1]

    def is_needed(self, name: str, taken: set[str]) -> bool:
        layout = self._context.layout
        if name in layout.declared.one_of:
            return not taken & set(layout.declared.one_of)
        name = "flights" if name == "legs" else name
        return name not in taken and any(t.name == name and t.required for t in layout.tables)


def given_by_json(context: Context) -> set[str]:
    parts: list[Table | MatrixSheet] = [*context.layout.tables, *context.layout.matrices]
    return {each.name for each in parts if value_at(context.request, each.path)}
