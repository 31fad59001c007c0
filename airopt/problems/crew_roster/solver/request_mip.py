"""A lower bound on a part's denied requests: a MIP over only the seats that members ask for.

Members compete for those seats, and one member's wishes may rule each other out. That every other
seat needs someone too is left out, which can only deny fewer requests.
"""

import math
from collections import defaultdict
from itertools import combinations

import numpy as np

from airopt.problems.crew_roster.schema.timetable import asks_to_fly
from airopt.problems.crew_roster.solver.instance import Part
from airopt.solving.backends.linear import LinearModel
from airopt.solving.backends.program import Entries, Program
from airopt.solving.budget import Budget


def least_denied(part: Part, budget: Budget) -> float:
    """Raises `TooLargeError`."""
    program, takers = Program(budget), defaultdict[int, list[int]](list)
    for row in range(len(part.members)):
        for seat, column in _add_member(program, part, row).items():
            takers[seat].append(column)
    for columns in takers.values():
        program.add_rows(1, Entries(0, columns), upper=1)
    if not (weights := program.costs("denied")).any():
        return 0.0
    model = LinearModel()
    program.load(model)
    model.set_costs(np.arange(program.columns), weights)
    bound = max(0.0, model.solve(budget).bound)
    return bound if (weights % 1).any() or bound > 1e9 else math.ceil(bound - 1e-6)


def _add_member(program: Program, part: Part, row: int) -> dict[int, int]:
    """Gives the column of each seat that the member asks for."""
    member = part.members[row]
    about = [part.seats_about(part.timetable.concerned(member, each)) for each in member.requests]
    wishes = list(zip(member.requests, about, strict=True))
    wanted = {seat for request, seats in wishes if asks_to_fly(request) for seat in seats}
    seats = sorted(seat for seat in wanted if part.eligible[row, seat])
    takes = dict(zip(seats, program.add_columns(len(seats)).tolist(), strict=True))
    for (request, seats_about), denied in zip(
        wishes, program.add_columns(len(wishes)), strict=True
    ):
        program.charge("denied", denied, request.weight)
        columns = [takes[seat] for seat in seats_about if seat in takes]
        if asks_to_fly(request):
            program.add_rows(1, Entries(0, [denied, *columns]), lower=1)
            continue
        for column in columns:
            program.add_rows(1, Entries(0, [denied, column], [1, -1]), lower=0)
        if row in part.fixed[seats_about]:
            program.add_rows(1, Entries(0, denied), lower=1)
    for one, other in combinations(seats, 2):
        if _clash(part, row, one, other):
            program.add_rows(1, Entries(0, [takes[one], takes[other]]), upper=1)
    return takes


def _clash(part: Part, row: int, one: int, later: int) -> bool:
    """No legal line holds both, by rules that no further pairing can mend."""
    if part.start[later] < part.until[one]:
        return True
    if part.credit[one] + part.credit[later] > part.most_credit[row]:
        return True
    first, last = part.first_day[part.clock[row]], part.last_day[part.clock[row]]
    in_a_row = last[later] - first[one] + 1 if first[later] <= last[one] + 1 else 0
    return bool(in_a_row > part.most_in_a_row and last[later] > part.last_past_day[row])
