"""The base of every document, and the field types that all kinds share."""

from collections.abc import Iterable
from itertools import islice
from typing import Annotated, Any, cast

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetPydanticSchema,
    model_validator,
)

MAX_FAULTS = 100

_KEYWORDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}


def _standard_keywords(schema: Any) -> None:
    """pydantic writes limits that narrow one of the types below under its own names."""
    if isinstance(schema, dict):
        for name in _KEYWORDS.keys() & schema.keys():
            schema[_KEYWORDS[name]] = schema.pop(name)
    for inner in schema.values() if isinstance(schema, dict) else schema:
        if isinstance(inner, dict | list):
            _standard_keywords(inner)


class Document(BaseModel):
    """A JSON object of the API: unknown fields are refused, and null means absent."""

    model_config = ConfigDict(
        extra="forbid", allow_inf_nan=False, json_schema_extra=_standard_keywords
    )

    @model_validator(mode="before")
    @classmethod
    def _null_means_absent(cls, data: Any) -> Any:
        if isinstance(data, dict) and len(data) > 2 * MAX_FAULTS:
            # Each unknown field would become an error, of which only the first are reported.
            given = {name: data[name] for name in cls.model_fields if name in data}
            data = dict(islice(data.items(), 2 * MAX_FAULTS)) | given
        # Generated clients and data frames write null for a field that was never set.
        if isinstance(data, dict) and None in data.values():
            known = cls.model_fields
            return {
                name: value
                for name, value in data.items()
                if value is not None or name not in known or known[name].is_required()
            }
        return data


def _integer_as_text(value: Any) -> Any:
    return str(value) if type(value) is int else value


def _no_boolean(value: Any) -> Any:
    if type(value) is bool:
        raise ValueError("must be a number, not true or false")
    return value


def _unless_given(**limits: float) -> GetPydanticSchema:
    """Limits that a field's own replace. As `Field` constraints they would replace the field's."""
    return GetPydanticSchema(lambda source, handler: cast(Any, {**limits, **handler(source)}))


Id = Annotated[str, _unless_given(min_length=1, max_length=200), BeforeValidator(_integer_as_text)]
Count = Annotated[int, _unless_given(ge=0, le=10**9), BeforeValidator(_no_boolean)]
Minutes = Annotated[int, _unless_given(ge=0, le=10**7), BeforeValidator(_no_boolean)]
Amount = Annotated[float, _unless_given(ge=0, le=1e15), BeforeValidator(_no_boolean)]
Number = Annotated[float, _unless_given(ge=-1e15, le=1e15), BeforeValidator(_no_boolean)]


def added(description: str, default: Any = None, **limits: Any) -> Any:
    """A field that a released document gains. At its default it is left out of every reply.

    Clients generated from an earlier release refuse a field that they do not know, even as null.
    """
    start: dict[str, Any] = (
        {"default_factory": default.copy}
        if isinstance(default, list | dict)
        else {"default": default}
    )
    return Field(
        description=description, exclude_if=lambda value: value == default, **start, **limits
    )


MOST_ITEMS = 100  # that a note lists, of however many it is about


class Note(Document):
    """A violation, a warning or one item of a conflict."""

    code: str = Field(description="A stable name for what happened.")
    message: str = Field(description="A sentence for a planner.")
    items: list[str] = Field(default_factory=list, description="The ids involved.")


def distinct(notes: Iterable[Note]) -> list[Note]:
    """An import and the validation after it may each notice the same thing."""
    return list({(note.code, note.message, *note.items): note for note in notes}.values())
