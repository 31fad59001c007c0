"""How a flight's slots are divided into spans, and where those must be split.

Capacity cannot tell apart slots that no window divides, so most flights need no shorter spans.
Slots far from a request form one span on each side: a tail.
"""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from airopt.problems.flight_timing.solver.bounds.counting import LowerBounds
from airopt.problems.flight_timing.solver.instance import NONE
from airopt.problems.flight_timing.solver.params import PARAMS
from airopt.problems.flight_timing.solver.pools import Pools, alike_pools, linked_pools
from airopt.problems.flight_timing.solver.windows import GATES, flights_within_reach
from airopt.solving.arrays import Flags, Ints
from airopt.solving.budget import Budget


class Spans(NamedTuple):
    """Flights that nothing tells apart form a group. Group g has spans `starts[g]:starts[g+1]`."""

    members: list[list[int]]
    starts: Ints
    flight: Ints  # of each span: the first of its group
    first: Ints
    last: Ints
    best: Ints  # the slot nearest to the request
    far: Flags  # one of the two tails, which may cross cells
    pools: Pools | None  # None leaves aircraft out


class Discretisation:
    def __init__(self, bounds: LowerBounds, objectives: Collection[str]) -> None:
        self.instance = instance = bounds.instance
        self._by_period = "imbalance" in objectives or "peak" in objectives
        self._by_reference = "changes" in objectives
        grid, flights, windows, ties, _ = instance
        self._centre = np.clip(flights.requested_minute // grid.step, flights.first, flights.last)
        near = max(PARAMS.first_radius_minutes // grid.step, 1)
        self._radius = np.where(flights.has_request, near, grid.open.size)
        # Each slot from `_fine_first` to `_fine_last` is a span of its own.
        self._fine_first, self._fine_last = flights.last + 1, flights.first - 1
        self._tied = (
            (ties.route != NONE) | (ties.earlier != NONE) | (np.diff(ties.later.starts) > 0)
        )
        self._pools: list[Pools] = []
        reach = flights_within_reach(windows, flights.movement, flights.first, flights.last)
        self._may_bind = reach > windows.limit
        # Gates make a window at every step, so those wait until they are overrun.
        self.watched = self._may_bind & (windows.rule != GATES)
        if "displacement" not in objectives and self._cells_in_all() < PARAMS.spans_without_tails:
            # Nothing keeps a flight near its request, so tails would be used at once.
            self._radius[:] = grid.open.size

    def watch_aircraft(self) -> bool:
        """Brings aircraft into the model. False if there are none, too many, or they are in."""
        flights, fleet = self.instance.flights, self.instance.fleet
        if self._pools or not 0 < fleet.choices.items.size <= PARAMS.matching_choices:
            return False
        self._pools = [alike_pools(fleet), linked_pools(fleet)]
        self._tied |= fleet.away > 0
        # Flights will now go elsewhere, and a fine span costs a column for each pool.
        self._fine_first, self._fine_last = flights.last + 1, flights.first - 1
        return True

    def split_everything(self) -> None:
        """Brings aircraft in, and makes each slot a span of its own."""
        self.watch_aircraft()
        flights = self.instance.flights
        self._radius[:] = self.instance.grid.open.size
        self._fine_first, self._fine_last = flights.first.copy(), flights.last.copy()

    def cell_edges(self) -> Ints:
        """The slots at which a watched window, a curfew or a period starts or ends."""
        grid, windows = self.instance.grid, self.instance.windows
        movements = np.unique(self.instance.flights.movement)
        edges = [
            *(side[movements][:, self.watched].ravel() for side in (windows.low, windows.high)),
            np.flatnonzero(np.diff(grid.open)) + 1,
            np.flatnonzero(np.diff(grid.period) * self._by_period) + 1,
            np.array([0, grid.open.size]),
        ]
        return np.unique(np.clip(np.concatenate(edges), 0, grid.open.size))

    def _cells_in_all(self) -> int:
        edges, flights = self.cell_edges(), self.instance.flights
        return int((edges.searchsorted(flights.last) - edges.searchsorted(flights.first)).sum())

    def spans(self, edges: Ints, most: float, budget: Budget) -> Spans | None:
        """None where there would be more than `most`, or time ends."""
        grid, flights = self.instance.grid, self.instance.flights
        near_first, near_last = self._near()
        members, cuts, total = self._groups(), [], 0
        pools, stride = self._trip_detail() if self._pools else (None, grid.open.size)
        trip_edges = np.union1d(edges, np.arange(0, grid.open.size, stride))
        for flight, *_ in members:
            marks = trip_edges if self.instance.fleet.away[flight] else edges
            cuts.append(self._cuts(flight, marks, near_first[flight], near_last[flight]))
            if (total := total + len(cuts[-1])) > most or budget.expired:
                return None
        group = np.repeat(np.arange(len(members)), [len(each) - 1 for each in cuts])
        owner = np.array([each[0] for each in members])[group]
        first = np.concatenate([each[:-1] for each in cuts])
        last = np.concatenate([each[1:] for each in cuts]) - 1
        far = (last < near_first[owner]) | (first > near_last[owner])
        nearest = (flights.requested_minute[owner] + grid.step // 2) // grid.step
        columns = (owner, first, last, np.clip(nearest, first, last))
        kept = far | grid.open[first]
        owner, first, last, best = (each[kept] for each in columns)
        starts = group[kept].searchsorted(np.arange(len(members) + 1))
        return Spans(members, starts, owner, first, last, best, far[kept], pools)

    def _near(self) -> tuple[Ints, Ints]:
        """Each flight's first and last slot between its two tails."""
        flights = self.instance.flights
        return (
            np.maximum(self._centre - self._radius, flights.first),
            np.minimum(self._centre + self._radius, flights.last),
        )

    def _trip_detail(self) -> tuple[Pools, int]:
        """The finest pools, and the fewest slots in a departure's span, that keep a model small."""
        step, (first, last) = self.instance.grid.step, self._near()
        for pools in self._pools:
            columns = (last - first + 1) @ np.diff(pools.choices.starts)
            minutes = columns * step / PARAMS.trip_columns
            if minutes <= PARAMS.longest_trip_span_minutes:
                break
        unit = PARAMS.shortest_trip_span_minutes
        return pools, max(unit * math.ceil(minutes / unit) // step, 1)

    def _groups(self) -> list[list[int]]:
        flights = self.instance.flights
        alone = np.where(self._tied, np.arange(self._tied.size), NONE)
        traits = [*flights._replace(reference=flights.reference * self._by_reference), self._radius]
        groups: dict[tuple[int, ...], list[int]] = {}
        for flight, key in enumerate(np.column_stack([*traits, alone]).tolist()):
            groups.setdefault(tuple(key), []).append(flight)
        return list(groups.values())

    def _cuts(self, flight: int, edges: Ints, near_first: int, near_last: int) -> list[int]:
        flights = self.instance.flights
        near = edges[edges.searchsorted(near_first) : edges.searchsorted(near_last, "right")]
        fine = range(
            max(self._fine_first[flight], near_first),
            min(self._fine_last[flight] + 1, near_last) + 1,
        )
        cuts = [flights.first[flight], near_first, near_last + 1, flights.last[flight] + 1]
        if self._by_reference and near_first <= flights.reference[flight] <= near_last:
            cuts += [flights.reference[flight], flights.reference[flight] + 1]
        return sorted({*map(int, cuts), *near.tolist(), *fine})

    def refine(self, spans: Spans, taken: Ints, crowded: Flags) -> bool:
        """Splits spans wherever they hide a broken rule. False where none does.

        `crowded` marks the flights that are short of an aircraft at their spans' best slots.
        """
        slot, far = spans.best[taken], spans.far[taken]
        vague = (self._clashing(slot) | crowded) & (spans.first[taken] < spans.last[taken])
        unwatched = self._overrun(slot) & ~self.watched
        if far.any():
            # Flights crowd together, so the neighbours of one that moved far may need to as well.
            centres = np.sort(self._centre[far])
            wider = PARAMS.radius_growth * self._radius
            low, high = self._centre - wider, self._centre + wider
            near = centres.searchsorted(high, "right") > centres.searchsorted(low)
            self._radius[near] = np.minimum(wider[near], self.instance.grid.open.size)
        widths = (self._fine_last - self._fine_first) // 4
        margin = np.maximum(widths, max(PARAMS.fine_minutes // self.instance.grid.step, 1))
        np.minimum(self._fine_first, slot - margin, out=self._fine_first, where=vague)
        np.maximum(self._fine_last, slot + margin, out=self._fine_last, where=vague)
        if unwatched.any():
            self._watch_around(unwatched)
        return bool(far.any() or vague.any() or unwatched.any())

    def breaks_a_rule(self, slot: Ints) -> bool:
        closed = not self.instance.grid.open[slot].all()
        return bool(closed or self._clashing(slot).any() or self._overrun(slot).any())

    def _overrun(self, slot: Ints) -> Flags:
        windows, movement = self.instance.windows, self.instance.flights.movement
        return flights_within_reach(windows, movement, slot, slot) > windows.limit

    def _watch_around(self, overrun: Flags) -> None:
        windows = self.instance.windows
        starts = np.sort(windows.start_minute[overrun])
        length = (windows.high - windows.low).max(axis=0) * self.instance.grid.step
        low, high = windows.start_minute - length, windows.start_minute + length
        around = self._may_bind & (starts.searchsorted(high) > starts.searchsorted(low))
        if self.instance.fleet.away.any():
            # Each span may cost a column for every pool, so a few windows are tried first.
            every = PARAMS.longest_trip_span_minutes
            around &= ~self.watched & (windows.start_minute % every == 0)
        self.watched |= around if around.any() else overrun

    def _clashing(self, slot: Ints) -> Flags:
        """The flights that break a turnaround or a route's spacing."""
        ties = self.instance.ties
        gap = slot - slot[ties.earlier]
        clashing: Flags = (ties.earlier != NONE) & ((gap < ties.min_gap) | (gap > ties.max_gap))
        clashing[ties.earlier[clashing]] = True
        order = np.lexsort((slot, ties.route))
        order = order[ties.route[order] != NONE]
        one, other = order[:-1], order[1:]
        close = slot[other] - slot[one] < ties.spacing[ties.route[one]]
        close &= ties.route[one] == ties.route[other]
        clashing[one[close]] = clashing[other[close]] = True
        return clashing
