"""Outer approximation of the convex schedule delay, by rows added where a solution needs them.

Every row is true of every plan, so the model's bound is a bound at every stage.
"""

import numpy as np
from scipy import sparse

from airopt.problems.hub.solver.params import PARAMS
from airopt.problems.hub.solver.relaxation.constraints import Variables, add_rows
from airopt.solving.arrays import Flags, Floats, Ints
from airopt.solving.backends.linear import Indices

_SPAN = 1 << 32  # above any number of flights


class Delay:
    """The delay's columns and rows.

    A connecting market waits for whichever of its two links has fewer flights. The model charges it
    to the one expected to be `rarer`, and adds a column for the excess if that proves wrong. A
    link's column is its delay x `scale`: the cost, in `unit`s, if all its markets waited for it.
    """

    def __init__(self, variables: Variables, unit: float, expected_flights: Floats) -> None:
        self.model, self.star, self.frequency = variables.model, variables.star, variables.frequency
        star, links = variables.star, len(variables.frequency)
        self.fewest, self.most = variables.box.frequencies
        ordered = expected_flights[star.pairs[0]] <= expected_flights[star.pairs[1]]
        self.rarer, self.other = np.where(ordered, star.pairs, star.pairs[::-1])
        self.pair_weight = star.pair_weight / unit
        borne = star.local_weight / unit + np.bincount(self.rarer, self.pair_weight, links)
        weight = borne + np.bincount(self.other, self.pair_weight, links)
        self.weighed = weight > 0
        self.scale = np.where(self.weighed, weight, 1)
        self.share = borne / self.scale
        least = star.instance.delay_hours(self.most) * weight
        self.longest = star.instance.delay_hours(self.fewest)
        self.columns = self.model.add_columns(
            np.zeros(links), least, implied_upper=self.longest * weight
        )
        self._chords = np.empty(0, dtype=np.int64)
        self._has_excess = np.zeros(len(self.rarer), dtype=bool)

    def add_chords(self, links: Ints, flights: Ints) -> bool:
        """The delay is convex, so it lies above the line through any two neighbouring counts."""
        star = self.star
        flights = np.minimum(flights, self.most[links] - 1).clip(self.fewest[links]).clip(1)
        keys = np.setdiff1d((links * _SPAN + flights)[self.weighed[links]], self._chords)
        self._chords = np.append(self._chords, keys)
        links, flights = np.divmod(keys, _SPAN)
        here = star.instance.delay_hours(flights) * self.scale[links]
        drop = star.instance.delay_drop(flights) * self.scale[links]
        steep = drop >= PARAMS.least_entry  # a flatter chord adds little to the column's own limit
        columns = np.c_[self.columns[links], self.frequency[links]][steep]
        factors, lower = np.c_[np.ones(len(keys)), drop], here + drop * flights
        add_rows(self.model, columns, factors[steep], lower[steep])
        return len(keys) > 0

    def add_chords_around(self, flights: Floats, offsets: Floats) -> None:
        """`offsets` are shares of each link's flights."""
        points = np.outer(flights, 1 + offsets).astype(np.int64)
        self.add_chords(np.repeat(np.arange(len(flights)), len(offsets)), points.ravel())

    def cover_ranges(self, tolerance: float, most_chords: int) -> None:
        """Chords over each link's whole range, as many as keep it within `tolerance` units."""
        middle, delay = (self.fewest + self.most) // 2, self.star.instance.delay_hours
        bend = (delay(self.fewest) + delay(self.most) - 2 * delay(middle)).clip(0) * self.scale
        counts = np.sqrt(2 * bend / tolerance).clip(0, most_chords).astype(np.int64) + 2
        spread = map(np.geomspace, self.fewest.clip(1), self.most.clip(1), counts)
        points = np.rint(np.concatenate([*spread])).astype(np.int64)
        self.add_chords(np.repeat(np.arange(len(counts)), counts), points)

    def add_excess(self, wanted: Flags, cap_row: int | None) -> Indices:
        """Returns the new columns, which the caller must count in the passengers' cost."""
        pairs = np.flatnonzero(wanted & ~self._has_excess)
        if not len(pairs):
            return np.empty(0, dtype=np.int32)
        self._has_excess[pairs] = True
        rarer, other, weight = self.rarer[pairs], self.other[pairs], self.pair_weight[pairs]
        entries = None
        if cap_row is not None:
            places = np.full(len(pairs), cap_row), np.arange(len(pairs) + 1)
            shape = self.model.row_count, len(pairs)
            entries = sparse.csc_array((np.ones(len(pairs)), *places), shape)
        most = weight * self.longest[other]
        excess = self.model.add_columns(np.zeros(len(pairs)), entries=entries, implied_upper=most)
        add_rows(
            self.model,
            np.c_[excess, self.columns[rarer], self.columns[other]],
            np.c_[np.ones(len(pairs)), weight / self.scale[rarer], -weight / self.scale[other]],
            lower=0,
        )
        return excess

    def shortfalls(self, values: Floats) -> tuple[Floats, Floats]:
        """By how many `unit`s, at most, a solution understates each link and each pair."""
        flights = values[self.frequency].clip(1)
        below = flights.astype(np.int64)
        here, next_ = (self.star.instance.delay_hours(below + step) for step in (0, 1))
        delay = here + (next_ - here) * (flights - below)
        by_link = (delay * self.scale - values[self.columns]).clip(0) * self.weighed
        by_pair = (delay[self.other] - delay[self.rarer]).clip(0) * self.pair_weight
        return by_link, by_pair * ~self._has_excess
