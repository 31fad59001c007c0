"""The fields of `rules.duty`, and a person's earlier duties."""

from typing import Annotated, Literal

from pydantic import Field

from airopt.documents.base import Count, Document, Minutes, added
from airopt.documents.times import Span

GroundMinutes = Annotated[Minutes, Field(le=144_000)]
ClockTime = Annotated[str, Field(pattern=r"^(([01][0-9]|2[0-3]):[0-5][0-9]|24:00)$")]
Hours = Annotated[Count, Field(ge=1, le=24 * 400)]

MOST_PAST_DUTIES = 1000


class CrewReportBand(Document):
    """A band of report times, on the crew's clock. It may span midnight."""

    report_from: ClockTime = Field(description="The first minute of the band, as HH:MM.")
    report_until: ClockTime = Field(description="The first minute after it, as HH:MM.")


class CrewDutyLimit(CrewReportBand):
    """The longest duty, by report time and number of legs."""

    legs: Count = Field(
        le=100,
        description="A duty takes the row of its band with the fewest `legs` at or above its own "
        "number; with more legs than any row, the row with the most.",
    )
    max_duty_minutes: Minutes = Field(description="From report to release.")


class CrewFlightLimit(CrewReportBand):
    """The most operating minutes in a duty, by report time."""

    max_flight_minutes: Minutes = Field(description="Deadheads do not count.")


class CrewFlightDutyLimit(CrewReportBand):
    """The longest flight duty period, by report time and number of legs."""

    legs: Count = Field(le=100, description="A duty takes its row as it does in `limits`.")
    max_minutes: Minutes = Field(description="From report until the last operated leg lands.")


class CrewCumulativeLimit(Document):
    """The most work in any window of a given length."""

    counts: Literal["flight", "flight_duty", "duty"] = Field(
        description="Operated minutes, flight duty periods, or whole duties."
    )
    max_minutes: Minutes = Field(description="The most that any one window may hold.")
    window_hours: Hours = Field(description="The window's length.")


class CrewLongRest(Document):
    """A long rest that must come round again and again."""

    minutes: GroundMinutes = Field(ge=1, description="Its least length, from release to report.")
    local_nights: Count = Field(
        default=0, le=30, description="The nights that it holds: 8 hours between 22:00 and 08:00."
    )
    every_hours: Hours = Field(description="How often it comes.")
    counted: Literal["before_report", "between_rests"] = Field(
        default="before_report",
        description="It lies within `every_hours` before each report to fly, or at most "
        "`every_hours` pass from the end of one to the start of the next.",
    )


class CrewDutyRules(Document):
    """Limits on each duty, on the rest between duties, and on the work over days and weeks."""

    min_rest_minutes: GroundMinutes | None = Field(
        default=None, description="From release to the next report. Needed without a preset."
    )
    max_duty_minutes: Minutes | None = Field(default=None, description="From report to release.")
    max_flight_minutes: Minutes | None = Field(
        default=None, description="Most operating minutes in a duty."
    )
    max_legs: Count | None = Field(default=None, description="Most legs operated in a duty.")
    report_minutes: GroundMinutes = Field(default=0, description="Duty before the first leg.")
    release_minutes: GroundMinutes = Field(default=0, description="Duty after the last leg.")
    limits: list[CrewDutyLimit] | None = Field(
        default=None, max_length=2000, description="The longest duty by report time and legs."
    )
    flight_limits: list[CrewFlightLimit] | None = Field(
        default=None, max_length=200, description="The most operating minutes by report time."
    )
    preset: Literal["faa-117", "easa-ftl"] | None = Field(
        default=None, description="Fills in what is not given. It is not a compliance check."
    )
    flight_duty_limits: list[CrewFlightDutyLimit] | None = added(
        "The longest flight duty period by report time and legs.", max_length=2000
    )
    max_credit_minutes: Minutes | None = added(
        "Most credit in a duty: operated minutes plus a share of those ridden, rounded down."
    )
    min_rest_away_minutes: GroundMinutes | None = added(
        "The least rest anywhere but at base. Default: `min_rest_minutes`."
    )
    rest_matches_duty: bool | None = added("A rest is also at least as long as the duty before it.")
    cumulative: list[CrewCumulativeLimit] | None = added(
        "Limits on the work in any window of time.", max_length=20
    )
    long_rest: CrewLongRest | None = added("The weekly rest.")
    max_night_duties: Count | None = added("Most night duties in a row.")
    max_night_legs: Count | None = added(
        "Most legs operated in each of two or more night duties in a row."
    )
    night_from: ClockTime | None = added(
        "A night duty touches the span from this minute, as HH:MM. Default: 02:00."
    )
    night_until: ClockTime | None = added("The first minute after that span. Default: 06:00.")


class CrewPastDuty(Span):
    """A duty before the plan, from report to release. It counts, but is never itself judged."""

    flight_minutes: Minutes = Field(default=0, description="The minutes operated in it.")
    flight_duty_minutes: Minutes | None = Field(
        default=None,
        description="From report to the last operated landing. Default: all of it if it flew.",
    )
    legs: Count = Field(default=0, le=100, description="The legs operated in it.")


def minute_of_day(clock_time: str) -> int:
    return (int(clock_time[:2]) * 60 + int(clock_time[3:])) % 1440
