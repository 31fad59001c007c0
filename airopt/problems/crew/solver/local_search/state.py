"""The records that the search works on.

Each class describes a numpy record, which compiled and interpreted code both read by field name.
Times are minutes from the instance's epoch, and -1 stands for no airport, unit or leg.
"""

from functools import cache
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from airopt.solving.arrays import Flags, Floats, Ints
from airopt.solving.backends.compiled import inner_kernel

NEVER = 10**9
MOST_RIDERS = 40

RecordT = TypeVar("RecordT")
Riders = NDArray[np.int16]
_FORMATS = {int: np.int64, float: np.float64, Riders: (np.int16, MOST_RIDERS)}


class Records(Protocol[RecordT]):
    def __getitem__(self, index: int | tuple[int, int], /) -> RecordT: ...
    def __setitem__(self, index: int, record: RecordT, /) -> None: ...
    def __len__(self) -> int: ...


@cache
def dtype_of(fields: type) -> Any:
    named = [(name, _FORMATS[hint]) for name, hint in fields.__annotations__.items()]
    # In plain Python, numpy's own attributes would hide fields of the same names.
    assert not any(hasattr(np.recarray, name) for name, _ in named)
    return np.dtype((np.record, named), align=True)


def records(fields: type, shape: int | tuple[int, ...], **columns: ArrayLike) -> Any:
    """An array of such records. A field that is not given is 0."""
    table = np.zeros(shape, dtype_of(fields)).view(np.recarray)
    for name, column in columns.items():
        table[name] = column
    return table


class Problem:
    flights: int
    tails: int
    crews: int
    lead: int  # the side that decides which legs fly: 0 for aircraft, 1 for crews alone
    connection: int
    change: int  # the connection where a crew changes aircraft
    max_away: int
    has_duty: int
    report: int
    release: int
    rest_at_base: int
    rest_away: int
    rest_gap: int  # a gap between legs that is sure to end a duty
    max_legs: int
    max_credit: int
    table_legs: int  # the last column of the daily limits
    has_line_rules: int  # any across duties, rest apart
    detour_minutes: int  # how much longer a trip waits for a flight that goes home
    movable: int  # some leg has a choice of times
    has_ferries: int
    untimed: int
    widest_window: int
    ferry_slack: int  # how far a move expects a ferry to shift
    ferry_cost: float
    deadhead_cost: float


class Leg:
    """A flight, or a slot for a ferry."""

    listed: int  # its flight or positioning leg
    origin: int
    destination: int
    minutes: int
    earliest: int
    latest: int
    offset: int  # from a time to the clock of a duty that it opens, for a crew in no zone
    start: int
    wish: int  # it leaves no earlier than this
    tail: int
    crew: int
    rider_count: int
    riders: Riders


class Flight:
    required: int
    fixed_tail: int
    fixed_crew: int
    former_tail: int  # in the reference plan
    former_crew: int
    wanted: int  # its departure there, or else its earliest


class Unit:
    """An aircraft or a crew."""

    location: int
    home_base: int
    ground: int  # the least time between two of its legs
    limit: int  # flying minutes: between checks for an aircraft, in all for a crew
    fleet: int
    ready: int
    since_check: int
    check_minutes: int
    check_cost: float
    price_row: int
    first_span: int  # this and the next seven: its rows of `spans`, `shifts` and its history
    end_span: int
    first_shift: int
    end_shift: int
    first_past: int
    end_past: int
    first_past_flight: int
    end_past_flight: int
    rank: int  # its place in `by_likeness`
    length: int  # of its sequence
    old_length: int
    status: int
    trouble: int  # a position where it breaks a rule
    old_trouble: int
    troubled_at: int  # its place in the TROUBLED list
    tried: int  # by the construction, for the leg in hand


class Span:
    start: int
    end: int
    airport: int


class Shift:
    """What turns a time into a zone's clock."""

    since: int
    offset: int


class DailyLimits:
    longest: int
    longest_flight_duty: int
    flying: int


class NearestCheck:
    airport: int
    minutes: int


class Link:
    """The ways from one airport to another."""

    first_ferry: int
    ferry_minutes: int
    first_of_pair: int  # its flights in `by_pair`
    end_of_pair: int


class Event:
    time: int
    flight: int


class Mark:
    """The bookkeeping of one leg."""

    saved: int
    queued: int
    visits: int  # how often the open edit has moved it
    pool: int
    pool_at: int
    unrecorded: int  # it has changed since the best plan was recorded


class Order:
    """A leg for the construction to place."""

    leg: int
    unit: int  # the one to try first
    look_ahead: int  # its aircraft must be able to reach a check afterwards


class Control:
    temperature: float
    best_score: float
    best_tie: float
    records: int  # how many times a better legal plan has been recorded
    penalty_step: float  # the factor by which a penalty rises or falls
    least_penalty: float
    least_aircraft_penalty: float
    most_penalty: float
    tolerated: float  # a violation that raises no penalty
    aircraft_share: float  # of the moves
    deadhead_share: float  # of the moves: those made at a deadhead
    open_ends: int  # a plan is being built, so nobody has to end anywhere
    look_ahead: int
    spoilt: int  # the open edit cannot be kept
    new_ferries: int
    queue_head: int


class State(NamedTuple):
    """A plan being edited. It may break rules, and `values` says by how much.

    A leg is flown exactly when a unit of the leading side has it. An entry of a sequence is 2 x its
    leg, plus 1 where the crew only rides.
    """

    # Fixed for the instance.
    problem: Problem
    listed: Records[Leg]
    flights: Records[Flight]
    prices: Floats  # by price row and listed leg
    spans: Records[Span]
    rated: Flags  # by unit and fleet
    to_check: Any  # a `NearestCheck` by fleet and airport
    links: Records[Link]  # by origin and destination
    by_pair: Records[Event]  # earliest departures, in order within each origin and destination
    events: Records[Event]  # departures and arrivals, in order within each airport
    first_event: Ints  # by airport
    daily: Records[DailyLimits]  # by clock minute of report, if that matters, and legs
    shifts: Records[Shift]
    line_rules: Any  # these four are records of `airopt.duty`
    windows: Any
    past_duties: Any
    past_flights: Any
    by_likeness: Ints  # the units, with those that are alike side by side
    # The plan, the same before the open edit, and the best legal plan so far.
    legs: Records[Leg]  # the flights, then slots for ferries
    units: Records[Unit]
    sequences: Any  # by unit: its entries in order
    values: Floats  # by unit and measure
    old_legs: Records[Leg]
    old_sequences: Ints
    old_values: Floats
    best_legs: Records[Leg]
    # By measure. `weights` steers the search, while `score` and then `tie` rank legal plans.
    totals: Floats
    old_totals: Floats
    weights: Floats
    score: Floats
    tie: Floats
    caps: Floats
    excess_rates: Floats  # the penalty for each unit over a cap
    # Bookkeeping.
    control: Control
    duties: Any  # room for the line of the crew in hand, and its flights
    operated: Any
    marks: Records[Mark]
    lists: Any
    sizes: Ints  # by list
    odds: Floats  # cumulative, by move


@inner_kernel
def operator(leg: Leg, side: int) -> int:
    return leg.crew if side else leg.tail


@inner_kernel
def owner(s: State, leg: Leg) -> int:
    """The leg's unit of the leading side. Without one it is not flown."""
    return operator(leg, s.problem.lead)
