"""The rules that every method and reduction of this solver knows.

To make a further rule fast, give the methods that have learnt it a longer list of their own.
"""

from airopt.problems.gate import rules

KNOWN = (
    rules.EACH_FLIGHT_ONCE,
    rules.DELAY_LIMITS,
    rules.GATE_FIT,
    rules.REQUIRED_FLIGHTS,
    rules.STAYS_APART,
    rules.BLOCKED_GATES,
    rules.CLOSED_GATES,
    rules.ADJACENT_GATES,
    rules.COUNTER_COVER,
    rules.COUNTER_OVERLAP,
    rules.TERMINAL_GROUP,
    rules.TERMINAL_BALANCE,
    rules.AIRCRAFT_SIZE,
    rules.GATE_USES,
    rules.RESTRICTIONS,
    rules.LANES,
    rules.TOWING,
    rules.TUGS,
    rules.ON_STAND,
)
