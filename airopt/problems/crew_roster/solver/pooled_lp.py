"""A lower bound on a part's open seats: an LP over pools of like members.

Each row is a rule of one member's line, summed over the members of a pool. So every valid roster is
a solution, whichever members are pooled and whichever rows are left out.
"""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from airopt.duty.limits import DAY
from airopt.duty.reading import Duty, past_duties
from airopt.problems.crew_roster.solver.instance import NO_LIMIT, Part
from airopt.problems.crew_roster.solver.params import PARAMS
from airopt.solving.arrays import Flags, Ints
from airopt.solving.backends.linear import LinearModel
from airopt.solving.backends.program import Entries, Program
from airopt.solving.budget import Budget


def least_open_seats(part: Part, budget: Budget) -> int:
    """Raises `TooLargeError`."""
    program, seats = Program(budget), np.arange(len(part.seats))
    left_open = program.add_columns(len(seats), whole=False)
    filled = program.add_rows(len(seats), Entries(seats, left_open), lower=1, upper=1)
    for members in _pools(part):
        if part.eligible[members].any():
            pool = _Pool(program, part, np.array(members))
            program.add_entries(filled[pool.seats], pool.takes)
            pool.add_rules()
    model = LinearModel()
    program.load(model)
    model.set_costs(left_open, 1.0)
    return math.ceil(max(0.0, model.solve_relaxation(budget).bound) - 1e-6)


def _pools(part: Part) -> list[list[int]]:
    """By clock, and as finely beyond that as the limit allows."""
    needed = frozenset().union(*(trip.qualifications for trip in part.trips))
    keys = [
        (each.timezone, frozenset(each.ranks), needed.intersection(each.qualifications), each.id)
        for each in part.members
    ]
    depth = max(d for d in range(1, 5) if d == 1 or len({k[:d] for k in keys}) <= PARAMS.most_pools)
    pools = defaultdict(list)
    for row, key in enumerate(keys):
        pools[key[:depth]].append(row)
    return list(pools.values())


