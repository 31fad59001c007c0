"""The span model: every rule on times, and if need be aircraft, as a mixed-integer program."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from airopt.problems.flight_timing.solver.bounds.counting import LowerBounds
from airopt.problems.flight_timing.solver.instance import NONE
from airopt.problems.flight_timing.solver.params import PARAMS
from airopt.problems.flight_timing.solver.span_mip.program import at_most_one
from airopt.problems.flight_timing.solver.span_mip.trips import Trips
from airopt.problems.flight_timing.solver.spans import Spans
from airopt.solving.arrays import Flags, Floats, Ints
from airopt.solving.backends.program import Program
from airopt.solving.budget import Budget


class Sum(NamedTuple):
    columns: Ints
    factors: Ints | Floats
    constant: int = 0


class SpanModel:
    """`chosen[s]` counts the flights in span s, and `count[m, c]` those of movement m in cell c."""

    def __init__(
        self, bounds: LowerBounds, watched: Flags, edges: Ints, spans: Spans, budget: Budget
    ) -> None:
        self.bounds, self.instance = bounds, bounds.instance
        self.edges, self.spans = edges, spans
        self.program = Program(budget)
        self._sizes = np.array([len(each) for each in spans.members])
        self._group = np.repeat(np.arange(self._sizes.size), np.diff(spans.starts))
        self.most_flights = self._sizes[self._group]
        self.chosen = self.program.add_columns(spans.first.size, self.most_flights)
        self._every_flight_once()
        self._before = self._count_flights()
        self._capacity(watched)
        self._turnaround()
        self._route_spacing()
        fleet, pools = self.instance.fleet, spans.pools
        self.trips = Trips(self.program, fleet, pools, spans, self.chosen) if pools else None

    def read(self, values: Floats) -> Ints:
        """Each flight's span. A flight that is split between spans gets the middle one."""
        amounts = np.diff(np.floor(np.cumsum(np.maximum(values[self.chosen], 0)) + 0.5), prepend=0)
        taken = np.repeat(np.arange(amounts.size), amounts.astype(np.int64))
        return taken[np.argsort(np.concatenate(self.spans.members))]

    def values_of(self, slot: Ints) -> Floats:
        """The values of `chosen` that put each flight in the span of its slot."""
        slots = self.instance.grid.open.size
        groups = np.repeat(np.arange(self._sizes.size), self._sizes)
        places = groups * slots + slot[np.concatenate(self.spans.members)]
        taken = (self._group * slots + self.spans.first).searchsorted(places, "right") - 1
        return np.bincount(taken, minlength=self.chosen.size).astype(float)

    def _every_flight_once(self) -> None:
        rows = self.program.add_rows(self._sizes.size, lower=self._sizes, upper=self._sizes)
        self.program.add_entries(rows[self._group], self.chosen)

    def _count_flights(self) -> dict[int, Ints]:
        """For each movement, the flights before each edge. Those in tails may be in any cell."""
        program, spans, flights = self.program, self.spans, self.instance.flights
        cell, before = self.edges.searchsorted(spans.first, "right") - 1, {}
        for movement, total in enumerate(np.bincount(flights.movement).tolist()):
            if not total:
                continue
            counted = program.add_columns(self.edges.size, total * (self.edges > 0), whole=False)
            rows = program.add_rows(self.edges.size - 1, lower=0, upper=0)
            program.add_entries(rows, counted[1:], -1)
            program.add_entries(rows, counted[:-1])
            mine = flights.movement[spans.flight] == movement
            program.add_entries(rows[cell[mine & ~spans.far]], self.chosen[mine & ~spans.far])
            if (mine & spans.far).any():
                room = total * self.instance.grid.open[self.edges[:-1]]
                placed = program.add_columns(rows.size, room, whole=False)
                program.add_entries(rows, placed)
                all_placed = program.add_rows(1, lower=0, upper=0)
                program.add_entries(all_placed, placed)
                program.add_entries(all_placed, self.chosen[mine & spans.far], -1)
            before[movement] = counted
        return before

    def _add_flights(self, rows: Ints, movement: int, low: Ints, high: Ints) -> None:
        """Adds to each row the flights from slot `low` to before `high`."""
        for slots, sign in ((high, 1), (low, -1)):
            edge = self.edges.searchsorted(np.clip(slots, 0, self.edges[-1]))
            self.program.add_entries(rows, self._before[movement][edge], sign)

    def _capacity(self, watched: Flags) -> None:
        windows = self.instance.windows
        rows = self.program.add_rows(int(watched.sum()), upper=windows.limit[watched])
        for each in self._before:
            self._add_flights(rows, each, windows.low[each, watched], windows.high[each, watched])

    def _spans_of(self, flight: int) -> slice:
        """A tied flight is a group of its own, and groups are in the order of their flights."""
        return slice(*self.spans.flight.searchsorted([flight, flight + 1]).tolist())

    def _turnaround(self) -> None:
        ties = self.instance.ties
        for later in np.flatnonzero(ties.earlier != NONE).tolist():
            one, other = self._spans_of(ties.earlier[later]), self._spans_of(later)
            self._keep_gap(one, other, ties.min_gap[later])
            self._keep_gap(other, one, -ties.max_gap[later])

    def _keep_gap(self, one: slice, other: slice, gap: int) -> None:
        """If one flight is in a span or later, the other is in none that ends too soon for that."""
        starts, ends = self.spans.first[one] + gap, self.spans.last[other]
        marks = starts[np.diff(ends.searchsorted(starts), prepend=0) > 0]
        if marks.size:
            first = np.append(0 * starts, marks.searchsorted(ends, "right"))
            end = np.append(marks.searchsorted(starts, "right"), 0 * ends + marks.size)
            columns = np.append(self.chosen[one], self.chosen[other])
            at_most_one(self.program, marks.size, columns, first, end)

    def _route_spacing(self) -> None:
        """Of the spans that lie wholly within one stretch of the spacing, at most one is taken."""
        ties, spans = self.instance.ties, self.spans
        for route in np.flatnonzero(np.diff(ties.route_flights.starts) > 1).tolist():
            parts = [self._spans_of(flight) for flight in ties.route_flights.of(route).tolist()]
            mine = np.concatenate([np.arange(part.start, part.stop) for part in parts])
            # A span lies within the stretches that start after `low`, up to its own first slot.
            low, high = spans.last[mine] - ties.spacing[route], spans.first[mine]
            starts = np.unique(high)
            # Only a stretch that two flights can reach needs a row.
            served, flights = ties.route_flights.of(route), self.instance.flights
            begun = np.sort(flights.first[served]).searchsorted(starts + ties.spacing[route])
            starts = starts[begun - np.sort(flights.last[served]).searchsorted(starts) > 1]
            first, end = starts.searchsorted(low, "right"), starts.searchsorted(high, "right")
            at_most_one(self.program, starts.size, self.chosen[mine], first, end)

    def objective(self, name: str, caps: Mapping[str, float]) -> Sum:
        """Never above the value of a plan within the caps. What is not modelled is its bound."""
        flights, spans = self.instance.flights, self.spans
        moves = abs(spans.best * self.instance.grid.step - flights.requested_minute[spans.flight])
        moves *= flights.has_request[spans.flight]
        if name == "displacement":
            return Sum(self.chosen, moves)
        if name == "moved_flights":
            return Sum(self.chosen, np.minimum(moves, 1))
        if name == "changes":
            old = flights.reference[spans.flight]
            outside = (old < spans.first) | (old > spans.last)
            return Sum(self.chosen, 1 * ((old != NONE) & outside))
        if name == "aircraft_used" and self.trips:
            used = self.trips.used
            row = self.program.add_rows(1, lower=self.bounds.aircraft_used)
            self.program.add_entries(row, used)
            return Sum(used, np.ones(used.size))
        if name == "peak":
            return self._peak()
        if name == "imbalance" and caps.get(name, np.inf) < self.bounds.imbalance + 1.5:
            self._keep_most_level()
        elif name == "imbalance" and 1 < self.instance.grid.periods <= PARAMS.compared_periods:
            return self._imbalance()
        return Sum(self.chosen[:0], np.empty(0), self.bounds.of(name))

    def _period_rows(self, lower: float) -> Ints:
        """One row for each period: its flights, plus what is added later, lie from `lower` to 0."""
        grid = self.instance.grid
        edges = grid.period.searchsorted(np.arange(grid.periods + 1))
        rows = self.program.add_rows(grid.periods, lower=lower, upper=0)
        for movement in self._before:
            self._add_flights(rows, movement, edges[:-1], edges[1:])
        return rows

    def _peak(self) -> Sum:
        peak = self.program.add_columns(1, self._sizes.sum(), self.bounds.peak)
        self.program.add_entries(self._period_rows(-np.inf), peak, -1)
        return Sum(peak, np.ones(1))

    def _keep_most_level(self) -> None:
        """Holds imbalance at its bound: no other spread has so low a sum of 1 + ... + count."""
        levels, program = self.bounds.levels, self.program
        rows, heights = self._period_rows(0), np.arange(1, levels.size + 1)
        program.expect(2 * rows.size * levels.size)
        layers = program.add_columns(rows.size * levels.size, 1, whole=False).reshape(rows.size, -1)
        program.add_entries(rows[:, None], layers, -1)
        program.add_entries(program.add_rows(1, upper=heights @ levels), layers, heights)

    def _imbalance(self) -> Sum:
        """Twice the flights in the busiest 1, 2, ... K - 1 periods, less (K - 1) x all flights.

        The busiest j hold j x a threshold plus each period's excess over it, at the best threshold.
        Each of these sums has a bound of its own, which comparing pairs of periods would not give.
        """
        program, periods, total = self.program, self.instance.grid.periods, int(self._sizes.sum())
        count = program.add_columns(periods, total)
        program.add_entries(self._period_rows(0), count, -1)
        ranks = np.arange(1, periods)
        least = np.minimum(ranks[:, None], self.bounds.levels).sum(axis=1)
        busiest = program.add_columns(ranks.size, total, least)
        threshold = program.add_columns(ranks.size, total, whole=False)
        excess = program.add_columns(ranks.size * periods, total, whole=False).reshape(-1, periods)
        rows = program.add_rows(excess.size, upper=0).reshape(excess.shape)
        program.add_entries(rows, count)
        program.add_entries(rows, threshold[:, None], -1)
        program.add_entries(rows, excess, -1)
        rows = program.add_rows(ranks.size, upper=0)
        program.add_entries(rows, threshold, ranks)
        program.add_entries(rows[:, None], excess)
        program.add_entries(rows, busiest, -1)
        return Sum(busiest, np.full(ranks.size, 2), -ranks.size * total)
