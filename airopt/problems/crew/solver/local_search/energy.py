"""Adds up an edit's effect, and keeps the best legal plan."""

from math import sqrt

from airopt.problems.crew.solver.local_search import layout as at
from airopt.problems.crew.solver.local_search.edits import close, file_leg, file_unit
from airopt.problems.crew.solver.local_search.layout import Array, Board
from airopt.problems.crew.solver.local_search.rules import measure_aircraft, measure_crew
from airopt.problems.crew.solver.local_search.timing import retime
from airopt.solving.backends.compiled import inner_kernel

ANY_ENERGY = 1e300  # a ceiling that every sound edit keeps
_MOST_VISITS = 8


@inner_kernel
def _count_leg(b: Board, leg: int, row: Array, sign: float) -> None:
    total, flown = b.aims[at.TOTAL], row[at.TAIL + b.rules[at.LEAD]] >= 0
    if flown and row[at.CREW] < 0 < b.rules[at.CREWS]:
        total[at.CREW_FAULTS] += sign * b.dials[at.CREWLESS_FAULT]
    if leg < b.rules[at.FLIGHTS]:
        owners = b.owners[leg]
        if row[at.TAIL] != owners[2] or row[at.CREW] != owners[3]:
            total[at.CHANGES] += sign
        if not flown:
            total[at.UNCOVERED] += sign
            if b.rules[at.ALL_REQUIRED] or max(owners[0], owners[1]) >= 0:
                total[at.MISSING] += sign
    elif flown:
        total[at.FERRIES] += sign
        total[at.COST] += sign * b.fees[at.FERRY_FEE]


@inner_kernel
def _measure(b: Board, unit: int, timed: bool) -> None:
    total, values = b.aims[at.TOTAL], b.values[unit]
    for measure in range(at.MEASURE_COUNT):
        total[measure] -= values[measure]
    b.units[unit, at.TROUBLE] = -1
    if unit < b.rules[at.TAILS]:
        measure_aircraft(b, unit, timed)
    else:
        measure_crew(b, unit, timed)
    for measure in range(at.MEASURE_COUNT):
        total[measure] += values[measure]


@inner_kernel
def excess(b: Board) -> float:
    """How far the plan is over the caps, required flights that it leaves out included."""
    total, caps = b.aims[at.TOTAL], b.aims[at.CAP]
    over: float = total[at.MISSING]
    for measure in range(at.OBJECTIVE_COUNT):
        if total[measure] > caps[measure]:
            over += 0.2 + (total[measure] - caps[measure]) * b.aims[at.RATE, measure]
    return over


@inner_kernel
def energy(b: Board) -> float:
    total, guide, crews = b.aims[at.TOTAL], b.aims[at.GUIDE], b.rules[at.CREWS]
    found = 0.0
    if guide[at.WORK_SQUARES] > 0 and crews:
        most, least = 0.0, 1e300
        for unit in range(b.rules[at.TAILS], len(b.units)):
            most, least = max(most, b.values[unit, at.WORK]), min(least, b.values[unit, at.WORK])
        total[at.SPREAD] = most - least
        # The spread moves only with two crews; the scatter rewards every step towards the middle.
        scatter = total[at.WORK_SQUARES] - total[at.WORK] ** 2 / crews
        found = guide[at.WORK_SQUARES] * sqrt(max(scatter, 0.0))
    for measure in range(at.MISSING):
        found += guide[measure] * total[measure]
    penalty: float = guide[at.MISSING] * excess(b)
    return found + penalty


@inner_kernel
def appraise(b: Board, ceiling: float) -> float:
    """The energy with the open edit; infinity as soon as it looks sure to pass the ceiling."""
    if b.sizes[at.SPOILT] or not b.sizes[at.SAVED_LEGS]:
        return float("inf")
    for k in range(b.sizes[at.SAVED_LEGS]):
        leg = b.lists[at.SAVED_LEGS, k]
        _count_leg(b, leg, b.old_legs[leg], -1.0)
        _count_leg(b, leg, b.legs[leg], 1.0)
    # First what does not depend on times, hoping for the best from units that are only affected.
    timed = b.sizes[at.QUEUE] == 0
    for k in range(b.sizes[at.SAVED_UNITS]):
        unit = b.lists[at.SAVED_UNITS, k]
        if b.units[unit, at.STATE] == at.EDITED:
            _measure(b, unit, timed)
        else:
            for measure in (at.CREW_FAULTS, at.AIRCRAFT_CHANGES):
                b.aims[at.TOTAL, measure] -= b.values[unit, measure]
                b.values[unit, measure] = 0
    if energy(b) > ceiling or not retime(b, _MOST_VISITS + (ceiling == ANY_ENERGY) * len(b.units)):
        return float("inf")
    for k in range(b.sizes[at.SAVED_UNITS]):
        unit = b.lists[at.SAVED_UNITS, k]
        if not timed or b.units[unit, at.STATE] != at.EDITED:
            _measure(b, unit, True)
    return energy(b)


@inner_kernel
def recount(b: Board) -> None:
    """Works out every value and list afresh from the legs and sequences."""
    for measure in range(at.MEASURE_COUNT):
        b.aims[at.TOTAL, measure] = 0
        for unit in range(len(b.units)):
            b.values[unit, measure] = 0
    for leg in range(len(b.legs)):
        _count_leg(b, leg, b.legs[leg], 1.0)
        file_leg(b, leg)
    for unit in range(len(b.units)):
        _measure(b, unit, True)
        file_unit(b, unit)
    energy(b)
    close(b, True)


@inner_kernel
def record_if_best(b: Board) -> None:
    if b.sizes[at.TROUBLED] or b.sizes[at.CREWLESS] or excess(b) > 0:
        return
    score = tie = 0.0
    for measure in range(at.OBJECTIVE_COUNT):
        score += b.aims[at.SCORE, measure] * b.aims[at.TOTAL, measure]
        tie += b.aims[at.TIE, measure] * b.aims[at.TOTAL, measure]
    gain, noise = b.dials[at.BEST_SCORE] - score, 1e-10 * abs(score)
    if gain > noise or (gain >= -noise and tie < b.dials[at.BEST_TIE] * (1 - 1e-10)):
        b.dials[at.BEST_SCORE], b.dials[at.BEST_TIE] = score, tie
        b.sizes[at.RECORDS] += 1
        for k in range(b.sizes[at.CHANGED]):
            leg = b.lists[at.CHANGED, k]
            b.marks[leg, at.UNRECORDED] = 0
            for column in range(at.RIDERS + 1 + b.legs[leg, at.RIDERS]):
                b.best_legs[leg, column] = b.legs[leg, column]
        b.sizes[at.CHANGED] = 0
