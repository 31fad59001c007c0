"""The sheets and columns of a kind, derived from its schemas."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, Literal

from pydantic import BaseModel

from airopt.documents.kind import AnyKind
from airopt.files.tables.declaration import Matrix, PlanSheet, Tables

Schema = Mapping[str, Any]
Steps = tuple[str, ...]
ValueType = Literal["text", "whole", "number", "flag", "time", "clock", "choice"]

PLAN_ROLES = ("plan", "initial_plan", "reference_plan")
_SECTIONS = ("problem", "objective", "options")
_TYPES: dict[str, ValueType] = {"integer": "whole", "number": "number", "boolean": "flag"}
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


@dataclass(frozen=True)
class MatrixSheet:
    name: str
    path: Steps
    matrix: Matrix
    description: str


@dataclass
class Layout:
    declared: Tables
    plan: Table
    settings: list[Column] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    matrices: list[MatrixSheet] = field(default_factory=list)

    @property
    def setting_sheets(self) -> list[str]:
        """`settings`, and a sheet for each group or list of them: `rules`, `candidates`."""
        groups = (step for each in self.settings for step in each.path[: None if each.many else -1])
        return list(dict.fromkeys(["settings", *groups]))

    def ids(self, request: Mapping[str, Any], source: str) -> list[str]:
        """The values of a column such as "gates.id", so far as the request has them."""
        name, column = source.split(".")
        rows = value_at(request, next(each.path for each in self.tables if each.name == name))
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
        if each.holds == "object":
            layout.tables += _tables(_sheet_name(each.path), each, declared)
        elif each.holds == "array":
            name = each.path[-1]
            matrix = {**_PAIRWISE, **declared.matrices}[name]
            layout.matrices.append(MatrixSheet(name, each.path, matrix, each.description))
        else:
            layout.settings.append(each.column())
    return layout


@dataclass(frozen=True)
class _Field:
    path: Steps
    schema: Schema
    required: bool

    @property
    def holds(self) -> str | None:
        """The type of a list's items."""
        type_: str | None = self.schema.get("items", {}).get("type")
        return type_

    @property
    def description(self) -> str:
        return str(self.schema.get("description", ""))

    def column(self) -> Column:
        value = self.schema
        if keyed := value["type"] == "object":
            value = value["additionalProperties"]
        if many := value["type"] == "array":
            value = value["items"]
        return Column(
            self.path,
            _value_type(self.path, value),
            many,
            keyed,
            self.required,
            "nullable" in self.schema,
            tuple(value.get("enum", ())),
            self.description,
            self.schema.get("default"),
        )


def _value_type(path: Steps, schema: Schema) -> ValueType:
    if schema["type"] != "string":
        if schema["type"] not in _TYPES:
            raise TypeError(f"{'.'.join(path)} is nested too deeply for a sheet")
        return _TYPES[schema["type"]]
    if "enum" in schema:
        return "choice"
    if schema.get("format") == "date-time":
        return "time"
    return "clock" if "24:00" in schema.get("pattern", "") else "text"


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
            (only,) = (each for each in node["anyOf"] if each.get("type") != "null")
            return {**resolved(only), **own, "nullable": True}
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
    if parent:
        table.columns.append(_link(parent))
    for each in _fields(rows.schema["items"]):
        inner_name = "_".join(each.path)
        if each.holds == "object":
            tables += _tables(f"{_noun(table)}_{inner_name}", each, declared, table)
            continue
        column = each.column()
        table.columns.append(column)
        if f"{name}.{inner_name}" in declared.grids:
            grid = Table(inner_name, each.path, [_link(table)], each.description, parent=table)
            tables.append(grid)
            grid.grid = column
    table.columns[bool(parent) :] = sorted(table.columns[bool(parent) :], key=_id_first_maps_last)
    return tables


def _id_first_maps_last(column: Column) -> tuple[bool, bool]:
    return column.name != "id", column.keyed


def _noun(table: Table) -> str:
    return table.name.removesuffix("s")


def _link(parent: Table) -> Column:
    description = f"An id in {parent.name}."
    return Column((_noun(parent),), "text", required=True, description=description)


def _plan_table(plan: PlanSheet) -> Table:
    found: dict[str, Column] = {}
    for model in plan.models:
        for each in _fields(_schema(model)):
            found.setdefault(each.column().name, each.column())
    names = dict.fromkeys(name for name in (*plan.order, *found) if name not in plan.without)
    columns = [replace(found[name], required=name in plan.required, default=None) for name in names]
    return Table("plan", ("plan",), columns, "The plan.")
