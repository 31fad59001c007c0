"""Validates with pydantic, in time and memory that do not grow with the number of faults."""

from collections.abc import Iterable
from functools import cache
from itertools import islice
from types import UnionType
from typing import Annotated, Any, TypeVar, Union, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails, SchemaValidator

from airopt.documents.faults import MAX_FAULTS, Path
from airopt.documents.wording import models_in, place_of

ModelT = TypeVar("ModelT", bound=BaseModel)

_COLLECTIONS = ("list", "dict", "set", "frozenset", "tuple")
# After a table's first bad row, this much of it is searched for more faults.
_MOST_VALUES = 20_000


def read_as(model: type[ModelT], data: Any) -> ModelT:
    """Raises `ValidationError` with only the first fault of each list and map."""
    parsed: ModelT = _failing_fast(model).validate_python(data)
    return parsed


def first_errors(model: type[BaseModel], data: Any, refusal: ValidationError) -> list[ErrorDetails]:
    """Goes on from the errors of `read_as`."""
    first = _details(refusal)
    more: list[ErrorDetails] = []
    try:
        model.model_validate(_shortened(model, data, [place_of(data, each) for each in first]))
    except ValidationError as error:
        more = _details(error)[:MAX_FAULTS]
    # Another branch of a union may have failed beyond the cut.
    found = {each["loc"] for each in more}
    return [*more, *(each for each in first if each["loc"] not in found)][:MAX_FAULTS]


def _details(error: ValidationError) -> list[ErrorDetails]:
    return error.errors(include_url=False, include_context=False)


@cache
def _failing_fast(model: type[BaseModel]) -> SchemaValidator:
    def marked(schema: Any) -> Any:
        if type(schema) in (list, tuple):
            return type(schema)(map(marked, schema))
        if type(schema) is not dict:
            return schema
        is_schema = isinstance(schema.get("type"), str)
        copy = {k: v if is_schema and k == "default" else marked(v) for k, v in schema.items()}
        return copy | {"fail_fast": True} if schema.get("type") in _COLLECTIONS else copy

    model.model_rebuild()
    return SchemaValidator(marked(model.__pydantic_core_schema__), _use_prebuilt=False)


def _shortened(annotation: Any, value: Any, places: list[Path]) -> Any:
    """The same data, with each list or map that has a fault cut short somewhat after it."""
    if not isinstance(value, list | dict):
        return value
    inner: dict[Any, list[Path]] = {}
    for place in filter(None, places):
        inner.setdefault(place[0], []).append(place[1:])
    steps: list[Any] = list(value if isinstance(value, dict) else range(len(value)))
    first_bad = min((n for n, step in enumerate(steps) if step in inner), default=None)
    if first_bad is None:
        return value
    document = _document_in(annotation) if isinstance(value, dict) else None
    if document:  # all of its fields were tried, so those without a fault are sound
        kept = steps
        types = {name: field.annotation for name, field in document.model_fields.items()}
    else:
        rest = (value[step] for step in islice(steps, first_bad + 1, None))
        kept = steps[: first_bad + 1 + _how_many_fit(rest)]
        types = dict.fromkeys(inner, next(models_in(annotation), None))
    items = [_shortened(types.get(s), value[s], inner[s]) if s in inner else value[s] for s in kept]
    return dict(zip(kept, items, strict=True)) if isinstance(value, dict) else items


def _document_in(annotation: Any) -> type[BaseModel] | None:
    if get_origin(annotation) in (Union, UnionType, Annotated):
        return next(filter(None, map(_document_in, get_args(annotation))), None)
    return (
        annotation if isinstance(annotation, type) and issubclass(annotation, BaseModel) else None
    )


def _how_many_fit(values: Iterable[Any]) -> int:
    count, left = 0, _MOST_VALUES
    for value in values:
        waiting = [value]
        while waiting and left >= 0:
            each = waiting.pop()
            left -= 1
            if isinstance(each, list | dict):
                waiting += islice(each.values() if isinstance(each, dict) else each, left + 2)
        if left < 0:
            break
        count += 1
    return count
