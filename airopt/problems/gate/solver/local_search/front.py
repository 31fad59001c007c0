"""Fills in a front: anneals toward random mixes of the terms, and splices the plans found."""

from collections.abc import Mapping
from typing import Any
from weakref import WeakSet

import moocore
import numpy as np

from airopt.problems.gate.plan import GatePlan
from airopt.problems.gate.solver.local_search.penalties import penalties_for
from airopt.problems.gate.solver.local_search.searcher import GateRun, Searcher
from airopt.problems.gate.solver.local_search.state import OBJECTIVES
from airopt.problems.gate.solver.params import PARAMS
from airopt.problems.gate.solver.ragged import ints
from airopt.problems.gate.solver.translation import Translator
from airopt.solving.archive import Candidate
from airopt.solving.arrays import Flags, Floats, Ints
from airopt.solving.budget import Budget
from airopt.solving.goal import Goal
from airopt.solving.ranking import spread_rows


class FrontSearcher(Searcher):
    def __init__(self, run: GateRun, translator: Translator, seed: int) -> None:
        super().__init__(run, translator, seed)
        self._terms = [OBJECTIVES.index(name) for name in run.terms]
        self._caps: Mapping[str, float] | None = None
        self._known: WeakSet[Candidate[GatePlan, Any]] = WeakSet()

    def explore(self, goal: Goal[GatePlan]) -> None:
        caps, batch = goal.caps, goal.budget.part(at_most=PARAMS.front_seconds)
        if caps != self._caps:
            self._caps, self._known = dict(caps), WeakSet()
            most = self.run.request.objective.max_points
            self.annealer.keep_front(max(PARAMS.front_size, 3 * most))
        self._learn(caps, batch.part(0.3))
        while not batch.expired:
            self._anneal_a_mix(caps, batch)
            self._splice(batch)
        self._offer_front(goal)

    def _slots(self) -> Ints:
        return np.flatnonzero(self.annealer.incumbents.filled[1:]) + 1

    def _values(self, slots: Ints) -> Floats:
        """In usual moves."""
        return self.annealer.incumbents.totals[slots][:, self._terms] / self.usual[self._terms]

    def _learn(self, caps: Mapping[str, float], budget: Budget) -> None:
        """Takes in the plans that other searches have found."""
        penalties = penalties_for(self.usual, {}, caps)
        for each in self.run.archive.within(caps):
            if each not in self._known and not budget.expired:
                self._known.add(each)
                self.annealer.begin(penalties, self.translator.placement_of(each.plan))

    def _anneal_a_mix(self, caps: Mapping[str, float], budget: Budget) -> None:
        annealer, slots, start = self.annealer, self._slots(), self.instance.empty_placement()
        weights = self.random.dirichlet(np.ones(len(self._terms))) + 1e-3
        if len(slots):
            values = self._values(slots)
            weights /= np.sqrt(np.maximum(np.ptp(values, axis=0), 1))
            start = annealer.placement(slots[np.argmin(values @ weights)])
        mix = dict(zip(self.run.terms, (weights / self.usual[self._terms]).tolist(), strict=True))
        annealer.begin(penalties_for(self.usual, mix, caps), start)
        heat = self.random.choice([PARAMS.hot, PARAMS.warm])
        annealer.cool(300 * self.instance.flights, budget.remaining, heat, lambda: budget.cancelled)

    def _splice(self, budget: Budget) -> None:
        annealer, random = self.annealer, self.random
        donor = annealer.current()
        for turn in range(2 * PARAMS.splices):
            if budget.expired or not len(slots := self._slots()):
                return
            slot = 0 if turn < annealer.stretches else int(random.choice(slots))
            if turn >= PARAMS.splices:
                donor = annealer.incumbents.plans[random.choice(slots)]
            annealer.splice(slot, donor, turn % annealer.stretches, moves=10)

    def _offer_front(self, goal: Goal[GatePlan]) -> None:
        incumbents, slots = self.annealer.incumbents, self._slots()
        sensible = _sensible(self._values(slots), 1.5 * self.run.request.objective.max_points)
        if len(slots) > 0.8 * len(incumbents.filled):
            dropped = np.lexsort((self.random.random(len(slots)), sensible))[: len(slots) // 3]
            incumbents.filled[slots[dropped]] = 0
        fresh = slots[(incumbents.filled[slots] == 1) & sensible]
        fresh = ints(s for s in fresh if not goal.archive.within(self.annealer.values(s)))
        # Checking a plan takes longer the more flights it has, and must not outlast a cancel.
        most = min(PARAMS.offers_at_once, 1 + 10_000 // max(1, self.instance.flights))
        for row in spread_rows(self._values(fresh), most):
            self.offer(goal, fresh[row])


def _sensible(values: Floats, wanted: float) -> Flags:
    """Where there are plans to spare, those that do not give up very much for very little.

    Adding to each term a share of the others makes such plans dominated.
    """
    others = values.sum(axis=1, keepdims=True) - values
    for steepest in PARAMS.steepest_trades if len(values) > wanted else ():
        kept: Flags = moocore.is_nondominated(values + others / steepest)
        if kept.sum() >= wanted:
            return kept
    return np.ones(len(values), dtype=bool)