class _Pool:
    """`takes` says how much of each seat the pool fills; `works`, how many work on each day."""

    def __init__(self, program: Program, part: Part, members: Ints) -> None:
        self.program, self.part, self.members = program, part, members
        self.seats = seats = np.flatnonzero(part.eligible[members].any(axis=0))
        self.eligible = part.eligible[np.ix_(members, seats)]
        self.takes = program.add_columns(len(seats), whole=False)
        clock = part.clock[members[0]]
        self.days = np.arange(part.first_day[clock].min(), part.last_day[clock].max() + 1)
        day = self.days[:, None]
        self.touches = (part.first_day[clock, seats] <= day) & (day <= part.last_day[clock, seats])
        # By member and day: it may work then, and its history has not counted the day already.
        self.can_work = np.array([self.eligible[:, each].any(axis=1) for each in self.touches]).T
        self.is_past = self.days <= part.last_past_day[members, None]
        self.works = program.add_columns(len(day), self.can_work.sum(axis=0), whole=False)

    def add_rules(self) -> None:
        self.min_rest()
        self.max_credit()
        self.days_off()
        self.days_in_a_row()
        self.cumulative()

    def min_rest(self) -> None:
        """Seats that clash with each other need a member each, who works on each day of theirs."""
        start, until = self.part.start[self.seats], self.part.until[self.seats]
        for day, touching in enumerate(self.touches):
            for clique in _cliques(start, until, touching):
                takes = Entries(0, self.takes[clique])
                self.program.add_rows(1, takes, Entries(0, self.works[day], -1), upper=0)
        for first in range(int(start.min()), int(start.max()) + 1, DAY):
            near = (start < first + DAY) & (first < until)
            for clique in _cliques(start, until, near):
                able = self.eligible[:, clique].any(axis=1).sum()
                if able < len(clique):
                    self.program.add_rows(1, Entries(0, self.takes[clique]), upper=able)

    def max_credit(self) -> None:
        credit = self.part.credit[self.seats]
        reach = [int(credit[each].sum()) for each in self.eligible]
        self._at_most(credit, np.minimum(self.part.most_credit[self.members], reach))

    def days_off(self) -> None:
        within = (self.days >= 0) & (self.days < len(self.part.timetable.days))
        able = self.can_work & within
        new = np.minimum(self.part.most_new_days[self.members], (able & ~self.is_past).sum(axis=1))
        most = new.sum() + (able & self.is_past).sum()
        self.program.add_rows(1, Entries(0, self.works[within]), upper=most)

    def days_in_a_row(self) -> None:
        if (limit := self.part.most_in_a_row) == NO_LIMIT:
            return
        for first in range(len(self.days) - limit):
            window = slice(first, first + limit + 1)
            able, all_past = self.can_work[:, window].sum(axis=1), self.is_past[:, first + limit]
            most = np.where(all_past, able, np.minimum(able, limit)).sum()
            self.program.add_rows(1, Entries(0, self.works[window]), upper=most)

    def cumulative(self) -> None:
        """One window of each limit for each day."""
        timetable, part = self.part.timetable, self.part
        people = [part.members[row] for row in self.members]
        for row in (timetable.duty and timetable.duty.cumulative) or ():
            planned = _Work(
                [timetable.duties(part.trips[s], people[0]) for s in self.seats], row.counts
            )
            history = [past_duties(timetable.person(each), timetable.clock) for each in people]
            past = _Work(history, row.counts)
            for end in range(timetable.start + DAY, int(part.end.max()) + DAY, DAY):
                window = end - 60 * row.window_hours, end
                minutes = planned.inside(*window)
                able = np.asarray(self.eligible[:, minutes > 0].any(axis=1), dtype=np.int64)
                self._at_most(minutes, able * np.maximum(0, row.max_minutes - past.inside(*window)))

    def _at_most(self, amounts: Ints, limits: Ints) -> None:
        """Each member's seats add up to no more than its limit."""
        if amounts.sum() > limits.sum():
            takes = Entries(0, self.takes, amounts / amounts.max())
            self.program.add_rows(1, takes, upper=limits.sum() / amounts.max() * (1 + 1e-12))


class _Work:
    """The minutes that a cumulative limit counts, for each of some lists of duties."""

    def __init__(self, owners: Sequence[Sequence[Duty]], counts: str) -> None:
        rows = [
            (k, *span) for k, each in enumerate(owners) for d in each for span in _spans(d, counts)
        ]
        self.owner, self.start, self.end = np.array(rows, dtype=np.int64).reshape(-1, 3).T
        self.count = len(owners)

    def inside(self, opens: int, closes: int) -> Ints:
        minutes = np.maximum(0, np.minimum(self.end, closes) - np.maximum(self.start, opens))
        return np.bincount(self.owner, minutes, self.count).astype(np.int64)


def _spans(duty: Duty, counts: str) -> Sequence[tuple[int, int]]:
    if counts == "flight":
        return duty.flying
    return [(duty.report, duty.release if counts == "duty" else duty.flight_duty_end)]


def _cliques(start: Ints, until: Ints, among: Flags) -> list[Ints]:
    """Maximal sets of these seats that all clash: the largest in each stretch of them."""
    seats = np.flatnonzero(among)
    start, until = start[seats], until[seats]
    if not len(seats):
        return []
    # A set is maximal where some seat ends before the next one starts.
    ended = np.searchsorted(np.sort(until), start, side="right")
    peaks = np.flatnonzero(np.diff(ended, append=len(seats)))
    sizes = np.arange(len(seats)) - ended
    stretches = np.array_split(peaks, min(len(peaks), PARAMS.moments_per_day))
    moments = (start[each[np.argmax(sizes[each])]] for each in stretches)
    return [seats[(start <= moment) & (moment < until)] for moment in moments]
