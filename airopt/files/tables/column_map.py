"""A column map: how an export's own sheets and headers stand for a kind's tables."""

import tomllib
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, ValidationError

from airopt.documents.base import Document
from airopt.documents.faults import InputError, fault, refusal
from airopt.documents.times import ZoneName
from airopt.documents.wording import explain
from airopt.files.formats.delimited import decode
from airopt.files.options import ImportOptions

MAX_BYTES = 256 * 1024


def _as_text(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    return value if isinstance(value, list | dict) else str(value)


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _as_column(value: Any) -> Any:
    return value if isinstance(value, dict) else {"column": value}


def _flattened(settings: Any) -> Any:
    """TOML nests a dotted key; a setting's name, or a header such as attributes.body, does not."""
    if not isinstance(settings, dict):
        return settings
    flat: dict[str, Any] = {}
    for name, value in settings.items():
        if isinstance(value, dict) and not value.keys() & MappedColumn.model_fields.keys():
            flat |= {f"{name}.{inner}": each for inner, each in _flattened(value).items()}
        else:
            flat[name] = value
    return flat


Text = Annotated[str, BeforeValidator(_as_text)]
Texts = Annotated[list[Text], BeforeValidator(_as_list)]


class MappedColumn(Document):
    """Where one field's values come from."""

    column: Texts = Field(default_factory=list, max_length=8, description="The export's headers.")
    join: str = Field(default="", max_length=8, description="Stands between several cells.")
    values: dict[str, Text] = Field(default_factory=dict, description="What a value stands for.")
    otherwise: Text | None = Field(default=None, description="For a value not in `values`.")
    value: Text | None = Field(default=None, description="For an empty cell, or with no column.")


class MappedTable(Document):
    """Where one table comes from."""

    sheet: Text | None = Field(default=None, description="The export's sheet or CSV file.")
    columns: Annotated[
        dict[str, Annotated[MappedColumn, BeforeValidator(_as_column)]], BeforeValidator(_flattened)
    ] = Field(default_factory=dict, description="By the header that the template has.")
    ignore: Texts = Field(default_factory=list, description="Columns to leave out unremarked.")
    only: dict[str, Texts] = Field(
        default_factory=dict,
        max_length=20,
        description="Keeps the rows with one of these values in a column.",
    )
    distinct: bool = Field(
        default=False,
        description="Takes only the mapped columns, and each of their values once: the gates "
        "that a table of flights names.",
    )
    options: ImportOptions = Field(
        default_factory=ImportOptions,
        description="`date_order`, `decimal`, `date`, `clock` and `durations` of it alone.",
    )


class ColumnMap(Document):
    """All that one export needs in order to be read."""

    options: ImportOptions = Field(default_factory=ImportOptions, description="For every file.")
    settings: Annotated[dict[str, Texts], BeforeValidator(_flattened)] = Field(
        default_factory=dict, description="In place of those in the files."
    )
    tables: dict[str, MappedTable] = Field(default_factory=dict, description="By table.")
    ignore: Texts = Field(default_factory=list, description="Sheets to leave out unremarked.")
    aircraft_types: dict[str, Text] = Field(
        default_factory=dict, description="The fleet that an SSIM aircraft type stands for."
    )
    zones: dict[str, ZoneName] = Field(
        default_factory=dict, description="The time zone of an airport, in place of its code's."
    )


def read_column_map(label: str, data: bytes) -> ColumnMap:
    if len(data) > MAX_BYTES:
        raise refusal(f"The column map {label} is larger than the limit of {MAX_BYTES:,} bytes.")
    text = decode(label, data, None)
    try:
        text.encode()
        if any(line.partition("=")[0].count(".") > 50 for line in text.splitlines()):
            raise RecursionError  # parsing a dotted key takes the square of its length
        content = tomllib.loads(text)
        return ColumnMap.model_validate(content)
    except ValidationError as error:
        faults = (explain(ColumnMap, content, each) for each in error.errors())
        raise InputError(fault((), f"{label}: {each.message}") for each in faults) from None
    except UnicodeError:
        raise refusal(f"The column map {label} is not UTF-8. Save it as UTF-8.") from None
    except RecursionError:
        raise refusal(f"The column map {label} is nested too deeply.") from None
    except ValueError as error:
        raise refusal(f"The column map {label} is not valid TOML: {error!s:.200}.") from None
