"""The one compiled entry to the search, so that its steps are compiled and cached once."""

import random

from airopt.problems.crew.solver.local_search.anneal import anneal
from airopt.problems.crew.solver.local_search.construct import place, place_trip
from airopt.problems.crew.solver.local_search.energy import record_if_best, recount
from airopt.problems.crew.solver.local_search.legalise import legalise, repair_troubled
from airopt.problems.crew.solver.local_search.state import Order, Records, State
from airopt.solving.backends.compiled import address_of, inner_kernel, kernel

RECOUNT, ANNEAL, PLACE, PLACE_AT_RANDOM, PLACE_TRIPS, REPAIR, LEGALISE = range(7)


@inner_kernel
def _do(s: State, job: int, steps: int, orders: Records[Order]) -> None:
    if job == ANNEAL:
        anneal(s, steps)
    elif job == REPAIR:
        repair_troubled(s)
    elif job == LEGALISE:
        legalise(s)
    elif job == RECOUNT:
        recount(s)
    for k in range(len(orders)):
        s.control.look_ahead = orders[k].look_ahead
        if job == PLACE_TRIPS:
            place_trip(s, orders[k].leg)
        else:
            place(s, orders[k].leg, orders[k].unit, job == PLACE_AT_RANDOM)
    if not s.control.open_ends:
        record_if_best(s)


@kernel
def work(state: State, job: int, steps: int, orders: Records[Order], seed: int) -> None:
    random.seed(seed)
    _do(address_of(state), job, steps, orders)
