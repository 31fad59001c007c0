"""The commands and public Python names of whichever airopt is imported, as plain data."""

import inspect
from importlib import import_module

from pydantic import BaseModel
from typer.main import get_command

from airopt.problems.catalog import KINDS
from airopt_service.cli import app


def commands():
    return {
        name: {
            "arguments": [each.name for each in command.params if not _is_flag(each)],
            "flags": {
                flag: "switch" if each.is_flag else "value"
                for each in filter(_is_flag, command.params)
                for flag in (*each.opts, *each.secondary_opts)
            },
            "required": [each.name for each in command.params if each.required],
        }
        for name, command in {"": get_command(app), **get_command(app).commands}.items()
    }


def _is_flag(parameter):
    return parameter.param_type_name == "option"


def public_names():
    """`module:name` for each `__all__`, and for the generators that the manual names."""
    packages = [kind.package for kind in KINDS.values()]
    for module in ("airopt", "airopt.files", "airopt.reports", *packages):
        yield from (f"{module}:{name}" for name in import_module(module).__all__)
    for module in (f"{package}.generate" for package in packages):
        for name, value in vars(import_module(module)).items():
            if inspect.isfunction(value) and value.__module__ == module and name[0] != "_":
                yield f"{module}:{name}"


def parameters_of(public_name):
    """`[name, kind, required]` for each parameter; None for what is not called."""
    module, name = public_name.split(":")
    value = getattr(import_module(module), name)
    if inspect.isclass(value) and issubclass(value, BaseModel):
        return [[n, "KEYWORD_ONLY", f.is_required()] for n, f in value.model_fields.items()]
    try:
        found = inspect.signature(value).parameters.values()
    except (TypeError, ValueError):
        return None
    return [[p.name, p.kind.name, p.default is p.empty and "VAR" not in p.kind.name] for p in found]
