"""The front: probes its widest gap, again and again, until it is proved or time ends."""

import math
from collections.abc import Mapping
from typing import Any, Generic

import numpy as np

from airopt.documents.request import PlanT
from airopt.solving.archive import Candidate
from airopt.solving.goal import Optimiser
from airopt.solving.modes.hypervolume import dominant_rows
from airopt.solving.modes.lexicographic import minimise_in_order, pursue
from airopt.solving.modes.weighted import fill_payoff_table
from airopt.solving.modes.zones import Vector, Zones
from airopt.solving.ranking import spread_rows
from airopt.solving.run import Run

_PAYOFF_SHARE = 0.3
_EXPLORE_SHARE = 0.4
_EXPLORE_SHARE_WHEN_STUCK = 0.9  # no probe has been settled since the heuristic last ran
# Choosing evenly spread points needs more points than are returned.
_SURPLUS = 3
_SHORTLIST = 1.4  # times the points that are returned
# An optimiser that keeps giving a probe up early has nothing more to say about it.
_MAX_TRIES = 40


def values_of(run: Run[Any, Any, Any], candidates: list[Candidate[Any, Any]]) -> Vector:
    rows = [[each.values[name] for name in run.terms] for each in candidates]
    return np.array(rows, dtype=float).reshape(-1, len(run.terms))


def shortlist(values: Vector, count: int) -> list[int]:
    """The rows of a front among which `count` are listed, the most valuable first."""
    return dominant_rows(values, math.ceil(_SHORTLIST * count))


def listed_rows(values: Vector, count: int) -> list[int]:
    """Evenly spread rows of a front.

    On a surface, the rows farthest apart lie along its rim, where much is given up for little.
    So with three or more terms they come from a shortlist.
    """
    rows = sorted(shortlist(values, count) if values.shape[1] > 2 else range(len(values)))
    return [rows[row] for row in spread_rows(values[rows], count)]


def listed_points(
    run: Run[Any, PlanT, Any], caps: Mapping[str, float]
) -> list[Candidate[PlanT, Any]]:
    """The plans that the solution would list now."""
    found = run.archive.within(caps)
    rows = listed_rows(values_of(run, found), run.request.objective.max_points)
    return [found[row] for row in rows]


