"""The annealing's energy: weighted objectives plus penalties. Also keeps the best legal plan."""

from math import sqrt

from airopt.problems.crew.solver.local_search import indices as at
from airopt.problems.crew.solver.local_search.edits import close, file_leg, file_unit
from airopt.problems.crew.solver.local_search.evaluation import evaluate_aircraft, evaluate_crew
from airopt.problems.crew.solver.local_search.state import Leg, State, owner
from airopt.problems.crew.solver.local_search.timing import retime
from airopt.problems.crew.solver.params import ODDS
from airopt.solving.backends.compiled import inner_kernel

ANY_ENERGY = 1e300  # a ceiling that every sound edit keeps


@inner_kernel
def _count_leg(s: State, leg: int, row: Leg, sign: float) -> None:
    total, flown = s.totals, owner(s, row) >= 0
    if flown and row.crew < 0 < s.problem.crews:
        total[at.CREW_VIOLATION] += sign * ODDS.crewless_leg
    if leg < s.problem.flights:
        flight = s.flights[leg]
        if row.tail != flight.former_tail or row.crew != flight.former_crew:
            total[at.CHANGES] += sign
        if not flown:
            total[at.UNCOVERED] += sign
            if flight.required:
                total[at.MISSING] += sign
    elif flown:
        total[at.FERRIES] += sign
        total[at.COST] += sign * s.problem.ferry_cost


@inner_kernel
def _delay(s: State, unit: int) -> int:
    minutes = 0
    for position in range(s.units[unit].length):
        entry = s.sequences[unit, position]
        if not entry & 1 and entry >> 1 < s.problem.flights:
            minutes += abs(s.legs[entry >> 1].start - s.flights[entry >> 1].wanted)
    return minutes


@inner_kernel
def _evaluate(s: State, unit: int, timed: bool) -> None:
    total, values = s.totals, s.values[unit]
    for measure in range(at.MEASURE_COUNT):
        total[measure] -= values[measure]
    s.units[unit].trouble = -1
    if unit < s.problem.tails:
        evaluate_aircraft(s, unit, timed)
    else:
        evaluate_crew(s, unit, timed)
    leads = (unit >= s.problem.tails) == s.problem.lead
    if s.problem.widest_window and not s.problem.untimed and leads:
        values[at.DELAY] = _delay(s, unit) if timed else 0
    for measure in range(at.MEASURE_COUNT):
        total[measure] += values[measure]


@inner_kernel
def excess(s: State) -> float:
    """How far the plan is over the caps, required flights that it leaves out included."""
    total, caps = s.totals, s.caps
    over: float = total[at.MISSING]
    for measure in range(at.OBJECTIVE_COUNT):
        if total[measure] > caps[measure]:
            over += ODDS.over_a_cap + (total[measure] - caps[measure]) * s.excess_rates[measure]
    return over


@inner_kernel
def energy(s: State) -> float:
    total, weights, crews = s.totals, s.weights, s.problem.crews
    found = 0.0
    if weights[at.WORK_SQUARES] > 0 and crews:
        most, least = 0.0, 1e300
        for unit in range(s.problem.tails, len(s.units)):
            most, least = max(most, s.values[unit, at.WORK]), min(least, s.values[unit, at.WORK])
        total[at.SPREAD] = most - least
        # The spread moves only with two crews; the scatter rewards every step towards the middle.
        scatter = total[at.WORK_SQUARES] - total[at.WORK] ** 2 / crews
        found = weights[at.WORK_SQUARES] * sqrt(max(scatter, 0.0))
    for measure in range(at.MISSING):
        found += weights[measure] * total[measure]
    penalty: float = weights[at.MISSING] * excess(s)
    return found + penalty


@inner_kernel
def evaluate_edit(s: State, ceiling: float) -> float:
    """The energy with the open edit; infinity as soon as it looks sure to pass the ceiling."""
    if s.control.spoilt or not s.sizes[at.SAVED_LEGS]:
        return float("inf")
    for k in range(s.sizes[at.SAVED_LEGS]):
        leg = s.lists[at.SAVED_LEGS, k]
        _count_leg(s, leg, s.old_legs[leg], -1.0)
        _count_leg(s, leg, s.legs[leg], 1.0)
    # First what does not depend on times, hoping for the best from units that are only affected.
    timed = s.sizes[at.QUEUE] == 0
    for k in range(s.sizes[at.SAVED_UNITS]):
        unit = s.lists[at.SAVED_UNITS, k]
        if s.units[unit].status == at.EDITED:
            _evaluate(s, unit, timed)
        else:
            for measure in (at.CREW_VIOLATION, at.AIRCRAFT_CHANGES, at.DELAY):
                s.totals[measure] -= s.values[unit, measure]
                s.values[unit, measure] = 0
    most_visits = ODDS.most_retimings + (ceiling == ANY_ENERGY) * len(s.units)
    if energy(s) > ceiling or not retime(s, most_visits):
        return float("inf")
    for k in range(s.sizes[at.SAVED_UNITS]):
        unit = s.lists[at.SAVED_UNITS, k]
        if not timed or s.units[unit].status != at.EDITED:
            _evaluate(s, unit, True)
    return energy(s)


@inner_kernel
def recount(s: State) -> None:
    """Works out every value and list afresh from the legs and sequences."""
    for measure in range(at.MEASURE_COUNT):
        s.totals[measure] = 0
        for unit in range(len(s.units)):
            s.values[unit, measure] = 0
    for leg in range(len(s.legs)):
        _count_leg(s, leg, s.legs[leg], 1.0)
        file_leg(s, leg)
    for unit in range(len(s.units)):
        _evaluate(s, unit, True)
        file_unit(s, unit)
    energy(s)
    close(s, True)


@inner_kernel
def record_if_best(s: State) -> None:
    if s.sizes[at.TROUBLED] or s.sizes[at.CREWLESS] or excess(s) > 0:
        return
    score = tie = 0.0
    for measure in range(at.OBJECTIVE_COUNT):
        score += s.score[measure] * s.totals[measure]
        tie += s.tie[measure] * s.totals[measure]
    gain, noise = s.control.best_score - score, 1e-10 * abs(score)
    if gain > noise or (gain >= -noise and tie < s.control.best_tie * (1 - 1e-10)):
        s.control.best_score, s.control.best_tie = score, tie
        s.control.records += 1
        for k in range(s.sizes[at.CHANGED]):
            leg = s.lists[at.CHANGED, k]
            s.marks[leg].unrecorded = 0
            s.best_legs[leg] = s.legs[leg]
        s.sizes[at.CHANGED] = 0
