"""Lower bounds for one part that need only counting."""

import math

import numpy as np

from airopt.problems.crew_roster.schema.timetable import asks_to_fly
from airopt.problems.crew_roster.solver.instance import Part


def least_values(part: Part) -> list[float]:
    """In the order of `OBJECTIVES`."""
    keepable = np.argwhere(part.kept & part.eligible).tolist()
    kept = len({(member, part.trips[seat].id) for member, seat in keepable})
    return [int((~part.eligible.any(axis=0)).sum()), _least_denied(part), 0, 0, -kept]


def _least_denied(part: Part) -> float:
    """The requests for seats that the member may not take."""
    about, concerned = part.seats_about, part.timetable.concerned
    return math.fsum(
        request.weight
        for row, member in enumerate(part.members)
        for request in member.requests
        if asks_to_fly(request) and not part.eligible[row, about(concerned(member, request))].any()
    )


def least_spread(part: Part) -> int:
    """Where no seat is open and all members share a rank, some have the mean credit or more."""
    if len(set(part.group.tolist())) != 1:
        return 0
    total, count = int(part.credit.sum()), len(part.members)
    reach = min(int(part.credit[eligible].sum()) for eligible in part.eligible)
    least = min(total // count, int(part.most_credit.min()), reach)
    return 0 if count == 1 else -((least - total) // (count - 1)) - least
