"""Rows that count what is on a lane at a moment. A lane is a pool, a pair of gates or a counter."""

from typing import NamedTuple

import numpy as np

from airopt.problems.gate.model.program import Entries, Program
from airopt.problems.gate.ragged import Ints, spread

# A moment is one number, lane * LANE + minute, so that one sort orders every lane.
LANE = 2**32
# With more entries than this for each stay, running totals make a smaller model.
_DENSE = 12


class Spells(NamedTuple):
    """Where `columns` are chosen, they occupy a lane between these moments."""

    columns: Ints
    starts: Ints
    ends: Ints

    @classmethod
    def on(cls, lanes: Ints, columns: Ints, starts: Ints, ends: Ints) -> "Spells":
        return cls(columns, lanes * LANE + starts, lanes * LANE + ends)

    def peaks(self) -> Ints:
        """The last start before each end: whatever holds at these moments holds at all."""
        starts = np.unique(self.starts)
        return starts[np.unique(np.searchsorted(starts, self.ends) - 1)]


def presence(program: Program, spells: Spells, moments: Ints) -> Entries:
    """For each of these sorted moments, a row that counts the chosen spells that cover it."""
    first, after = np.searchsorted(moments, spells.starts), np.searchsorted(moments, spells.ends)
    if (entries := (after - first).sum()) <= _DENSE * len(first):
        program.expect(entries)
        spell, offset = spread(after - first)
        return Entries(first[spell] + offset, spells.columns[spell])

    covers = after > first
    columns, first, after = spells.columns[covers], first[covers], after[covers]
    count = len(moments)
    begun = np.bincount(first, minlength=count + 1)
    most = np.cumsum(begun - np.bincount(after, minlength=count + 1))
    totals, rows = program.add_columns(count, most[:-1], decisive=False), np.arange(count)
    carries = most > begun  # some spell covers both this moment and the one before
    carried, ends_within = np.flatnonzero(carries), carries[after]
    program.add_rows(
        count,
        Entries(rows, totals, -1),
        Entries(carried, totals[carried - 1]),
        Entries(first, columns),
        Entries(after[ends_within], columns[ends_within], -1),
        least=0,
        most=0,
    )
    return Entries(rows, totals)


def one_at_a_time(program: Program, spells: Spells) -> Ints:
    peaks = spells.peaks()
    return program.add_rows(len(peaks), presence(program, spells, peaks), most=1)
