"""The sheets and columns of a kind, derived from its schemas."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, Literal

from pydantic import BaseModel

from airopt.documents.kind import AnyKind
from airopt.files.tables.declaration import Matrix, PlanSheet, Tables
from airopt.files.tables.leg_columns import LegRow, Period

Schema = Mapping[str, Any]
Steps = tuple[str, ...]
ValueType = Literal[
    "text", "whole", "number", "flag", "time", "day", "clock", "choice", "weekdays", "json"
]

PLAN_ROLES = ("plan", "initial_plan", "reference_plan")
_SECTIONS = ("problem", "objective", "options")
_TYPES: dict[str, ValueType] = {"integer": "whole", "number": "number", "boolean": "flag"}
_LEG_FIELDS = {"id", "origin", "destination", "departure", "arrival"}
_PAIRWISE = {"pairwise": Matrix("objectives.name")}


@dataclass(frozen=True)
class Column:
    """One field, as a column of a table or as a setting."""

    path: Steps
    type: ValueType
    many: bool = False  # a list, in one cell
    keyed: bool = False  # a map, with a column for each key
    required: bool = False
    nullable: bool = False  # absent does not mean empty
    choices: tuple[str, ...] = ()
    description: str = ""
    default: Any = None

    @property
    def name(self) -> str:
        return ".".join(self.path).removeprefix("problem.")


@dataclass(eq=False)
class Table:
    name: str
    # From the top of the request or, with a `parent`, from the top of that table's row.
    path: Steps
    columns: list[Column]
    description: str = ""
    required: bool = False
    nullable: bool = False
    # The first column then holds the id of the parent's row.
    parent: "Table | None" = None
    # A map whose keys are all the other headers.
    grid: Column | None = None
    # The first column, where the rows are the objects of a map and not of a list.
    key: Column | None = None
    # Columns that are read, though they are no fields: a period, or the kind's shorthand.
    extras: list[Column] = field(default_factory=list)


@dataclass(frozen=True)
class MatrixSheet:
    name: str
    path: Steps
    matrix: Matrix
    description: str
    # The same numbers, with a row for each pair.
    pairs: Table


@dataclass
class Layout:
    declared: Tables
    plan: Table
    settings: list[Column] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    matrices: list[MatrixSheet] = field(default_factory=list)

    # What a kind at one airport takes in place of its flights.
    legs: Table | None = None

    def table(self, name: str) -> Table:
        return next(each for each in self.tables if each.name == name)

    def fields(self, table: str) -> set[str]:
        return {each.name for own in self.tables if own.name == table for each in own.columns}

    @property
    def table_of_legs(self) -> Table | None:
        """The table that a timetable fills, where the kind reads one."""
        return self.table("flights") if self.fields("flights") >= _LEG_FIELDS else self.legs

    @property
    def setting_sheets(self) -> list[str]:
        """`settings`, and a sheet for each group or list of them: `rules`, `candidates`."""
        groups = (step for each in self.settings for step in each.path[: None if each.many else -1])
        return list(dict.fromkeys(["settings", *groups]))

    def adds_up(self, table: Table) -> bool:
        """Whether several rows for one pair are parts of its amount."""
        merge = self.declared.merges.get(table.name)
        amounts = (each.pairs for each in self.matrices if each.matrix.blank_is_zero)
        return bool(merge and merge.summed) or table in amounts

    def ids(self, request: Mapping[str, Any], source: str) -> list[str]:
        """The values of a column such as "gates.id", so far as the request has them."""
        name, column = source.split(".")
        rows = value_at(request, self.table(name).path)
        records = (each for each in rows if isinstance(each, dict)) if type(rows) is list else ()
        return [str(each[column]) for each in records if column in each]


def value_at(data: Any, path: Steps) -> Any:
    for step in path:
        data = data.get(step) if isinstance(data, Mapping) else None
    return data


@cache
def layout_of(kind: AnyKind) -> Layout:
    declared: Tables = kind.module("tables").TABLES
    layout = Layout(declared, _plan_table(declared.plan))
    for each in _fields(_schema(kind.request_model)):
        if each.path[0] not in _SECTIONS:
            continue
        matrix = {**_PAIRWISE, **declared.matrices}.get(name := each.path[-1])
        if each.rows:
            layout.tables += _tables(_sheet_name(each.path), each, declared)
        elif matrix:
            sheet = MatrixSheet(name, each.path, matrix, each.description, _pairs(name))
            layout.matrices.append(sheet)
        else:
            layout.settings.append(each.column())
    if declared.from_traffic:
        layout.legs = Table("legs", ("legs",), _columns(LegRow), str(LegRow.__doc__))
    _add_what_follows(layout)
    return layout


def _add_what_follows(layout: Layout) -> None:
    """The columns, aliases and times that a kind has without declaring them."""
    declared = layout.declared
    period = [replace(e, type="weekdays") if e.type == "text" else e for e in _columns(Period)]
    for table in filter(None, (*layout.tables, layout.legs)):
        if table.name in ("flights", "legs", *declared.daily):
            table.extras += period
        if shorthand := declared.shorthands.get(table.name):
            table.extras += _columns(shorthand.columns)
    numbers = {e.name: {e.name: ("value", *e.matrix.headers)} for e in layout.matrices}
    times = declared.flight_times or (("departure",) if layout.table_of_legs else ())
    layout.declared = replace(declared, aliases={**numbers, **declared.aliases}, flight_times=times)


def _columns(model: type[BaseModel]) -> list[Column]:
    return [each.column() for each in _fields(_schema(model))]


def _pairs(name: str) -> Table:
    ends = [Column((end,), "text", required=True) for end in ("origin", "destination")]
    return Table(name, (name,), [*ends, Column((name,), "number", required=True)])


@dataclass(frozen=True)
class _Field:
    path: Steps
    schema: Schema
    required: bool

    @property
    def rows(self) -> Schema | None:
        """The objects of a list or a map, if it holds any."""
        inner = self.schema.get("items") or self.schema.get("additionalProperties")
        return inner if isinstance(inner, dict) and "properties" in inner else None

    @property
    def description(self) -> str:
        return str(self.schema.get("description", ""))

    def column(self) -> Column:
        value = self.schema
        if keyed := isinstance(value.get("additionalProperties"), dict):
            value = value["additionalProperties"]
        if many := "items" in value:
            value = value["items"]
        if (type_ := _value_type(value)) == "json":
            many = keyed = False
        return Column(
            self.path,
            type_,
            many,
            keyed,
            self.required,
            "nullable" in self.schema,
            tuple(value.get("enum", ())),
            self.description,
            self.schema.get("default"),
        )


def _value_type(schema: Schema) -> ValueType:
    if schema.get("type") != "string":
        return _TYPES.get(schema.get("type", ""), "json")
    if "enum" in schema:
        return "choice"
    if schema.get("format") in ("date-time", "date"):
        return "day" if schema["format"] == "date" else "time"
    return "clock" if ":[0-5]" in schema.get("pattern", "") else "text"


def _schema(model: type[BaseModel]) -> Schema:
    """The model's JSON schema, with references followed and "or null" made a mark."""
    whole = model.model_json_schema()

    def resolved(node: Any) -> Any:
        if not isinstance(node, dict):
            return node
        own = {name: resolved(value) for name, value in node.items() if name != "$defs"}
        if "$ref" in node:
            return {**resolved(whole["$defs"][node["$ref"].rpartition("/")[2]]), **own}
        if "anyOf" in node:
            forms = [each for each in node["anyOf"] if each.get("type") != "null"]
            return {**(resolved(forms[0]) if len(forms) == 1 else {}), **own, "nullable": True}
        return own

    schema: Schema = resolved(whole)
    return schema


