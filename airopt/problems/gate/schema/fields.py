"""The field types that the tables share."""

import math
from typing import Annotated, Any

from pydantic import (
    BeforeValidator,
    Field,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
)
from pydantic_core import InitErrorDetails, PydanticCustomError

from airopt.documents.base import Amount, Count, Id, Minutes, Number

WEEK_MINUTES = 7 * 24 * 60


def _as_text(value: Any) -> Any:
    if type(value) is float and math.isfinite(value):
        return str(value).removesuffix(".0")
    return str(value).lower() if type(value) is bool else value


def rows_by(key: str) -> WrapValidator:
    """Also reads a table that is written as a map from this field to the rest of each row."""

    def rows(value: Any, read: ValidatorFunctionWrapHandler) -> Any:
        if not isinstance(value, dict) or not all(isinstance(row, dict) for row in value.values()):
            return read(value)
        try:
            return read([{key: name, **row} for name, row in value.items()])
        except ValidationError as error:
            raise _under_names(error, list(value)) from None

    return WrapValidator(rows)


def _under_names(error: ValidationError, names: list[Any]) -> ValidationError:
    """Points at the map's entries, since the request has no rows to number."""
    details = [
        InitErrorDetails(
            type=PydanticCustomError(each["type"], each["msg"]),
            loc=(*(str(names[int(row)]) for row in each["loc"][:1]), *each["loc"][1:]),
            input=each["input"],
        )
        for each in error.errors()
    ]
    return ValidationError.from_exception_data(error.title, details)


AttributeValue = Annotated[Id, BeforeValidator(_as_text)]
Passengers = Annotated[Count, Field(le=100_000)]
ShortMinutes = Annotated[Minutes, Field(le=WEEK_MINUTES)]
Meters = Annotated[Amount, Field(gt=0, le=1000)]
Score = Annotated[Number, Field(ge=-100_000, le=100_000)]
When = dict[Id, list[AttributeValue]]
