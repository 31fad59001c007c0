"""Takes out the waits, tows and remote stands that a plan can do without."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from airopt.problems.gate.check.stays import Stay
from airopt.problems.gate.solver.params import PARAMS
from airopt.problems.gate.solver.tidying.draft import Draft
from airopt.problems.gate.validation.segments import Segment
from airopt.solving.budget import Budget


def remove_needless(draft: Draft, budget: Budget) -> None:
    """Goes over the flights again for as long as that frees a place for another."""
    changed, names = True, draft.instance.names
    while changed:
        changed = False
        for id_, own in sorted(draft.stays.items(), key=lambda each: each[1][0].start):
            if budget.expired:
                return
            delay, tows, remote = _burden(own)
            # Where an objective counts the bus ride, the search has already tried to avoid it.
            counted = "remote_flights" in names or (
                "remote_passengers" in names and own[0].segment.passengers
            )
            if (delay or tows or (remote and not counted)) and not own[0].flight.on_stand:
                tries = _lighter(draft, own)
                changed |= any(draft.replace({id_: each}) for each in tries)


def _burden(stays: list[Stay]) -> tuple[int, int, int]:
    return stays[0].delay, len(stays) - 1, stays[0].gate.remote + stays[-1].gate.remote


def _lighter(draft: Draft, own: list[Stay]) -> list[list[Stay]]:
    """Other stays for a flight, with less of some burden and more of none. The lightest first."""
    flight, problem, now = own[0].flight, draft.instance.problem, _burden(own)
    least, found = problem.delays_of(flight)[0], []
    for stay in own:
        draft.occupancy.remove(stay)
    for pattern in draft.instance.fit.segments.patterns(flight):
        if len(pattern) == 1:
            found += [[stay] for stay in _free(draft, own, pattern[0], least, own[0].delay)]
        elif len(pattern) <= len(own):
            for delay in {least, own[0].delay}:
                first = [next(_free(draft, own, each, delay, delay), None) for each in pattern]
                found += [[stay for stay in first if stay]] * all(first)
    for stay in own:
        draft.occupancy.add(stay)
    lighter = (e for e in found if _burden(e) != now and all(map(int.__le__, _burden(e), now)))
    return sorted(lighter, key=_burden)[: PARAMS.tries_for_a_stay]


def _free(draft: Draft, own: list[Stay], segment: Segment, least: int, most: int) -> Iterator[Stay]:
    """Its free places like the flight's present ones: contact gates first, and its own of those."""
    instance, present = draft.instance, draft.gates_of(own)
    gates = instance.choices.at(instance.segment_row[segment.flight.id, segment.operations])
    gates = gates[
        draft.is_like(present[0 if segment.arrives else -1], gates) | np.isin(gates, present)
    ]
    if len(own) == 1 and least == own[0].delay:
        gates = gates[~instance.remote[gates]]
    order = np.lexsort((~np.isin(gates, present), instance.remote[gates] * bool(segment.share)))
    stays = (
        Stay.of(segment, instance.problem.gates[gate], least) for gate in gates[order].tolist()
    )
    free = (draft.occupancy.earliest(stay, []) for stay in stays)
    return islice((stay for stay in free if stay and stay.delay <= most), PARAMS.gates_tried)
