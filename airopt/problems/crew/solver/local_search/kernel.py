"""The one compiled entry to the search, so that its steps are compiled and cached once."""

import random

from airopt.problems.crew.solver.local_search import layout as at
from airopt.problems.crew.solver.local_search.anneal import anneal
from airopt.problems.crew.solver.local_search.construct import place
from airopt.problems.crew.solver.local_search.energy import record_if_best, recount
from airopt.problems.crew.solver.local_search.layout import Array, Board
from airopt.problems.crew.solver.local_search.repair import legalise, mend_troubled
from airopt.solving.backends.compiled import address_of, inner_kernel, kernel

RECOUNT, ANNEAL, PLACE, PLACE_AT_RANDOM, MEND, LEGALISE = range(6)


@inner_kernel
def _do(b: Board, job: int, steps: int, orders: Array) -> None:
    """`orders` has a row for each leg to place: the leg, its unit or -1, and whether the aircraft
    must be able to reach a check afterwards."""
    if job == ANNEAL:
        anneal(b, steps)
    elif job == MEND:
        mend_troubled(b)
    elif job == LEGALISE:
        legalise(b, steps)
    elif job == RECOUNT:
        recount(b)
    for k in range(len(orders)):
        b.sizes[at.LOOK_AHEAD] = orders[k, 2]
        place(b, orders[k, 0], orders[k, 1], job == PLACE_AT_RANDOM)
    if not b.sizes[at.OPEN_ENDS]:
        record_if_best(b)


@kernel
def work(board: Board, job: int, steps: int, orders: Array, seed: int) -> None:
    random.seed(seed)
    _do(address_of(board), job, steps, orders)
