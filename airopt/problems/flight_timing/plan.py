"""A timetable, and the figures that describe it."""

from datetime import datetime

from pydantic import Field

from airopt.documents.base import Document, Id
from airopt.documents.times import Time
from airopt.problems.flight_timing.schema import Movement


class TimingAssignment(Document):
    """One flight's time, aircraft and gate."""

    flight: Id = Field(description="The flight.")
    time: Time = Field(description="When it leaves or lands.")
    aircraft: Id | None = Field(
        default=None, description="For a departure, where the problem lists aircraft."
    )
    gate: Id | None = Field(default=None, description="Where the problem lists gates.")
    shift_minutes: int | None = Field(
        default=None, description="How much later than requested; negative is earlier. Not checked."
    )


class FlightTimingPlan(Document):
    """A time for every flight."""

    flights: list[TimingAssignment] = Field(description="One row for each flight.")


class TimingPeriodLoad(Document):
    """The flights in one period."""

    start: datetime = Field(description="The period's first minute.")
    end: datetime = Field(description="The first minute after it.")
    before: int | None = Field(
        default=None,
        description="Flights by their requested time, or else their time in the reference plan; "
        "null where no flight has either.",
    )
    after: int = Field(description="Flights by their planned time.")


class TimingAircraftUse(Document):
    """One aircraft's work."""

    aircraft: str = Field(description="The aircraft.")
    airline: str | None = Field(default=None, description="Its airline.")
    flights: int = Field(description="Its departures.")
    block_minutes: int = Field(description="Its flying time, out and back.")
    away_minutes: int = Field(description="Its flying time and turns.")


class TimingWindowLoad(Document):
    """A capacity window with no room left."""

    rule: int = Field(description="Its limit's position in `capacity`, from 0.")
    start: datetime = Field(description="The window's first minute.")
    end: datetime = Field(description="The first minute after it.")
    movement: Movement | None = Field(default=None, description="What it counts; null is both.")
    max_flights: int = Field(description="Its limit.")
    before: int = Field(description="Flights in it, counted as in a period's `before`.")
    after: int = Field(description="Flights in it by their planned time.")


class FlightTimingKpis(Document):
    """What a timetable does to the airport's day."""

    flights: int = Field(description="Flights with a time.")
    imbalance: int = Field(description="The sum of count differences over all pairs of periods.")
    peak: int = Field(description="Flights in the busiest period.")
    peak_before: int | None = Field(default=None, description="The largest `before` of a period.")
    moved_flights: int = Field(description="Flights that are not at their requested time.")
    displacement_minutes: int = Field(description="Total minutes from the requested times.")
    max_displacement_minutes: int = Field(description="The largest move of one flight.")
    aircraft_used: int = Field(description="Aircraft with a departure.")
    gates_used: int = Field(description="Gates with a flight.")
    binding_window_count: int = Field(description="Capacity windows with no room left.")
    periods: list[TimingPeriodLoad] = Field(description="Every period, in order.")
    aircraft: list[TimingAircraftUse] = Field(description="Every aircraft, used or not.")
    binding_windows: list[TimingWindowLoad] = Field(
        description="The windows with no room left, by limit and time; the first 5,000."
    )
