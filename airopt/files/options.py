"""What a user can say about their files, and how much of them is read."""

import codecs
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date as Date  # noqa: N812
from typing import Any, Literal

from pydantic import Field, ValidationError, field_validator

from airopt.documents.base import Document
from airopt.documents.faults import InputError, fault, refusal
from airopt.documents.json_text import MAX_DEPTH
from airopt.documents.wording import explain

DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal["point", "comma"]

# Python also has codecs that are not character sets, such as punycode.
_CHARACTER_SETS = re.compile(r"cp\d|iso8859|mac-|koi8|gb|big5|shift_jis|euc|tis|ascii|utf-[138]")


class ImportOptions(Document):
    """What the files themselves cannot tell."""

    encoding: str | None = Field(
        default=None, description="The code page of text files that are not Unicode: `cp1256`."
    )
    date_order: DateOrder | None = Field(
        default=None, description="How to read a date such as 03/04/2027."
    )
    decimal: DecimalMark | None = Field(
        default=None, description="The decimal mark of a number such as 1,234."
    )
    date: Date | None = Field(default=None, description="The day of times that have no date.")
    from_date: Date | None = Field(default=None, description="Keep flights from this day on.")
    to_date: Date | None = Field(default=None, description="Keep flights up to and on this day.")
    airport: str | None = Field(
        default=None, max_length=4, description="The airport to take from a schedule or from legs."
    )
    clock: Literal["local", "utc", "timezone"] | None = Field(
        default=None,
        description="The clock of times that have no offset: each airport's own, UTC, or the "
        "problem's `timezone`, which is the default.",
    )
    durations: Literal["minutes", "hhmm"] | None = Field(
        default=None, description="Whether a duration such as 0130 is 130 minutes or 1:30."
    )
    min_ground_minutes: int | None = Field(
        default=None,
        ge=1,
        le=1440,
        description="The least time from an arrival to a departure that is linked to it. "
        "Default: 30.",
    )
    lone_leg_minutes: int | None = Field(
        default=None,
        ge=1,
        le=1440,
        description="How long a leg that is in no turn holds a gate. Default: 45.",
    )
    set: list[str] = Field(
        default_factory=list,
        max_length=200,
        description="`name=value` for a setting, in place of the files' own: `timezone=UTC`.",
    )

    @field_validator("encoding")
    @classmethod
    def _a_character_set(cls, name: str | None) -> str | None:
        try:
            if name is None or _CHARACTER_SETS.match(codecs.lookup(name).name):
                return name
        except (LookupError, ValueError):
            pass
        raise ValueError("must name a code page, such as cp1252, cp1256 or gbk")

    @field_validator("date", "from_date", "to_date")
    @classmethod
    def _a_plannable_day(cls, day: Date | None) -> Date | None:
        if day and not 1970 <= day.year < 2200:
            raise ValueError("must lie in the years 1970 to 2199")
        return day

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "ImportOptions":
        """Raises `InputError`."""
        try:
            return cls.model_validate(dict(given))
        except ValidationError as error:
            faults = (explain(cls, given, each) for each in error.errors())
            raise InputError(fault((), f"The option {each.message}") for each in faults) from None

    def over(self, weaker: "ImportOptions") -> "ImportOptions":
        own = self.model_dump(exclude_none=True)
        return weaker.model_copy(update={**own, "set": [*weaker.set, *self.set]})

    def covers(self, day: Date) -> bool:
        return (self.from_date or day) <= day <= (self.to_date or day)


def option(name: str) -> str:
    """An option as a message names it, for both the route and the command."""
    return f"the option {name} (--{name.replace('_', '-')})"


@dataclass(frozen=True)
class Limits:
    """Each holds for all the files of one reading together."""

    unpacked_bytes: int = 32 * 2**20
    cells: int = 3_000_000
    json_depth: int = MAX_DEPTH
    # Replaces entries of the kind's own limits.
    tables: Mapping[str, int] = field(default_factory=dict)


class Allowance:
    """What is left of the limits."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self._bytes, self._cells = limits.unpacked_bytes, limits.cells

    def take_bytes(self, count: int, label: str) -> None:
        self._bytes -= count
        if self._bytes < 0:
            limit = self.limits.unpacked_bytes
            raise refusal(f"{label} unpacks beyond the limit of {limit:,} bytes.")

    def take_cells(self, count: int, label: str) -> None:
        self._cells -= count
        if self._cells < 0:
            raise refusal(f"{label} goes beyond the limit of {self.limits.cells:,} cells.")
