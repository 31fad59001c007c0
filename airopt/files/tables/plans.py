"""Reads a plan from its one table."""

from typing import Any, get_origin

from pydantic import BaseModel

from airopt.documents.wording import models_in
from airopt.files.cells.sheet import Source
from airopt.files.findings import Origin
from airopt.files.tables.context import Context
from airopt.files.tables.declaration import Record, RowError
from airopt.files.tables.rows import read_rows


def read_plan(context: Context, model: type[BaseModel], role: str, source: Source) -> None:
    """`role` is the field of the request that the plan fills."""
    fields = model.model_fields
    plan: Record = {
        name: [] for name, f in fields.items() if f.is_required() and get_origin(f.annotation)
    }
    context.findings.came_from((role,), Origin(source.label))
    declared = context.layout.declared.plan
    groups: dict[tuple[str, str], Record] = {}
    for origin, row in read_rows(context, context.layout.plan, source):
        try:
            for name, value in declared.entries(row):
                shared = value.get(declared.grouped[name]) if name in declared.grouped else None
                if shared is not None and (name, shared) in groups:
                    _extend(groups[name, shared], value)
                    continue
                _add(context, fields[name].annotation, plan, (role, name), value, origin)
                if shared is not None:
                    groups[name, shared] = plan[name][-1]
        except RowError as error:
            context.findings.refuse(origin.place((error.column,)), str(error))
    context.request[role] = plan


def _extend(item: Record, more: Record) -> None:
    """Adds a later row to an item that takes several."""
    for name, value in more.items():
        if isinstance(value, list):
            item.setdefault(name, []).extend(value)
        elif item.setdefault(name, value) != value:
            raise RowError(name, f"It says {value!r:.60}, but a row above says {item[name]!r:.60}.")


def _add(
    context: Context, type_: Any, plan: Record, path: tuple[str, str], value: Any, origin: Origin
) -> None:
    name, findings = path[1], context.findings
    if get_origin(type_) is list:
        items = plan.setdefault(name, [])
        findings.came_from((*path, len(items)), origin)
        item_model = next(models_in(type_), None)
        items.append(_fields_of(context, item_model, name, value, origin) if item_model else value)
    elif get_origin(type_) is dict:
        key, inner = value
        if key in plan.setdefault(name, {}):
            findings.refuse(origin.row, f"{key!r:.60} has a row already.")
        plan[name][key] = inner
        findings.came_from((*path, key), origin)
    elif plan.setdefault(name, value) != value:
        message = f"It says {value!r:.60}, but a row above says {plan[name]!r:.60}."
        findings.refuse(origin.place((name,)), message, topic=path)


def _fields_of(
    context: Context, model: type[BaseModel], name: str, row: Record, origin: Origin
) -> Record:
    remarks = context.layout.declared.plan.remarks
    for column in row:
        if column not in model.model_fields and column not in remarks:
            message = f"A row of the plan's {name} takes no {column}. Clear the cell."
            context.findings.refuse(origin.place((column,)), message)
    return {column: value for column, value in row.items() if column in model.model_fields}
