"""Limits on overlapping sets of columns, written as running sums to keep the matrix sparse."""

from airopt.solving.arrays import Ints
from airopt.solving.backends.program import Program


def running_sums(
    program: Program, sums: Ints, sign: int, columns: Ints, first: Ints, end: Ints
) -> Ints:
    """Makes `sums` the signed sum of each set. A column is in the sets `first` to before `end`.

    A set's sum is the one before it, plus what enters, less what leaves. However many sets a column
    is in, it then has two entries.
    """
    rows = program.add_rows(sums.size, lower=0, upper=0)
    program.add_entries(rows, sums, -1)
    program.add_entries(rows[1:], sums[:-1])
    member = first < end
    program.add_entries(rows[first[member]], columns[member], sign)
    member &= end < sums.size
    program.add_entries(rows[end[member]], columns[member], -sign)
    return rows


def at_most_one(program: Program, sets: int, columns: Ints, first: Ints, end: Ints) -> None:
    running_sums(program, program.add_columns(sets, whole=False), 1, columns, first, end)
