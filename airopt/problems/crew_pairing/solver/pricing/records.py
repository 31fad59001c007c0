"""What the three kernels of a pricing pass share.

A node is twice a flight's number, plus 1 where a dive has tied that operated flight to its
neighbour: to the one before it at the start of a duty, and to the one after it at the end.
"""

from typing import Any, NamedTuple

import numpy as np

from airopt.duty.table import Records, record_type
from airopt.problems.crew_pairing.solver.network import mixed_record
from airopt.solving.arrays import Flags, Floats, Ints
from airopt.solving.backends.compiled import inner_kernel

FREE = -1

# Reduced costs for each unit. `cost` multiplies the prices of gaps and hotels.
RATES = mixed_record(
    "", "cost paid_minute ride ridden_minute duty pairing away_minute away_paid_minute"
)
EFFORT = record_type("labels", "nodes", "rides", "connections", "rests", "duty_minutes", "relaxed")
# A pairing's reduced cost is the greater of two sums: paid `by_duty`, and paid `by_away` share.
DUTY = mixed_record("end first_step steps credit", "by_duty by_away", np.int32)


class Subproblem(NamedTuple):
    """Which pairings are looked for, and at what prices. `rates` and `effort` are one record."""

    duals: Floats
    open: Flags  # the flight may be operated
    usable: Flags  # it may be ridden
    successor: Ints  # the flight that must be operated next, or FREE
    predecessor: Ints
    rates: Records
    effort: Records


class Duties(NamedTuple):
    """Those that start at node k are `records[starts[k]:starts[k + 1]]`."""

    starts: Ints
    records: Records
    steps: Any


class Base(NamedTuple):
    """One base's side of the subproblem. The arrays go by a duty's or a pairing's first flight."""

    airport: int
    credit_price: float
    duty_prices: Floats
    deadlines: Ints
    offsets: Ints


@inner_kernel
def gap_cost(gaps: Records, minutes: int) -> float:
    for row in range(len(gaps) - 1, -1, -1):
        if minutes >= gaps[row].minutes:
            return float(gaps[row].cost + gaps[row].per_minute * (minutes - gaps[row].minutes))
    return 0.0


@inner_kernel
def followers(flights: Records, tied_to: int, first: int, end: int, most: int) -> tuple[int, int]:
    """Narrows a range of `leaving` to the flight that is tied on, or else to its first few."""
    if tied_to == FREE:
        return first, min(end, first + most)
    return max(first, flights[tied_to].position), min(end, flights[tied_to].position + 1)
