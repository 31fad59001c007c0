"""The rules of a roster."""

from airopt.documents.rules import Rule
from airopt.duty.rules import DUTY_RULES

SEATS = Rule(
    "seats",
    "A seat holds at most one member, and a member takes at most one seat on a pairing.",
    violations=("seats", "unknown_pairing", "unknown_member"),
)
BASE = Rule("base", "A member flies only the pairings of its own base.")
RANK = Rule("rank", "A member sits only in its own rank, or in one that it may sit in.")
QUALIFICATION = Rule(
    "qualification",
    "A member holds every qualification that its pairings need.",
    lambda problem: any(each.qualifications for each in problem.pairings),
)
UNAVAILABLE = Rule(
    "unavailable",
    "No pairing overlaps a member's absence.",
    lambda problem: any(each.unavailable for each in problem.members),
)
MIN_REST = Rule("min_rest", "A pairing starts a rest or more after the member's earlier work.")
MAX_CREDIT = Rule(
    "max_credit",
    "A line holds no more credit than its limit.",
    lambda problem: any(
        e.max_credit_minutes is not None for e in (problem.rules, *problem.members)
    ),
)
DAYS_OFF = Rule(
    "days_off", "A member has enough days off.", lambda problem: problem.rules.min_days_off
)
DAYS_IN_A_ROW = Rule(
    "days_in_a_row",
    "A member works only so many days in a row.",
    lambda problem: problem.rules.max_days_in_a_row,
)
PINNED = Rule("pinned", "Each pinned assignment is in the plan.", lambda problem: problem.pinned)
FROZEN = Rule(
    "frozen",
    "A pairing that starts before `frozen_until` keeps the reference plan's crew.",
    lambda problem: problem.rules.frozen_until,
)

RULES = (
    *(SEATS, BASE, RANK, QUALIFICATION, UNAVAILABLE, MIN_REST, MAX_CREDIT, DAYS_OFF),
    *(DAYS_IN_A_ROW, PINNED, FROZEN, *DUTY_RULES),
)
