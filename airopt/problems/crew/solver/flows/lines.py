"""Rows for the cumulative limits and the long rest, for each crew that has a network to itself.

They count only the minutes that a flight takes whenever it leaves, and no ferry or local night.
So every legal plan keeps them.
"""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from airopt.duty.reading import Duty
from airopt.duty.table import DUTY, FLIGHT, DutyTable
from airopt.problems.crew.solver.flows.network import RIDE
from airopt.problems.crew.solver.flows.relaxation import Flows, Matrix
from airopt.problems.crew.solver.instance import Instance
from airopt.problems.crew.solver.params import PARAMS
from airopt.solving.arrays import Flags, Floats, Ints
from airopt.solving.budget import TooLargeError


def line_rows(flows: Flows) -> tuple[Matrix, Floats] | None:
    """A matrix and its upper bounds, over the flows' columns and further ones of 0 or 1.

    None where no such rule can bind. Raises `TooLargeError`.
    """
    instance, on_flows, on_own, uppers = flows.instance, [], [], []
    room = PARAMS.most_line_entries
    for number, group in enumerate(flows.groups):
        if instance.duty and group.is_crew and len(group.members) == 1:
            line = _Line(instance, instance.duty, instance.units[group.members[0]].history, room)
            line.cumulative()
            line.long_rest()
            own = flows.group_of == number
            kinds = flows.operates, flows.arcs.kind <= RIDE
            legs = sparse.vstack([flows.by_leg(own & each)[: instance.flights] for each in kinds])
            matrix, room = line.matrix(), line.room
            on_flows.append(matrix[:, : legs.shape[0]] @ legs)
            on_own.append(matrix[:, legs.shape[0] :])
            uppers += line.upper
    if not uppers:
        return None
    return sparse.hstack([sparse.vstack(on_flows), sparse.block_diag(on_own)]), np.array(uppers)


