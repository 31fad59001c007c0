"""The rules of a plan. Each code names a function in `check`, `model` and the local search."""

from airopt.documents.rules import Rule
from airopt.duty.rules import DUTY_RULES

COVER = Rule(
    "cover",
    "Each flight is flown once, or is left out where that is allowed.",
    violations=("unknown_flight", "repeated_flight", "missing_flight", "uncovered"),
)
STAFFING = Rule(
    "staffing",
    "A leg has one aircraft and one operating crew. Other crews may ride it.",
    violations=("no_aircraft", "no_crew", "unknown_aircraft", "unknown_crew", "repeated_crew"),
)
DEPARTURE = Rule(
    "departure",
    "A flight leaves at its time, or in its window.",
    violations=("departure", "no_departure"),
)
POSITIONING = Rule(
    "positioning", "Only positioning legs are flown empty.", violations=("ferry_not_allowed",)
)
HORIZON = Rule("horizon", "Ferries and checks lie within the horizon.", lambda p: p.horizon)
FLEET = Rule("fleet", "A flight's aircraft is of a fleet that may fly it.")
RATING = Rule("rating", "The operating crew is rated on the leg's fleet.")
PIN = Rule(
    "pin",
    "A pinned flight is flown, by its fixed aircraft and crew.",
    lambda p: any(flight.fixed_aircraft or flight.fixed_crew for flight in p.flights),
)

AIRCRAFT_LOCATION = Rule("aircraft_location", "An aircraft leaves from where it is.")
TURN = Rule("turn", "An aircraft has its turn time between legs.")
AIRCRAFT_UNAVAILABLE = Rule(
    "aircraft_unavailable",
    "An aircraft waits until it is available, and keeps its bookings.",
    lambda p: any(tail.available_from or tail.unavailable for tail in p.aircraft),
)
CHECK_DUE = Rule(
    "check_due",
    "An aircraft is checked in time, on the ground at a check airport.",
    lambda p: any(fleet.max_minutes_between_checks is not None for fleet in p.fleets),
    violations=("check_due", "check_airport", "check_length", "check_place"),
)

CREW_LOCATION = Rule("crew_location", "A crew leaves from where it is.")
CONNECTION = Rule(
    "connection",
    "A crew has time to connect, or to change aircraft.",
    violations=("connection", "aircraft_change"),
)
CREW_FLIGHT_MINUTES = Rule(
    "crew_flight_minutes",
    "A crew keeps its flying limit.",
    lambda p: any(crew.max_flight_minutes is not None for crew in p.crews),
)
BASE = Rule("base", "A crew ends at its base.", lambda p: any(crew.base for crew in p.crews))
TIME_AWAY = Rule(
    "time_away",
    "A crew is not away from its base for too long.",
    lambda p: p.rules.max_away_minutes is not None and any(crew.base for crew in p.crews),
)
CREW_UNAVAILABLE = Rule(
    "crew_unavailable",
    "A crew does not work while it is unavailable.",
    lambda p: any(crew.unavailable for crew in p.crews),
)

RULES = (
    *(COVER, STAFFING, DEPARTURE, POSITIONING, HORIZON, FLEET, RATING, PIN),
    *(AIRCRAFT_LOCATION, TURN, AIRCRAFT_UNAVAILABLE, CHECK_DUE),
    *(CREW_LOCATION, CONNECTION, CREW_FLIGHT_MINUTES, BASE, TIME_AWAY, CREW_UNAVAILABLE),
    *DUTY_RULES,
)
