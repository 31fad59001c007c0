"""Keeps the model's bounds true for plans that have more ferries than it has slots.

In such a plan the ferries nearest the middle of the schedule take the slots. The rest show only as
jumps, in which a unit reaches another airport on terms no worse than real ferries could give it.
A solution without jumps is a plan.
"""

from itertools import pairwise

import numpy as np
from scipy.sparse.csgraph import shortest_path

from airopt.problems.crew.model.variables import Place, Stop, Term, Unit, Variables
from airopt.solving.budget import TooLargeError

_MOST_TABLE_CELLS = 20_000_000


def allow_ferries_beyond_the_slots(v: Variables) -> None:
    if not v.problem.positioning:
        return
    if len(v.airports) ** 2 * len(v.units) * (len(v.legs) + 1) > _MOST_TABLE_CELLS:
        raise TooLargeError
    radius, hops = v.number(0, v.last - v.first + abs(v.middle)), _hop_minutes(v)
    _fill_the_slots_in_order(v, radius)
    for unit in v.units:
        v.model.add_max_equality(unit.jumps, [place.jump for place in unit.places])
        v.model.add_implication(unit.jumps, v.overflow)
        for place in unit.places:
            _take_the_ferries_time(v, unit, place, hops)
            _jump_only_outside_the_radius(v, unit, place, radius)
    for side in v.sides:
        v.model.add_bool_or([unit.jumps for unit in side]).only_enforce_if(v.overflow)
    for crew in v.crews:
        crew.hidden_minutes = v.number(0, 10**9)
        v.when([~crew.jumps], crew.hidden_minutes == 0)
    if v.crews:
        flown = sum(place.hop for tail in v.aircraft for place in tail.places)
        v.model.add(sum(crew.hidden_minutes for crew in v.crews) >= flown)


def hidden_ferries(v: Variables) -> Term:
    """At least how many ferries have no slot: one for each jump of an aircraft."""
    if not v.problem.positioning:
        return v.false
    jumps = [place.jump for tail in v.aircraft for place in tail.places]
    hidden = v.number(0, len(jumps) + 1)
    v.model.add(hidden >= v.overflow)
    v.model.add(hidden >= sum(jumps))
    if v.crews:
        v.model.add(sum(crew.hidden_minutes for crew in v.crews) >= _shortest(v) * hidden)
    return hidden


def _shortest(v: Variables) -> int:
    return min(leg.duration_minutes for leg in v.problem.positioning)


def _hop_minutes(v: Variables) -> list[int]:
    """For each pair of airports: the least flying time between them, or out and back; or -1."""
    direct = np.zeros((len(v.airports), len(v.airports)))
    for leg in v.problem.positioning:
        direct[v.airports[leg.origin], v.airports[leg.destination]] = leg.duration_minutes
    minutes = shortest_path(direct)
    np.fill_diagonal(minutes, np.inf)
    np.fill_diagonal(minutes, (minutes + minutes.T).min(axis=1))
    return [int(each) if each < np.inf else -1 for each in minutes.flat]


def _fill_the_slots_in_order(v: Variables, radius: Term) -> None:
    for before, slot in pairwise(v.ferries):
        v.model.add_implication(slot.flown, before.flown)
        v.model.add(before.start <= slot.start)
    for slot in v.ferries:
        v.model.add_implication(v.overflow, slot.flown)
        v.when([v.overflow], slot.start <= v.middle + radius)
        v.when([v.overflow], slot.start >= v.middle - radius)
        v.when([~slot.flown], slot.start == v.last)


def _take_the_ferries_time(v: Variables, unit: Unit, place: Place, hops: list[int]) -> None:
    if isinstance(place, Stop):
        target = place.leg.origin
        v.model.add_implication(place.jump, place.aboard)
    else:
        target = v.airports[unit.base] if unit.base else v.number(0, len(v.airports) - 1)
    pair, least = v.number(0, len(hops) - 1), v.number(-1, max(hops))
    place.hop = v.number(0, max(hops))
    v.model.add_element(pair, hops, least)
    v.when([place.jump], pair == place.airport * len(v.airports) + target)
    v.when([place.jump], place.hop == least)
    v.when([~place.jump], place.hop == 0)


def _jump_only_outside_the_radius(v: Variables, unit: Unit, place: Place, radius: Term) -> None:
    early = v.flag()
    due = v.last if v.bounded else None
    if isinstance(place, Stop):
        due = place.leg.start - unit.ground
    # The times from which the unit is free to jump, and when each holds.
    frees = [(place.last_end + unit.ground, [place.jump, ~place.first])]
    frees += [(unit.ready, [place.jump])] if unit.ready is not None else []
    frees += [(v.first, [place.jump])] if v.bounded else []
    for free, holds in frees:
        v.when([*holds, early], free <= v.middle - radius)
        if due is not None:
            v.when(holds, free + place.hop <= due)
    if due is not None:
        v.when([place.jump, ~early], due - _shortest(v) >= v.middle + radius)
