"""The field types that the tables share."""

import math
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from airopt.documents.base import Amount, Count, Id, Minutes, Number

WEEK_MINUTES = 7 * 24 * 60


def _as_text(value: Any) -> Any:
    if type(value) is float and math.isfinite(value):
        return str(value).removesuffix(".0")
    return str(value).lower() if type(value) is bool else value


def rows_by(key: str) -> BeforeValidator:
    """Also reads a table that is written as a map from this field to the rest of each row."""

    def rows(value: Any) -> Any:
        if isinstance(value, dict) and all(isinstance(row, dict) for row in value.values()):
            return [{key: name, **row} for name, row in value.items()]
        return value

    return BeforeValidator(rows)


AttributeValue = Annotated[Id, BeforeValidator(_as_text)]
Passengers = Annotated[Count, Field(le=100_000)]
ShortMinutes = Annotated[Minutes, Field(le=WEEK_MINUTES)]
Meters = Annotated[Amount, Field(gt=0, le=1000)]
Score = Annotated[Number, Field(ge=-100_000, le=100_000)]
When = dict[Id, list[AttributeValue]]
