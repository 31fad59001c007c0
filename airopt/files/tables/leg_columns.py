"""The columns that flights have in planners' files, beyond the fields of any one kind."""

from datetime import date
from typing import Literal

from pydantic import Field

from airopt.documents.base import Count, Document, Id
from airopt.documents.times import Time


class Period(Document):
    """The days on which a row with no dates holds."""

    first_day: date | None = Field(default=None, description="Where times have no date: from.")
    last_day: date | None = Field(default=None, description="Where times have no date: up to.")
    weekdays: str | None = Field(default=None, description="Its days, such as 1.3.5.. or Mon-Fri.")


class LegRow(Document):
    """In place of `flights`: a row for each arrival or departure, or for each leg of a network."""

    id: Id = Field(description="The flight number.")
    direction: Literal["arrival", "departure"] | None = Field(
        default=None, description="Default: by `origin` and `destination`."
    )
    time: Time | None = Field(default=None, description="When it arrives or departs here.")
    origin: Id | None = Field(default=None, description="The airport that it leaves.")
    destination: Id | None = Field(default=None, description="The airport that it reaches.")
    departure: Time | None = Field(default=None, description="The `time` of a departure.")
    arrival: Time | None = Field(default=None, description="The `time` of an arrival.")
    registration: Id | None = Field(default=None, description="Links it to the aircraft's next.")
    aircraft_type: Id | None = Field(default=None, description="An ICAO or IATA type.")
    airline: Id | None = Field(default=None, description="Default: the start of its id.")
    passengers: Count | None = Field(default=None, description="On this leg.")
    arrival_passengers: Count | None = Field(default=None, description="Those of an arrival.")
    departure_passengers: Count | None = Field(default=None, description="Those of a departure.")
    attributes: dict[Id, Id] = Field(default_factory=dict, description="As those of a flight.")


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split(", "))


# Headers that mean a field of this name in any table. They yield to the kind's own aliases.
COMMON_ALIASES = {
    "origin": _words("from, orig, org, adep, dep airport, departure airport, dep stn, dep sta"),
    "destination": _words("to, dest, dst, ades, arr airport, arrival airport, arr stn, arr sta"),
    "departure": _words("dep, std, sobt, sched dep, scheduled departure, sched departure"),
    "arrival": _words("arr, sta, sibt, sched arr, scheduled arrival, sched arrival"),
    "earliest": _words("not before, window start"),
    "latest": _words("not after, window end"),
    "movement": _words("a/d, arr/dep"),
    "actual_departure": _words("atd, aobt"),
    "actual_arrival": _words("ata, aibt"),
    "first_day": _words(
        "eff, eff date, eff from, effective, effective date, effective from, valid from, "
        "from date, date from, start date, period start, period from"
    ),
    "last_day": _words(
        "disc, disc date, discontinue date, discontinued date, eff to, effective to, valid to, "
        "valid until, to date, date to, end date, period end, period to"
    ),
    "weekdays": _words(
        "days, op days, ops days, operating days, days of operation, days of week, days of the "
        "week, dow, doop, frequency, freq"
    ),
}
SPAN_ALIASES = {"start": _words("from, begin"), "end": _words("to, until")}
FLIGHT_ALIASES = {"id": _words("flight, flight id, flight number, flight no, flt, flt no")}
LEG_ALIASES = FLIGHT_ALIASES | {
    "direction": _words("movement, a/d, arr/dep"),
    "time": _words("scheduled, scheduled time, sched"),
    "registration": _words("reg, tail, tail number, tail no, tail num"),
    "aircraft_type": _words("type, ac type, a/c type, acft type"),
    "airline": _words("carrier, operator"),
    "passengers": _words("pax"),
    "arrival_passengers": _words("pax in, arr pax, passengers arr"),
    "departure_passengers": _words("pax out, dep pax, passengers dep, passengers dept"),
}
