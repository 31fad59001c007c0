"""The manual's tables of fields. `python -m tests.manual.fields` rewrites them from the schemas.

A page marks each place with `<!-- generated: problem -->` and `<!-- end -->`.
"""

import json
import re
from datetime import datetime
from types import NoneType
from typing import Annotated, Literal, get_args, get_origin

from pydantic import BaseModel

from airopt.documents.times import Span
from airopt.duty.schema import CrewDutyRules, CrewPastDuty
from airopt.problems.catalog import KINDS
from tests.tools import ROOT

DOCS = ROOT / "docs"
BLOCK = re.compile(r"(<!-- generated: ([\w.]+) -->\n).*?(<!-- end -->)", re.DOTALL)
SCALARS = {str: "text", int: "integer", float: "number", bool: "boolean", datetime: "time"}
# Objects that several kinds share have their tables once, or need none.
ELSEWHERE = {
    Span: "With `start` and `end`.",
    CrewDutyRules: "See [duty rules](duty.md#fields).",
    CrewPastDuty: "See [history](duty.md#history).",
}


def is_model(annotation):
    return isinstance(annotation, type) and issubclass(annotation, BaseModel)


def model_in(annotation):
    """The object that a field holds, alone or in a list."""
    if is_model(annotation):
        return annotation
    return next(filter(None, map(model_in, get_args(annotation))), None)


def type_name(annotation):
    origin, inner = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return type_name(inner[0])
    if origin is Literal:
        return ", ".join(f"`{choice}`" for choice in inner)
    if origin is list:
        item = type_name(inner[0])
        return {"object": "rows", "list of number": "matrix"}.get(item, f"list of {item}")
    if origin is dict:
        return f"map to {type_name(inner[1])}"
    if inner:
        return " or ".join(type_name(each) for each in inner if each is not NoneType)
    return "object" if is_model(annotation) else SCALARS[annotation]


def default_of(field):
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    if isinstance(value, str):
        return f"`{value}`"
    return json.dumps(value) if isinstance(value, int | float) else ""


def row(*cells):
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |\n"


def input_tables(model, path, shown=None):
    """A table for the object, and then one for each object inside it."""
    shown = dict(ELSEWHERE) if shown is None else shown
    table, inside = row(f"In `{path}`", "Type", "Default", "Meaning") + "|---|---|---|---|\n", []
    for name, field in model.model_fields.items():
        meaning, inner = field.description, model_in(field.annotation)
        if inner in shown:
            meaning += " " + shown[inner]
        elif inner:
            inner_path = f"{path}.{name}".removeprefix("problem.")
            shown[inner] = f"As in `{inner_path}`."
            inside.append((inner, inner_path))
        table += row(f"`{name}`", type_name(field.annotation), default_of(field), meaning)
    return "\n".join([table, *(input_tables(*each, shown) for each in inside)])


def names_in(model, shown):
    """An object's fields in a line. Those of an object inside it follow in brackets, once."""
    shown.add(model)
    names = []
    for name, field in model.model_fields.items():
        inner = model_in(field.annotation)
        more = f" ({names_in(inner, shown)})" if inner and inner not in shown else ""
        names.append(f"`{name}`{more}")
    return ", ".join(names)


def result_table(model, path, shown):
    table = row(f"In `{path}`", "Type", "Meaning") + "|---|---|---|\n"
    for name, field in model.model_fields.items():
        inner = model_in(field.annotation)
        more = f" With {names_in(inner, shown)}." if inner else ""
        table += row(f"`{name}`", type_name(field.annotation), field.description + more)
    return table


def blocks_of(kind):
    sizes = "".join(row(f"`{name}`", f"{most:,}") for name, most in kind.limits.items())
    shown = set()
    return {
        "problem": input_tables(kind.problem, "problem"),
        "plan": result_table(kind.plan, "plan", shown),
        "kpis": result_table(kind.kpis, "kpis", shown),
        "limits": row("[Size](operations.md#limits)", "At most") + "|---|---|\n" + sizes,
    }


def blocks_by_page():
    duty = {
        "rules.duty": input_tables(CrewDutyRules, "rules.duty"),
        "history": input_tables(CrewPastDuty, "history"),
    }
    pages = {f"{name}.md": blocks_of(kind) for name, kind in KINDS.items()}
    return pages | {"duty.md": duty}


def refreshed(text, blocks):
    """The page with its tables as the schemas now give them."""
    assert [found[2] for found in BLOCK.finditer(text)] == list(blocks)
    return BLOCK.sub(lambda found: f"{found[1]}\n{blocks[found[2]]}\n{found[3]}", text)


if __name__ == "__main__":
    for name, blocks in blocks_by_page().items():
        (DOCS / name).write_text(refreshed((DOCS / name).read_text(), blocks))
