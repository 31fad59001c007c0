"""Clique rows: what a resource, such as a pool, a pair of gates or a counter, holds at a moment."""

from typing import NamedTuple

import numpy as np

from airopt.problems.gate.solver.params import PARAMS
from airopt.problems.gate.solver.ragged import spread
from airopt.solving.arrays import Flags, Ints
from airopt.solving.backends.program import Entries, Program

# A moment is one number, resource * RESOURCE + minute, so that one sort orders every resource.
RESOURCE = 2**32


class Intervals(NamedTuple):
    """Where `columns` are chosen, they occupy a resource between these moments."""

    columns: Ints
    starts: Ints
    ends: Ints

    @classmethod
    def on(cls, resources: Ints, columns: Ints, starts: Ints, ends: Ints) -> "Intervals":
        return cls(columns, resources * RESOURCE + starts, resources * RESOURCE + ends)

    def where(self, wanted: Flags) -> "Intervals":
        return Intervals(*(each[wanted] for each in self))

    def peaks(self) -> Ints:
        """The last start before each end: whatever holds at these moments holds at all."""
        starts = np.unique(self.starts)
        return starts[np.unique(np.searchsorted(starts, self.ends) - 1)]


def resource_of(moments: Ints) -> Ints:
    """A minute may be negative, as where a desk opens on the day before."""
    return (moments + RESOURCE // 2) // RESOURCE


def covering(intervals: Intervals, moments: Ints) -> tuple[Ints, Ints]:
    """Each position in the sorted moments with each column whose interval covers it."""
    first = np.searchsorted(moments, intervals.starts)
    interval, offset = spread(np.searchsorted(moments, intervals.ends) - first)
    return first[interval] + offset, intervals.columns[interval]


def presence(program: Program, intervals: Intervals, moments: Ints) -> Entries:
    """For each of these sorted moments, a row that counts the chosen intervals that cover it."""
    first, after = (
        np.searchsorted(moments, intervals.starts),
        np.searchsorted(moments, intervals.ends),
    )
    if (entries := (after - first).sum()) <= max(
        PARAMS.dense_cliques * len(first), PARAMS.plain_cliques - program.entries
    ):
        program.expect(entries)
        return Entries(*covering(intervals, moments))

    covers = after > first
    columns, first, after = intervals.columns[covers], first[covers], after[covers]
    count = len(moments)
    begun = np.bincount(first, minlength=count + 1)
    most = np.cumsum(begun - np.bincount(after, minlength=count + 1))
    totals, rows = program.add_columns(count, most[:-1], whole=False), np.arange(count)
    carries = most > begun  # some interval covers both this moment and the one before
    carried, ends_within = np.flatnonzero(carries), carries[after]
    program.add_rows(
        count,
        Entries(rows, totals, -1),
        Entries(carried, totals[carried - 1]),
        Entries(first, columns),
        Entries(after[ends_within], columns[ends_within], -1),
        lower=0,
        upper=0,
    )
    return Entries(rows, totals)


def one_at_a_time(program: Program, intervals: Intervals) -> Ints:
    peaks = intervals.peaks()
    return program.add_rows(len(peaks), presence(program, intervals, peaks), upper=1)
