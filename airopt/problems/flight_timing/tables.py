"""What is the flight-timing kind's own in its sheets, and how a schedule gives its flights."""

from collections.abc import Iterator
from datetime import timedelta

from airopt.documents.geography import zone_of
from airopt.files.cells.text import listed
from airopt.files.formats.ssim import Leg, Schedule
from airopt.files.options import option, refusal
from airopt.files.tables.declaration import PlanSheet, Record, Tables
from airopt.problems.flight_timing.plan import FlightTimingPlan, TimingAssignment
from airopt.problems.flight_timing.schema import FlightTimingProblem


def _rows(_: FlightTimingProblem, plan: FlightTimingPlan) -> list[Record]:
    return [each.model_dump() for each in plan.flights]


def _from_ssim(schedule: Schedule, problem: Record) -> list[tuple[Leg, Record]]:
    """One airport's departures and arrivals, each asking for its scheduled time."""
    airport = (schedule.options.airport or "").upper()
    if airport not in schedule.airports:
        raise refusal(
            f"Give {option('airport')}: one of the schedule's {listed(schedule.airports, 20)}."
        )
    flights = sorted(_movements(schedule, airport), key=lambda each: each[1]["requested"])
    if "timezone" not in problem:
        if (zone := zone_of(airport)) is None:
            raise refusal(
                f"The time zone of {airport} is not known. Set timezone with {option('set')}."
            )
        problem["timezone"] = zone
    if flights:
        first, last = (each[1]["requested"].date() for each in (flights[0], flights[-1]))
        end = last + timedelta(days=1)
        problem.setdefault("horizon", {"start": f"{first}T00:00", "end": f"{end}T00:00"})
    for _, flight in flights:
        flight["requested"] = flight["requested"].isoformat(timespec="minutes")
    return flights


def _movements(schedule: Schedule, airport: str) -> Iterator[tuple[Leg, Record]]:
    for leg in schedule.departures(airport):
        block = (leg.arrival - leg.departure) // timedelta(minutes=1)
        times = {"requested": leg.departure, "block_minutes": block}
        yield leg, {"id": leg.id, "route": leg.destination, **times}
    for leg in schedule.arrivals(airport):
        id_ = f"{leg.id}-in" if leg.origin == airport else leg.id
        yield leg, {"id": id_, "movement": "arrival", "requested": leg.arrival}


TABLES = Tables(
    plan=PlanSheet(
        models=(TimingAssignment,),
        rows=_rows,
        entries=lambda row: [("flights", row)],
        required=("flight", "time"),
    ),
    aliases={
        "flights": {
            "id": ("flight", "flight id", "flight number", "flight no"),
            "requested": ("scheduled",),
        },
        "routes": {"id": ("route", "route id")},
        "aircraft": {"id": ("aircraft", "aircraft id", "tail", "registration")},
        "gates": {"id": ("gate", "gate id")},
    },
    id_keys={"airline_flights": "aircraft.airline"},
    flight_times=("requested", "earliest", "latest"),
    from_ssim=_from_ssim,
)
