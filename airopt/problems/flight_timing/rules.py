"""The rules of a timetable. A rule's code names its function in `check`, `model` and `solver`."""

from airopt.documents.rules import Rule

EVERY_FLIGHT_ONCE = Rule(
    "every_flight_once",
    "Each flight has one time.",
    violations=("missing_flight", "repeated_flight", "unknown_flight"),
)
ALLOWED_TIMES = Rule(
    "allowed_times",
    "A flight's time is on a step, in the horizon and within its own limits.",
    violations=("off_step", "outside_horizon", "too_early", "too_late"),
)
CURFEW = Rule("curfew", "No flight leaves or lands in a curfew.", lambda p: p.curfews)
CAPACITY = Rule("capacity", "No window holds more flights than its limit.", lambda p: p.capacity)
ROUTE_SPACING = Rule(
    "route_spacing",
    "Any two flights of a route are at least its spacing apart.",
    lambda p: any(route.min_spacing_minutes for route in p.routes),
)
TURNAROUND = Rule(
    "turnaround",
    "A flight keeps its least and most time after an earlier flight.",
    lambda p: any(flight.after for flight in p.flights),
)
ALLOWED_AIRCRAFT = Rule(
    "allowed_aircraft",
    "Each departure has an aircraft that it allows.",
    lambda p: p.aircraft,
    violations=("no_aircraft", "unknown_aircraft", "aircraft_not_allowed"),
)
AIRCRAFT_AWAY = Rule("aircraft_away", "An aircraft flies one trip at a time.", lambda p: p.aircraft)
AIRCRAFT_MAX_FLIGHTS = Rule(
    "aircraft_max_flights",
    "An aircraft has no more departures than its limit.",
    lambda p: any(aircraft.max_flights is not None for aircraft in p.aircraft),
)
AIRLINE_QUOTA = Rule(
    "airline_quota",
    "Each airline flies exactly its quota of a route's departures.",
    lambda p: p.aircraft and any(route.airline_flights is not None for route in p.routes),
)
OWN_GATE = Rule(
    "own_gate",
    "A flight has a gate to itself before it leaves or after it lands.",
    lambda p: p.gates,
    violations=("no_gate", "unknown_gate", "gate_overlap"),
)

RULES = [
    EVERY_FLIGHT_ONCE,
    ALLOWED_TIMES,
    CURFEW,
    CAPACITY,
    ROUTE_SPACING,
    TURNAROUND,
    ALLOWED_AIRCRAFT,
    AIRCRAFT_AWAY,
    AIRCRAFT_MAX_FLIGHTS,
    AIRLINE_QUOTA,
    OWN_GATE,
]
