"""Lower bounds for one part that need only counting."""

import math
from collections import Counter, defaultdict

import numpy as np

from airopt.problems.crew_roster.schema.timetable import asks_to_fly
from airopt.problems.crew_roster.solver.instance import Part


def least_values(part: Part) -> list[float]:
    """In the order of `OBJECTIVES`."""
    keepable = np.argwhere(part.kept & part.eligible).tolist()
    kept = len({(member, part.trips[seat].id) for member, seat in keepable})
    return [int((~part.eligible.any(axis=0)).sum()), _least_denied(part), 0, 0, -kept]


def _least_denied(part: Part) -> float:
    """Requests that nothing can grant, and the lightest bids for a pairing with too few seats."""
    lost, bids = [], defaultdict[tuple[int, ...], dict[int, list[float]]](dict)
    concerned, minute = part.timetable.concerned, part.timetable.clock.minute
    for row, member in enumerate(part.members):
        fixed = np.flatnonzero(part.fixed == row)
        for request in member.requests:
            if request.start and request.end:
                before_its_end = part.start[fixed] < minute(request.end)
                if (before_its_end & (minute(request.start) < part.end[fixed])).any():
                    lost.append(request.weight)
                continue
            seats = [
                s for s in part.seats_about(concerned(member, request)) if part.eligible[row, s]
            ]
            if asks_to_fly(request):
                bids[tuple(seats)].setdefault(row, []).append(request.weight)
            elif row in part.fixed[seats]:
                lost.append(request.weight)
    for seats_wanted, bidders in bids.items():
        heaviest_first = sorted(map(math.fsum, bidders.values()), reverse=True)
        lost += heaviest_first[len(seats_wanted) :]
    return math.fsum(lost)


def least_spread(part: Part) -> int:
    """Where no seat is open and all members share a rank, some have the mean credit or more."""
    if len(Counter(part.group.tolist())) != 1:
        return 0
    total, count = int(part.credit.sum()), len(part.members)
    reach = min(int(part.credit[eligible].sum()) for eligible in part.eligible)
    least = min(total // count, int(part.most_credit.min()), reach)
    return 0 if count == 1 else -((least - total) // (count - 1)) - least
