"""The rules of a set of pairings. A rule's code names its function in `check` and in `model`."""

from airopt.documents.rules import Rule
from airopt.duty.rules import DUTY_RULES

EVERY_FLIGHT_ONCE = Rule(
    "every_flight_once",
    "Each flight that needs a crew is operated once, or is listed as uncovered.",
    violations=("missing_flight", "repeated_flight", "unknown_flight", "ride_only"),
)
DISTINCT_IDS = Rule(
    "distinct_ids", "No two pairings share an id.", violations=("repeated_pairing",)
)
BASE_TO_BASE = Rule(
    "base_to_base",
    "A pairing starts and ends at its base.",
    violations=("unknown_base", "start_base", "end_base"),
)
OPERATES = Rule("operates", "A pairing operates a flight.", violations=("nothing_operated",))
CONNECTION = Rule(
    "connection",
    "Each leg leaves from where the one before it landed, and long enough after.",
    violations=("continuity", "connection"),
)
REST_AT_BASE = Rule("rest_at_base", "A pairing may pass through its base, but not rest there.")
MAX_DUTIES = Rule("max_duties", "A pairing has only so many duties.", lambda p: p.rules.max_duties)
MAX_DAYS = Rule("max_days", "A pairing touches only so many dates.", lambda p: p.rules.max_days)
MAX_AWAY = Rule("max_away", "A pairing lasts only so long.", lambda p: p.rules.max_away_minutes)
BASE_CREDIT = Rule(
    "base_credit",
    "A base's pairings earn no more credit than its limit.",
    lambda p: any(base.max_credit_minutes is not None for base in p.bases),
)
BASE_DUTIES = Rule(
    "base_duties",
    "No more of a base's duties report on one date than its limit.",
    lambda p: any(base.max_duties_per_day is not None for base in p.bases),
)

RULES = [
    EVERY_FLIGHT_ONCE,
    DISTINCT_IDS,
    BASE_TO_BASE,
    OPERATES,
    CONNECTION,
    REST_AT_BASE,
    MAX_DUTIES,
    MAX_DAYS,
    MAX_AWAY,
    BASE_CREDIT,
    BASE_DUTIES,
    *DUTY_RULES,
]