def _fields(schema: Schema, path: Steps = (), required: bool = True) -> Iterator[_Field]:
    """An object's fields, with those of the objects inside it."""
    for name, inner in schema["properties"].items():
        needed = required and name in schema.get("required", ())
        if "properties" in inner:
            yield from _fields(inner, (*path, name), needed)
        else:
            yield _Field((*path, name), inner, needed)


def _sheet_name(path: Steps) -> str:
    if path == ("objective", "terms"):
        return "objectives"
    return "_".join(step for step in path if step not in ("problem", "rules"))


def _tables(name: str, rows: _Field, declared: Tables, parent: Table | None = None) -> list[Table]:
    nullable = "nullable" in rows.schema
    table = Table(name, rows.path, [], rows.description, rows.required, nullable, parent)
    tables = [table]
    assert rows.rows
    fields = rows.rows["properties"]
    if parent:
        table.columns.append(_link(parent, fields))
    elif "items" not in rows.schema:
        header = declared.key_columns.get(name, "key")
        table.key = Column((header,), "text", required=True, description="What the row is for.")
        table.columns.append(table.key)
    # Rows can have rows of their own on another sheet only if an id says whose those are.
    owns_sheets = "id" in fields and not table.columns
    first = len(table.columns)
    for each in _fields(rows.rows):
        inner_name = "_".join(each.path)
        if each.rows and "items" in each.schema and owns_sheets:
            tables += _tables(f"{_noun(table)}_{inner_name}", each, declared, table)
            continue
        column = each.column()
        table.columns.append(column)
        if f"{name}.{inner_name}" in declared.grids:
            grid = Table(inner_name, each.path, [_link(table, ())], each.description, parent=table)
            tables.append(grid)
            grid.grid = column
    table.columns[first:] = sorted(table.columns[first:], key=_id_first_maps_last)
    return tables


def _id_first_maps_last(column: Column) -> tuple[bool, bool]:
    return column.name != "id", column.keyed


def _noun(table: Table) -> str:
    return re.sub("ies$", "y", table.name).removesuffix("s")


def _link(parent: Table, fields: Collection[str]) -> Column:
    name = f"of_{_noun(parent)}" if _noun(parent) in fields else _noun(parent)
    return Column((name,), "text", required=True, description=f"An id in {parent.name}.")


def _plan_table(plan: PlanSheet) -> Table:
    found: dict[str, Column] = {}
    for model in plan.models:
        for each in _fields(_schema(model)):
            found.setdefault(each.column().name, each.column())
    names = dict.fromkeys(name for name in (*plan.order, *found) if name not in plan.without)
    columns = [replace(found[name], required=name in plan.required, default=None) for name in names]
    return Table("plan", ("plan",), columns, "The plan.")
