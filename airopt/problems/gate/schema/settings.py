"""The settings that hold for the whole airport."""

from typing import Annotated, Literal

from pydantic import Field

from airopt.documents.base import Count, Document, Id, Minutes, added
from airopt.problems.gate.schema.fields import (
    WEEK_MINUTES,
    ShortMinutes,
    rows_by,
)


class GateTerminalBalance(Document):
    """Spreads the flights evenly over the terminals."""

    period_minutes: Minutes = Field(ge=1, description="The length of each period.")
    max_difference: Count = Field(
        description="The most by which two terminals' starts in one period may differ."
    )


class GateTowing(Document):
    """Lets a long stay arrive, park and depart at different gates."""

    min_stay_minutes: Minutes = Field(description="A stay at least this long may be towed.")
    disembark_minutes: ShortMinutes = Field(
        ge=1, description="It stays this long where it arrives."
    )
    board_minutes: ShortMinutes = Field(ge=1, description="It stays this long where it departs.")
    tugs: Count | None = Field(
        default=None, description="The most tows under way at once. Absent: no limit."
    )
    tow_minutes: ShortMinutes | None = Field(
        default=None, ge=1, description="How long a tow holds a tug, from the change of gate."
    )


Offset = Annotated[int, Field(ge=-WEEK_MINUTES, le=WEEK_MINUTES)]


class GateCounterWindow(Document):
    """When a flight needs the counters of one kind."""

    kind: Id = Field(description="The `kind` of the counters.")
    anchor: Literal["arrival", "departure"] = Field(description="What the minutes count from.")
    from_minutes: Offset = Field(
        description="When it begins: so long after the arrival, or before the departure."
    )
    to_minutes: Offset = Field(description="When it ends, counted in the same way.")

    @property
    def offsets(self) -> tuple[int, int]:
        """Minutes after the anchor. "180 to 45" before a departure may be written "-180 to -45"."""
        sign = -1 if self.anchor == "departure" and self.from_minutes >= 0 else 1
        return sign * self.from_minutes, sign * self.to_minutes


class GateRules(Document):
    """Settings for the whole airport. Periods count from local midnight of the first arrival."""

    buffer_minutes: ShortMinutes = Field(
        default=0, description="The least gap between stays at a gate, or at gates that block."
    )
    delay_step_minutes: ShortMinutes = Field(
        default=1, ge=1, description="Every delay is a multiple of this."
    )
    allow_unassigned: bool = Field(default=True, description="A flight may be left with no gate.")
    max_counters_per_flight: Count = Field(
        default=3, ge=1, le=1000, description="The most counters of one kind that a flight holds."
    )
    charge_every_counter: bool = Field(
        default=False,
        description="`walking` charges all of a flight's passengers to each of its counters, "
        "instead of filling the nearest first.",
    )
    terminal_balance: GateTerminalBalance | None = Field(
        default=None, description="Limits how unevenly terminals are used."
    )
    congestion_period_minutes: Minutes = Field(
        default=240, ge=1, description="The length of each period of `congestion`."
    )
    comfortable_gap_minutes: ShortMinutes = Field(
        default=30, description="`tight_turns` counts the minutes by which a gap is shorter."
    )
    unassigned_transfer_minutes: ShortMinutes | None = Field(
        default=None,
        description="Charged to a transfer where either flight has no gate. Default: the longest "
        "of `transfer_times`.",
    )
    towing: GateTowing | None = added("Absent: no aircraft is towed.")
    counter_windows: Annotated[list[GateCounterWindow], rows_by("kind")] = added(
        "A row for each kind of counter.", [], max_length=20
    )