class FrontSearch(Generic[PlanT]):
    def __init__(
        self, run: Run[Any, PlanT, Any], optimiser: Optimiser[PlanT], caps: Mapping[str, float]
    ) -> None:
        self.run = run
        self.optimiser = optimiser
        self.caps = caps
        self.wanted = run.request.objective.max_points
        self.gap = run.options.relative_gap
        self.zones = Zones(len(run.terms))
        self.widths: dict[bytes, float] = {}
        self.polished: dict[Candidate[PlanT, Any], int] = {}
        self.probe_seconds = run.budget.remaining / (2 * min(self.wanted, 30))
        self.whole = all(run.kind.measure(name).whole for name in run.terms)

    def search(self) -> bool:
        """True where time ran short."""
        run = self.run
        fill_payoff_table(run, self.optimiser, self.caps, run.budget.part(_PAYOFF_SHARE))
        for values in values_of(run, run.archive.within(self.caps)[-self.wanted :]):
            self.zones.split(values)
        share = _EXPLORE_SHARE
        while not run.budget.expired and not run.proofs.infeasible:
            round_ = run.budget.part(at_most=max(self.wanted, 10) * self.probe_seconds / 2)
            struggled = probed = False
            while not round_.expired and not self._has_enough() and (zone := self._widest()) >= 0:
                probed = True
                if struggled := self._probe(zone):
                    break
                share = _EXPLORE_SHARE
            if not self.zones.open.any():
                run.proofs.front_closed_within = self.caps
                return False
            if struggled:
                self.optimiser.explore(self.caps, run.budget.part(share))
                share = _EXPLORE_SHARE_WHEN_STUCK
            if self._polish() or probed:
                continue
            # The listed points are settled or beyond help; spare time goes to the gaps between.
            if all(map(self._proved, listed_points(run, self.caps))) and self._has_enough():
                return False
            if self._within_gap() or (zone := self._widest()) < 0:
                return False
            self._probe(zone)
        return not run.proofs.infeasible

    def _has_enough(self) -> bool:
        """More points than can be listed rule out a complete front, so the gaps may stay."""
        enough = _SURPLUS * max(self.wanted, len(self.run.terms))
        return len(self.zones.points) >= enough and (
            len(self.run.archive.within(self.caps)) > self.wanted
        )

    def _within_gap(self) -> bool:
        return self.gap > 0 and self._has_enough()

    def _range(self) -> tuple[Vector, Vector, Vector]:
        """The ideal and nadir of the plans found, and a positive span between them."""
        values = values_of(self.run, self.run.archive.within(self.caps))
        if not len(values):
            values = np.zeros((1, len(self.run.terms)))
        ideal, nadir = values.min(axis=0), values.max(axis=0)
        return ideal, nadir, np.where(nadir > ideal, nadir - ideal, np.maximum(1, np.abs(ideal)))

    def _widest(self) -> int:
        """The open box with the widest gap, those tried in vain counting less; or -1."""
        ideal, nadir, span = self._range()
        best, best_width = -1, -1.0
        for zone in np.flatnonzero(self.zones.open & (self.zones.tries < _MAX_TRIES)).tolist():
            key = self.zones.corners[zone].tobytes()
            if key not in self.widths:
                if self.run.proofs.rules_out(self._caps_under(self.zones.corners[zone])):
                    self.zones.open[zone] = False
                    continue
                low, high = self.zones.extent(zone, ideal, nadir)
                self.widths[key] = float(np.linalg.norm((high - low) / span)) + 1e-9
                # A box beyond an objective's best is seldom more than a sliver.
                if (high <= ideal).any():
                    self.widths[key] *= 0.01
            if (width := self.widths[key] / 2.0 ** self.zones.tries[zone]) > best_width:
                best, best_width = zone, width
        return best

    def _caps_under(self, corner: Vector) -> dict[str, float]:
        """A plan that betters the corner by no more than the gap asked is not worth a probe."""
        caps = dict(self.caps)
        for name, value in zip(self.run.terms, corner.tolist(), strict=True):
            if value < math.inf:
                step, allowed = self.run.proofs.step(name, value), self.gap * abs(value)
                caps[name] = value - step - (allowed // 1 if step == 1 else allowed)
        return caps

    def _weights(self, raw: Vector) -> dict[str, float]:
        # Small whole weights keep a sum of whole objectives whole, and its proof exact.
        scaled = np.round(np.minimum(raw / raw.min() * 4, 1e6)) if self.whole else raw / raw.min()
        return dict(zip(self.run.terms, scaled.tolist(), strict=True))

    def _probe(self, zone: int) -> bool:
        """Looks for a plan in a box. True where the optimiser ran out of time."""
        run, tries = self.run, int(self.zones.tries[zone])
        ideal, nadir, span = self._range()
        low, high = self.zones.extent(zone, ideal, nadir)
        whole_box = self._caps_under(self.zones.corners[zone])
        caps, raw = dict(whole_box), 1 / np.maximum(high - low, span / 100)
        if tries == 0 and (high > low).all():
            # Capping one objective halfway, and all but ignoring it, lands mid-gap even where the
            # front bends away from every weighted sum.
            axis = int(np.argmax((high - low) / span))
            name, middle = run.terms[axis], float(low[axis] + high[axis]) / 2
            if run.kind.measure(name).whole:
                middle = math.floor(middle)
            if low[axis] < middle < caps.get(name, math.inf):
                caps[name] = middle
                raw[axis] /= 10
        seconds = self.probe_seconds * 2 ** min(max(tries - 1, 0), 20)
        goal = run.goal(self._weights(raw), caps, run.budget.part(at_most=seconds))
        struggled = pursue(goal, self.optimiser)
        self.zones.tries[zone] += 1 if struggled or caps != whole_box else _MAX_TRIES
        if goal.best:
            self.zones.split(values_of(run, [goal.best])[0])
        elif run.proofs.rules_out(whole_box):
            self.zones.open[zone] = False
        return struggled

    def _proved(self, point: Candidate[PlanT, Any]) -> bool:
        return self.run.proofs.non_dominated(point.values, self.run.terms)

    def _polish(self) -> bool:
        """Betters or proves the listed points least worked on. True where any was tried."""
        run, tried = self.run, False
        round_ = run.budget.part(at_most=4 * self.probe_seconds)
        for point in sorted(listed_points(run, self.caps), key=lambda p: self.polished.get(p, 0)):
            tries = self.polished.get(point, 0)
            if round_.expired:
                break
            if tries >= _MAX_TRIES or self._proved(point):
                continue
            budget = run.budget.part(at_most=self.probe_seconds * 2 ** min(tries, 20))
            goal = run.goal(self._weights(1 / self._range()[2]), point.values, budget)
            struggled = pursue(goal, self.optimiser)
            if goal.settled and goal.best is point and not (self.gap or self._proved(point)):
                struggled = minimise_in_order(run, self.optimiser, run.terms, point.values, budget)
            self.polished[point] = tries + 1 if struggled else _MAX_TRIES
            tried = True
        return tried
