"""From a planner's files to a validated request, with every fault placed in its file."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from airopt.documents.base import Note
from airopt.documents.faults import Fault, InputError, Path, refusal
from airopt.documents.json_text import read_json
from airopt.documents.kind import AnyKind, Kind
from airopt.documents.request import CheckRequest, PlanT, ProblemT, Request
from airopt.documents.validation import parse_check_request, parse_request
from airopt.files.cells.sheet import Source
from airopt.files.cells.text import fold, listed
from airopt.files.findings import Findings, Origin, path_of
from airopt.files.formats.sources import File, Sorted
from airopt.files.options import Allowance, ImportOptions, Limits, option
from airopt.files.tables.assembly import add_tables
from airopt.files.tables.column_map import ColumnMap, read_column_map
from airopt.files.tables.context import Context, put
from airopt.files.tables.declaration import Record
from airopt.files.tables.layout import PLAN_ROLES, layout_of, value_at
from airopt.files.tables.matching import match_sheets
from airopt.files.tables.plans import read_plan
from airopt.files.tables.settings import override_settings, read_settings

_INCOMPLETE = "incomplete"
_SOLVING_FIELDS = ("objective", "options", "initial_plan")


class Reading:
    """Reads files into `data`, a request as JSON holds it. Raises `InputError`.

    `plans` gives files for `plan`, `initial_plan` or `reference_plan`, whatever they are named.
    """

    def __init__(
        self,
        kind: AnyKind,
        files: Sequence[File],
        options: ImportOptions | None = None,
        *,
        plans: Mapping[str, Sequence[File]] | None = None,
        to_check: bool = False,
        limits: Limits | None = None,
    ) -> None:
        self._kind, self._limits = kind, limits or Limits()
        allowance, findings = Allowance(self._limits), Findings()
        given = Sorted(allowance, findings).add(files)
        column_map = _column_map(given.column_maps)
        options = (options or ImportOptions()).over(column_map.options)
        self._context = Context(layout_of(kind), options, column_map, allowance, findings)
        self._context.has_schedule, self._has_tables = bool(given.schedules), False
        self._read_documents(given.documents)
        roles = {"plan" if to_check else "initial_plan", "reference_plan"} - set(plans or ())
        self._read_tables(given, roles)
        for role, plan_files in (plans or {}).items():
            self._read_plan(role, Sorted(allowance, findings).add(plan_files))
        findings.stop_if_refused()
        unwanted = _SOLVING_FIELDS if to_check else ()
        self.data = {n: v for n, v in self._context.request.items() if n not in unwanted}
        self.warnings = findings.warnings
        self._attach(self.warnings)

    def _attach(self, warnings: list[Note]) -> None:
        earlier = self.data.get("warnings") or []
        if isinstance(earlier, list) and (earlier or warnings):
            # Validation is about to say again whether the request is still incomplete.
            kept = [each for each in earlier if value_at(each, ("code",)) != _INCOMPLETE]
            self.data["warnings"] = kept + [each.model_dump() for each in warnings]

    def request(self, kind: Kind[ProblemT, PlanT, Any]) -> Request[ProblemT, PlanT]:
        with self.placing_faults():
            return parse_request(kind, self.data, self._limits.tables)

    def check_request(self, kind: Kind[ProblemT, PlanT, Any]) -> CheckRequest[ProblemT, PlanT]:
        with self.placing_faults():
            return parse_check_request(kind, self.data, self._limits.tables)

    def imported(self) -> Record:
        """`data`, validated. A schedule may lack whole tables, which are added to the result."""
        try:
            self.request(self._kind)
        except InputError as error:
            if not self._context.has_schedule or not all(map(self._is_absent_table, error.faults)):
                raise
            message = f"It cannot be solved as imported. {error.faults[0].message}"
            self.warnings.append(Note(code=_INCOMPLETE, message=message))
            self._attach(self.warnings[-1:])
        return self.data

    def _is_absent_table(self, fault: Fault) -> bool:
        tables = (each for each in self._context.layout.tables if not each.parent)
        absent = {each.path for each in tables if not value_at(self.data, each.path)}
        return path_of(fault.pointer) in absent

    @contextmanager
    def placing_faults(self) -> Iterator[None]:
        """Adds its file, row and column to each fault that is found in `data`."""
        try:
            yield
        except InputError as error:
            raise InputError(map(self._locate, error.faults)) from None

    def _locate(self, fault: Fault) -> Fault:
        path, message = path_of(fault.pointer), fault.message
        settings = {each.path[: len(path)] for each in self._context.layout.settings}
        if place := self._context.findings.place_of(path):
            message = f"{place}: {message}{self._likely_cause(path, place, message)}"
        elif self._has_tables and len(path) > 1 and path in settings:
            message += f" Give it in the settings sheet, or with {option('set')}."
        else:
            warnings = self._context.findings.warnings
            unread = (each for each in warnings if each.code == "unread_sheets")
            message += "".join(f" {each.message}" for each in unread)
        return Fault(pointer=fault.pointer, message=message)

    def _likely_cause(self, path: Path, place: str, message: str) -> str:
        """What the reading did that may lie behind a fault which validation finds."""
        context = self._context
        value: Any = self.data
        with suppress(LookupError, TypeError, ValueError):
            for step in path:
                value = value[int(step) if isinstance(value, list) else step]
            if isinstance(value, str) and (days := context.dated_ids.get(value)):
                return f" It stands on several days: name one, as in {days[0][1]!r:.80}."
        table = next((each for each in context.layout.tables if each.path == path[:2]), None)
        if not table or not (unread := context.unread.get(table.name)):
            return ""
        if "listed twice" in message:
            lists = [each.name for each in table.columns if each.many and each.keyed]
            way = "join it to the id in a column map (--column-map)"
            if lists and table.name in context.layout.declared.merges:
                way = f"head it {lists[0]}.KEY, and its rows are joined"
            return f" If a column that was not read ({listed(unread, 4)}) tells them apart, {way}."
        return "" if ", column " in place else f" These columns were not read: {listed(unread)}."

    def _document(self, file: File) -> Record:
        document = read_json(file.data, self._limits.json_depth)
        if not isinstance(document, dict):
            raise refusal(f"{file.label}: The input must be an object.")
        return document

    def _read_documents(self, files: list[File]) -> None:
        """One request, and the solutions of other kinds that this kind builds on."""
        context, requests, handed_over = self._context, [], []
        for file in files:
            document = self._document(file)
            if (tables := self._handed_over(file, document)) is None:
                requests.append(file)
                context.request = document
            else:
                handed_over.append((file, tables))
        if requests:
            _only(requests, "JSON document")
        for file, tables in handed_over:
            for name, rows in tables.items():
                if value_at(context.request, path := ("problem", name)):
                    raise refusal(f"{file.label} gives {name}, and so does other JSON. Keep one.")
                put(context.request, path, rows)
                context.findings.came_from(path, Origin(file.label))

    def _handed_over(self, file: File, document: Record) -> Record | None:
        for kind, names in self._context.layout.declared.from_solutions.items():
            plan = document.get("plan") if document.get("kind") == kind else document
            if not isinstance(plan, dict):
                raise refusal(f"{file.label} is a {kind} solution that has no plan.")
            if names[0] in plan and plan.keys() <= set(names):
                return {name: rows for name, rows in plan.items() if rows or name == names[0]}
        return None

    def _read_tables(self, given: Sorted, plan_roles: set[str]) -> None:
        context = self._context
        sources = given.sources(context.options.encoding)
        matched = match_sheets(context, sources, plan_roles, bool(given.schedules))
        self._has_tables = bool(sources or given.schedules)
        for message in self._unusable(given, sources, matched):
            context.findings.refuse("", message)
        context.findings.stop_if_refused()
        read_settings(context, matched)
        override_settings(context)
        add_tables(context, matched, given.schedules)
        for role in PLAN_ROLES:
            if role in matched:
                read_plan(context, self._kind.plan, role, matched[role])

    def _unusable(
        self, given: Sorted, sources: list[Source], matched: Mapping[str, Source]
    ) -> Iterator[str]:
        """Tables that are needed and absent, and options that nothing would heed."""
        context, options = self._context, self._context.options
        if given.schedules and not context.layout.table_of_legs:
            yield f"{given.schedules[0].label} is an SSIM schedule, which this kind does not read."
        found = listed([each.name for each in sources]) or "nothing"
        has_legs = bool(given.schedules) or (bool(context.layout.legs) and "legs" in matched)
        supplied = {*matched, *(["flights"] if has_legs else [])}
        implied = context.layout.declared.implied
        supplied |= {name for name, parts in implied.items() if supplied & set(parts)}
        lacking = [
            table.name
            for table in (context.layout.tables if sources or not given.documents else ())
            if table.required
            and table.name not in supplied
            and not table.parent
            and value_at(context.request, table.path) is None
        ]
        if lacking:
            yield from given.foreign
        # A schedule alone is imported as it is, to have the other tables added.
        for name in [] if given.schedules and not sources else lacking:
            yield (
                f"No sheet or file is named {name!r}; found {found}. Rename one, or "
                "name it in a column map (--column-map), which `airopt map` drafts."
            )
        first, last = options.from_date, options.to_date
        if (first or last) and "flights" not in supplied:
            yield "A date range needs a table of flights or an SSIM file to choose from."
        if first and last and last < first:
            yield f"The date range ends on {last}, before it starts on {first}."
        if options.airport and not has_legs:
            yield f"Only an SSIM file or a table of legs is read by {option('airport')}."

    def _read_plan(self, role: str, given: Sorted) -> None:
        context = self._context
        sources = given.sources(context.options.encoding)
        if given.documents and not sources:
            document = self._document(_only(given.documents, "plan"))
            is_solution = document.get("plan") is not None
            context.request[role] = document["plan"] if is_solution else document
            return
        for name in (role, "plan"):
            sources = [each for each in sources if fold(each.name) == fold(name)] or sources
        if len(sources) != 1:
            found = listed([each.name for each in sources]) or "nothing"
            raise refusal(f"The {role} needs one sheet or file named 'plan'; found {found}.")
        read_plan(context, self._kind.plan, role, sources[0])


def _only(files: list[File], what: str) -> File:
    if len(files) > 1:
        raise refusal(f"Give one {what}, not {listed([each.name for each in files])}.")
    return files[0]


def _column_map(files: list[File]) -> ColumnMap:
    # One that was named wins over one that only lies in the folder.
    files = [each for each in files if not each.incidental] or files
    if not files:
        return ColumnMap()
    file = _only(files, "column map")
    return read_column_map(file.label, file.data)
