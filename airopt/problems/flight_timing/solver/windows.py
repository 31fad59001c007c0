"""Capacity limits and gates in one form: windows of slots, each with a limit on its flights."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from airopt.problems.flight_timing.schema import FlightTimingProblem
from airopt.solving.arrays import Floats, Ints

MOVEMENTS = ("departure", "arrival")
GATES = -1  # in place of a position in `capacity`


class Series(NamedTuple):
    """The windows that start at `every` x k minutes, for k from `first` to before `end`."""

    rule: int
    minutes: int
    every: int
    first: int
    end: int
    limit: int
    movements: tuple[int, ...]
    arrival_shift: int = 0  # an arrival counts as if it were this much later


class Windows(NamedTuple):
    """Window w counts a flight of movement m in the slots from `low[m, w]` to before `high[m, w]`.

    Both rise with w inside a group, so the windows over one slot are found by bisection.
    """

    low: Ints
    high: Ints
    limit: Ints
    rule: Ints
    start_minute: Ints
    share: Floats  # 1 / how many windows of its series lie over one slot
    groups: Ints  # each group's first window, then the number of windows


def series_of(problem: FlightTimingProblem, origin: int, length: int) -> list[Series]:
    minute, found = problem.clock.minute, []
    for rule, each in enumerate(problem.capacity):
        every = each.every_minutes or each.window_minutes
        start = max(minute(each.start) - origin, 0) if each.start else 0
        end = min(minute(each.end) - origin, length) if each.end else length
        movements = (MOVEMENTS.index(each.movement),) if each.movement else (0, 1)
        steps = (-(-start // every), -(-end // every))
        found.append(Series(rule, each.window_minutes, every, *steps, each.max_flights, movements))
    if problem.gates and problem.rules.gate_minutes:
        # Gates are alike, so they suffice if no more holds overlap than there are gates. Holds are
        # equally long, so they overlap if their ends lie in one window of that length.
        # A hold longer than the horizon overlaps no more than one that is just as long.
        held = min(problem.rules.gate_minutes, length)
        every = math.gcd(problem.step_minutes, held)
        end = -(-(length + held) // every)
        found.append(Series(GATES, held, every, 0, end, len(problem.gates), (0, 1), held))
    return [each for each in found if each.first < each.end and each.limit < len(problem.flights)]


def windows_of(series: list[Series], step: int) -> Windows:
    alike: dict[object, list[Series]] = defaultdict(list)
    for each in series:
        alike[each.minutes, each.movements, each.arrival_shift].append(each)
    groups = [_group(members, step) for members in alike.values()]
    table = np.hstack([np.empty((8, 0), dtype=np.int64), *groups])
    edges = np.cumsum([0, *(group.shape[1] for group in groups)])
    limit, rule, start, depth = table[4:]
    return Windows(table[:2], table[2:4], limit, rule, start, 1 / depth, edges)


def _group(members: list[Series], step: int) -> Ints:
    parts = []
    for each in members:
        starts = np.arange(each.first, each.end) * each.every
        table = np.zeros((8, starts.size), dtype=np.int64)
        for movement in each.movements:
            shifted = starts - movement * each.arrival_shift
            table[movement] = -(-shifted // step)
            table[2 + movement] = -(-(shifted + each.minutes) // step)
        table[4], table[5], table[6] = each.limit, each.rule, starts
        table[7] = -(-each.minutes // each.every)
        parts.append(table)
    merged = np.hstack(parts)
    return np.ascontiguousarray(merged[:, np.argsort(merged[6], kind="stable")])


def flights_within_reach(windows: Windows, movement: Ints, first: Ints, last: Ints) -> Ints:
    """For each window, the flights whose slots from `first` to `last` meet it."""
    total = np.zeros(windows.limit.size, dtype=np.int64)
    for each, (low, high) in enumerate(zip(windows.low, windows.high, strict=True)):
        mine = movement == each
        met = np.sort(first[mine]).searchsorted(high) - np.sort(last[mine]).searchsorted(low)
        total += np.where(high > low, met, 0)
    return total
