"""The arrays that the search works on, and the names of their columns."""

from typing import Any, NamedTuple

from numpy.typing import NDArray

Array = NDArray[Any]


class Board(NamedTuple):
    """A plan being edited. It may break rules, and `values` says by how much.

    A leg is flown exactly when a unit of the leading side (aircraft, or else crews) has it.
    An entry of a sequence is 2 x its leg, plus 1 where the crew only rides.
    """

    # Fixed for the instance.
    rules: Array
    listed: Array  # by listed leg: the first six columns of `legs`
    owners: Array  # by flight: pinned aircraft and crew, then those of the reference plan
    prices: Array  # by price row and listed leg
    fees: Array  # the cost of a ferry, of a deadhead, and of a check for each fleet
    spans: Array  # start, end, airport
    rated: Array  # by unit and fleet
    to_check: Array  # by fleet and airport: the nearest check airport, and the minutes to it
    links: Array  # by origin and destination
    by_pair: Array  # earliest departure and flight, sorted within each origin and destination
    events: Array  # time and flight of departures and arrivals, sorted within each airport
    first_event: Array  # by airport
    duty: Array  # by clock minute of report: most flying minutes, then longest duty by legs
    shifts: Array  # from a time on, what turns it into the local clock
    kin: Array  # the units, with those that are alike side by side
    # The plan.
    legs: Array  # the flights, then slots for ferries
    units: Array
    sequences: Array  # by unit: its entries in order
    values: Array  # by unit and measure
    # The plan before the open edit, and the best legal plan so far.
    old_legs: Array
    old_sequences: Array
    old_values: Array
    best_legs: Array
    # Bookkeeping.
    marks: Array  # by leg
    lists: Array
    sizes: Array  # by list, then the counters
    aims: Array  # by row and measure
    dials: Array
    odds: Array  # cumulative, by move


NEVER = 10**9

# rules
FLIGHTS, TAILS, CREWS, LEAD, CONNECTION, CHANGE, MAX_AWAY, HAS_DUTY, REPORT, RELEASE = range(10)
REST_GAP, MAX_LEGS, MOVABLE, HAS_FERRIES, UNTIMED, WIDEST, FERRY_SLACK, ALL_REQUIRED = range(10, 18)
RULE_COUNT = 18

# legs; TAIL + side is the column of a side's unit, and the riders follow RIDERS
ORIGIN, DESTINATION, MINUTES, EARLIEST, LATEST, LISTED, START, WISH, TAIL, CREW, RIDERS = range(11)

# units
LOCATION, BASE, GROUND, LIMIT, FLEET, READY, SINCE_CHECK, CHECK_MINUTES, PRICE_ROW = range(9)
FIRST_SPAN, END_SPAN, RANK, LENGTH, OLD_LENGTH, STATE, TROUBLE, OLD_TROUBLE = range(9, 17)
TROUBLED_AT, TRIED = range(17, 19)
UNIT_COLUMNS = 19
CLEAN, AFFECTED, EDITED = range(3)  # a unit's STATE in the open edit

# links
FIRST_FERRY, FERRY_MINUTES, FIRST_OF_PAIR, END_OF_PAIR = range(4)

# fees
FERRY_FEE, DEADHEAD_FEE, CHECK_FEES = range(3)

# marks
SAVED, QUEUED, VISITS, POOL, POOL_AT, UNRECORDED = range(6)

# lists: every leg is in one of the first five, its pool
COVERED, UNFLOWN, CREWLESS, FERRYING, FREE = range(5)
SAVED_LEGS, SAVED_UNITS, TROUBLED, QUEUE, CHANGED, SCRATCH = range(5, 11)
LIST_COUNT = 11
# counters
QUEUE_HEAD, NEW_FERRIES, SPOILT, OPEN_ENDS, LOOK_AHEAD, RECORDS = range(11, 17)
SIZE_COUNT = 17

# measures: the nine objectives in the order of kpis.OBJECTIVES, smooth stand-ins, and faults
UNCOVERED, COST, FERRIES, DEADHEADS, AIRCRAFT_CHANGES, AIRCRAFT_USED, CREWS_USED = range(7)
SPREAD, CHANGES, AIRCRAFT_ROOTS, CREW_ROOTS, AIRCRAFT_FAULTS, CREW_FAULTS, MISSING = range(7, 14)
WORK, WORK_SQUARES = range(14, 16)
OBJECTIVE_COUNT, MEASURE_COUNT = 9, 16

# aims: GUIDE steers the search, SCORE and TIE rank legal plans, RATE scales excess over a CAP
GUIDE, SCORE, TIE, CAP, RATE, TOTAL, OLD_TOTAL = range(7)

# dials
TEMPERATURE, BEST_SCORE, BEST_TIE, ADAPT, LEAST_PENALTY, MOST_PENALTY, TOLERATED = range(7)
AIRCRAFT_SHARE, FOCUS, CREWLESS_FAULT, LEAST_AIRCRAFT_PENALTY = range(7, 11)
DIAL_COUNT = 11

# moves
EXCHANGE, TAKE, DROP, RELOCATE, SWAP_ROLES, ADD_FERRY, DROP_FILLER, SHIFT, REORDER = range(9)
MOVE_COUNT = 9
