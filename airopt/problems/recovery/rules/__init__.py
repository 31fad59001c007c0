"""The rules of a recovery. A rule's code names its function in `check`, `model` and `solver`."""

from airopt.documents.rules import Rule

EVERY_FLIGHT_ONCE = Rule(
    "every_flight_once",
    "Each flight is flown or cancelled.",
    violations=("missing_flight", "repeated_flight", "unknown_flight"),
)
FACTS = Rule("facts", "What has happened stays as it is.", violations=("fact_changed",))
ALLOWED_DELAYS = Rule(
    "allowed_delays",
    "A flight's delay is within its limits and on the step, and it does not leave before now.",
    violations=("before_now", "too_early", "too_late", "off_step"),
)
ALLOWED_AIRCRAFT = Rule(
    "allowed_aircraft",
    "A flight is on an aircraft that it allows.",
    violations=("unknown_aircraft", "fleet_not_allowed", "fixed_aircraft"),
)
CONTINUITY = Rule("continuity", "A leg leaves from where its aircraft is.")
TURN = Rule("turn", "An aircraft has its turn before each leg.")
BOOKINGS = Rule(
    "bookings",
    "An aircraft flies neither before it is available nor during a booking.",
    lambda p: any(each.unavailable or each.available_from for each in p.aircraft),
    violations=("unavailable",),
)
AIRPORT_LIMITS = Rule(
    "airport_limits",
    "No window holds more movements than its limit, unless all are facts.",
    lambda p: p.airport_limits,
    violations=("airport_limit",),
)
DUTIES = Rule(
    "duties",
    "A duty with no replacement cost still connects, and ends within its limits.",
    lambda p: p.duties,
    violations=("duty_broken",),
)
POSITIONING = Rule(
    "positioning",
    "A ferry is a positioning leg, and leaves between now and the end of the day.",
    lambda p: p.positioning,
    violations=("ferry_not_allowed", "ferry_time"),
    adds_plans=True,
)

RULES = [
    EVERY_FLIGHT_ONCE,
    FACTS,
    ALLOWED_DELAYS,
    ALLOWED_AIRCRAFT,
    CONTINUITY,
    TURN,
    BOOKINGS,
    AIRPORT_LIMITS,
    DUTIES,
    POSITIONING,
]
