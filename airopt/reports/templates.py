"""Fills the page's templates. Every value is escaped unless it is `Markup`."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from jinja2 import Environment, FunctionLoader, StrictUndefined
from markupsafe import Markup

from airopt.reports import bundle, words


def render(template: str, **values: object) -> Markup:
    return Markup(_environment().get_template(template).render(values))


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FunctionLoader(bundle.asset),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    # `tojson` escapes <, > and &, so no text can close the element that holds it.
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "default": _as_dict}
    environment.filters.update(message=words.message, number=words.number, counted=words.counted)
    return environment


def _as_dict(value: Any) -> dict[str, Any]:
    return dict(value) if isinstance(value, Mapping) else vars(value)
