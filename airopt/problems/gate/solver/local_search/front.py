"""Fills in a front: anneals toward random weighted sums, and crosses the plans found."""

from collections.abc import Mapping
from typing import Any
from weakref import WeakSet

import numpy as np

from airopt.problems.gate.plan import GatePlan
from airopt.problems.gate.solver.local_search.penalties import penalties_for
from airopt.problems.gate.solver.local_search.searcher import GateRun, Searcher
from airopt.problems.gate.solver.local_search.splicing import Splicer
from airopt.problems.gate.solver.local_search.state import OBJECTIVES
from airopt.problems.gate.solver.params import PARAMS
from airopt.problems.gate.solver.translation import Translator
from airopt.solving.archive import Candidate
from airopt.solving.arrays import Floats, Ints
from airopt.solving.budget import Budget
from airopt.solving.goal import Goal
from airopt.solving.modes.pareto import shortlist, values_of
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
            self._splicer = Splicer(self.annealer, self._terms)
        self._learn(caps, batch.part(PARAMS.learning_share))
        while not batch.expired:
            self._anneal_a_mix(caps, batch)
            self._splice(batch)
            self._swap_gates(batch)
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
        weights = PARAMS.widest_mix ** self.random.random(len(self._terms))
        if self.random.random() < PARAMS.end_share:
            weights[self.random.integers(len(weights))] *= PARAMS.widest_mix
        if len(slots):
            start = annealer.placement(slots[np.argmin(self._values(slots) @ weights)])
        mix = dict(zip(self.run.terms, (weights / self.usual[self._terms]).tolist(), strict=True))
        annealer.begin(penalties_for(self.usual, mix, caps), start)
        heat = self.random.choice([PARAMS.hot, PARAMS.warm])
        moves = PARAMS.front_moves * self.instance.flights
        annealer.cool(moves, budget.remaining, heat, lambda: budget.cancelled)

    def _splice(self, budget: Budget) -> None:
        """The run's last plan may have done better than its best one in some stretches."""
        last = self.annealer.current()
        for stretch in range(self.annealer.stretches):
            if not budget.expired:
                self.annealer.splice(0, last, stretch, PARAMS.moves_after_a_splice)
        self._splicer.cross(budget)

    def _swap_gates(self, budget: Budget) -> None:
        """Betters the ends of the front, where one term outweighs the others too much to anneal.

        Two gates that swap their flights through a stretch leave its congestion and delays alone.
        """
        annealer, slots = self.annealer, self._slots()
        if not len(slots):
            return
        slot = self.random.choice(slots[spread_rows(self._values(slots), len(self._terms))])
        for one, other in self.random.integers(self.instance.gates, size=(PARAMS.gate_swaps, 2)):
            if one != other and not budget.expired:
                donor = annealer.incumbents.plans[slot].copy()
                gates = donor[:, 0]
                swapped = (gates == one) | (gates == other)
                gates[swapped] = one + other - gates[swapped]
                annealer.splice(slot, donor, int(self.random.integers(annealer.stretches)))

    def _offer_front(self, goal: Goal[GatePlan]) -> None:
        """Checking a plan is slow, so only those are offered that bear on what will be listed."""
        slots, filled = self._slots(), self.annealer.incumbents.filled
        values = self._values(slots)
        known = values_of(self.run, goal.archive.within(goal.caps)) / self.usual[self._terms]
        best = slots[shortlist(values, self.run.request.objective.max_points)]
        wanted = dict.fromkeys([*best, *slots[_replacements(values, known)]])
        # Checking takes longer the more flights a plan has, and must not outlast a cancel.
        most = min(PARAMS.offers_at_once, 1 + 10_000 // max(1, self.instance.flights))
        for slot in [slot for slot in wanted if filled[slot] == 1][:most]:
            self.offer(goal, slot)
        if len(slots) > PARAMS.full_front * len(filled):
            order = np.lexsort((self.random.random(len(slots)), np.isin(slots, best)))
            filled[slots[order[: len(slots) // 3]]] = 0


def _replacements(values: Floats, known: Floats) -> list[int]:
    """For each known point that rows dominate, the row that gains most; the greatest gain first."""
    gains = {}
    for point in known:
        if len(rows := np.flatnonzero((values <= point + 1e-9).all(axis=1))):
            row = int(rows[values[rows].sum(axis=1).argmin()])
            gains[row] = float((point - values[row]).sum())
    return sorted((row for row in gains if gains[row] > 1e-8), key=lambda row: -gains[row])
