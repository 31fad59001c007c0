"""First fit: in time order, each open seat goes to the free member with the least credit.

It needs no compiled code, and asks the checker about each line, so it keeps every rule of a line.
"""

import numpy as np

from airopt.problems.crew_roster.check.roster import in_order
from airopt.problems.crew_roster.schema.timetable import Seated
from airopt.problems.crew_roster.solver.instance import NOBODY, Part
from airopt.problems.crew_roster.solver.params import PARAMS
from airopt.problems.crew_roster.solver.state import RosterGoal, State
from airopt.solving.arrays import Ints
from airopt.solving.budget import Budget
from airopt.solving.portfolio import Turn


def first_fit(state: State, goal: RosterGoal, _: Turn) -> None:
    instance, budget = state.instance, goal.budget.part(PARAMS.first_fit_share)
    start = [*instance.fixed, *instance.seated(state.run.start_plan)]
    plan = instance.plan(_filled(part, start, budget) for part in instance.parts)
    # Fixed assignments may be legal only with some other pairing between them.
    if not instance.fixed or not state.run.judge(plan).violations:
        goal.offer(plan)


def _filled(part: Part, start: list[Seated], budget: Budget) -> Ints:
    holder, credit = np.full(len(part.seats), NOBODY), np.zeros(len(part.members), dtype=np.int64)
    lines: list[list[int]] = [[] for _ in part.members]
    free = part.eligible.copy()

    def give(seat: int, row: int) -> None:
        holder[seat] = row
        lines[row].append(seat)
        credit[row] += part.credit[seat]
        clear = (part.until <= part.start[seat]) | (part.until[seat] <= part.start)
        free[row] &= clear & (credit[row] + part.credit <= part.most_credit[row])

    def fits(seats: list[int], row: int) -> bool:
        line = in_order(*(part.trips[each] for each in (*lines[row], *seats)))
        if not part.eligible[row, seats].all():
            return False
        return not part.instance.checker.violations(part.members[row].id, line)

    for seat in np.flatnonzero(part.fixed != NOBODY).tolist():
        give(seat, part.fixed[seat])
    earlier = np.where(part.fixed == NOBODY, part.holders(start), NOBODY)
    for row in range(len(part.members)):
        seats = np.flatnonzero(earlier == row).tolist()
        whole = bool(seats) and fits(seats, row)
        for seat in seats:
            if whole or (not budget.expired and fits([seat], row)):
                give(seat, row)
    for seat in np.flatnonzero(holder == NOBODY).tolist():
        rows = np.flatnonzero(free[:, seat])
        for row in rows[np.argsort(credit[rows], kind="stable")][: PARAMS.most_asked].tolist():
            if budget.expired:
                return holder
            if fits([seat], row):
                give(seat, row)
                break
    return holder