class _Line:
    """One crew's rows. The first columns say which flights it operates, and which it is aboard."""

    def __init__(
        self, instance: Instance, duty: DutyTable, history: tuple[Duty, ...], room: int
    ) -> None:
        self.instance, self.duty, self.history, self.room = instance, duty, history, room
        count = instance.flights
        self.starts = instance.latest[:count]
        self.ends = (instance.earliest + instance.minutes)[:count]
        self.operates, self.aboard = np.arange(2 * count).reshape(2, count)
        self.size = 2 * count
        self.upper: list[float] = []
        self._entries: list[tuple[int, int, float]] = []

    def matrix(self) -> Matrix:
        rows, columns, values = np.array(self._entries).reshape(-1, 3).T
        at = rows.astype(int), columns.astype(int)
        return sparse.csc_array((values, at), shape=(len(self.upper), self.size))

    def _columns(self, count: int) -> Ints:
        self.size += count
        return np.arange(self.size - count, self.size)

    def _add(self, columns: ArrayLike, values: ArrayLike, upper: float) -> None:
        entries = [(len(self.upper), int(c), float(v)) for c, v in np.broadcast(columns, values)]
        self.room -= len(entries)
        if self.room < 0:
            raise TooLargeError
        self._entries += entries
        self.upper.append(upper)

    def cumulative(self) -> None:
        """Time is cut into slices, and a column says that the crew works in one."""
        for counts in np.unique(self.duty.windows["counts"]).tolist():
            spans = self._sure_spans(counts)
            times = np.unique([time for start, end, _ in spans for time in (start, end)])
            worked = np.zeros(max(0, len(times) - 1), dtype=bool)
            for start, end, _ in spans:
                worked[slice(*np.searchsorted(times, (start, end)))] = True
            if not (windows := self._binding_windows(counts, times, worked)):
                continue
            works = self._columns(len(worked))
            for start, end, causes in spans:
                for column in works[slice(*np.searchsorted(times, (start, end)))]:
                    self._add([column, *causes], [-1] + [1] * len(causes), len(causes) - 1)
            for minutes, most in windows:
                self._add(works[minutes > 0], minutes[minutes > 0], most)

    def _sure_spans(self, counts: int) -> list[tuple[int, int, list[int]]]:
        """Each is work of this kind where all its columns are 1."""
        starts = self.starts - (0 if counts == FLIGHT else self.duty.report)
        ends = self.ends + (self.duty.release if counts == DUTY else 0)
        closing = self.aboard if counts == DUTY else self.operates
        spans = [(starts[k], ends[k], [closing[k]]) for k in range(len(starts))]
        if counts != FLIGHT:
            # Two legs with no room for a rest between them share a duty.
            gaps = self.starts - self.ends[:, None]
            shared = np.maximum(gaps, gaps.T) < self.instance.least_rest_gap
            pairs = np.argwhere(shared & (gaps >= 0) & ~np.eye(len(gaps), dtype=bool))
            spans += [(starts[i], ends[k], [self.aboard[i], closing[k]]) for i, k in pairs]
        return [span for span in spans if span[0] < span[1]]

    def _binding_windows(self, counts: int, times: Ints, worked: Flags) -> list[tuple[Ints, int]]:
        """For each window that could be too full: its minutes in each slice, and its room."""
        spans = [span for each in self.history for span in _spans(each, counts)]
        past = np.array(spans, dtype=np.int64).reshape(-1, 2).T - self.instance.epoch
        found = []
        for window in self.duty.windows[self.duty.windows["counts"] == counts]:
            for closes in times[1:][worked]:
                opens = closes - window["minutes"]
                minutes = np.diff(times.clip(opens, closes)) * worked
                before = np.diff(past.clip(opens, closes), axis=0).sum()
                if minutes.sum() > (most := max(0, int(window["most_minutes"] - before))):
                    found.append((minutes, most))
        return found

    def long_rest(self) -> None:
        """A column says that one ends at a flight's report, as any does if it is moved later."""
        rule = self.duty.line_rules[0]
        if not (minutes := int(rule.long_rest_minutes)):
            return
        reports, releases = self.starts - self.duty.report, self.ends + self.duty.release
        if rule.between_rests:
            needs, since = self.aboard, releases - rule.long_rest_every_minutes
        else:
            needs = self.operates
            since = self._earliest_reports() + minutes - rule.long_rest_every_minutes
        moments, rested = np.unique(reports), reports.min()
        if past := self.history:
            ends = [b.report for a, b in pairwise(past) if b.report - a.release >= minutes]
            rested = max(ends, default=past[0].report) - self.instance.epoch
            moments = moments[moments - minutes >= past[-1].release - self.instance.epoch]
        if not (late := np.flatnonzero(since > rested)).size:
            return
        rests = self._columns(len(moments))
        for column, moment in zip(rests, moments, strict=True):
            for aboard in self.aboard[(releases > moment - minutes) & (reports < moment)]:
                self._add([column, aboard], 1, 1)
        for k in late:
            in_time = rests[(since[k] <= moments) & (moments <= reports[k])]
            self._add([needs[k], *in_time], [1] + [-1] * len(in_time), 0)

    def _earliest_reports(self) -> Ints:
        """For each flight: no duty that operates it reports sooner."""
        duty, instance = self.duty, self.instance
        longest = min(duty.longest.max() - duty.release, duty.longest_flight_duty.max())
        soonest: Ints = self.ends - longest
        if instance.has_ferries:
            return soonest
        may_open = self.starts - duty.report >= soonest[:, None]
        reports = np.maximum(instance.earliest[: instance.flights] - duty.report, soonest[:, None])
        return np.asarray(np.where(may_open, reports, self.ends[:, None]).min(axis=1))


def _spans(past: Duty, counts: int) -> list[tuple[int, int]]:
    if counts == FLIGHT:
        return list(past.flying)
    return [(past.report, past.release if counts == DUTY else past.flight_duty_end)]
