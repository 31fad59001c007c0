"""Crossover within a front: one plan, with one stretch of the day from another.

Stretches barely affect each other, so a child's values can be foreseen from what each stretch adds
to its own plan. Of thousands of children, only those that would join the front are built.
"""

import moocore
import numpy as np

from airopt.problems.gate.solver.local_search.driver import Annealer
from airopt.problems.gate.solver.local_search.evaluation import lift
from airopt.problems.gate.solver.local_search.state import TOTALS, State
from airopt.problems.gate.solver.params import PARAMS
from airopt.solving.arrays import Floats, Ints
from airopt.solving.backends.compiled import address_of, kernel
from airopt.solving.budget import Budget


@kernel
def _take_apart(state: State, stretch: Ints, shares: Floats) -> None:
    """Lifts every flight, and adds what that takes from the totals to its stretch's share."""
    shared = address_of(state)
    for flight in range(len(state.flights)):
        for row in range(TOTALS):
            shares[stretch[flight], row] += state.totals[row]
        lift(shared, flight)
        for row in range(TOTALS):
            shares[stretch[flight], row] -= state.totals[row]


class Splicer:
    """Serves an annealer until its next `keep_front`."""

    def __init__(self, annealer: Annealer, terms: list[int]) -> None:
        self.annealer, self._terms = annealer, terms
        totals = annealer.incumbents.totals
        self._shares = np.zeros((len(totals), annealer.stretches, len(terms)))
        self._measured = np.full_like(totals, np.nan)  # the totals of the plans with those shares

    def cross(self, budget: Budget) -> None:
        annealer, incumbents = self.annealer, self.annealer.incumbents
        changed = (incumbents.totals != self._measured).any(axis=1) & (incumbents.filled > 0)
        for slot in np.flatnonzero(changed)[::-1].tolist():
            if not budget.expired:
                self._measure(slot)
        for slot, donor, stretch in self._promising()[: PARAMS.splices].tolist():
            if not budget.expired:
                annealer.splice(slot, incumbents.plans[donor], stretch, PARAMS.moves_after_a_splice)

    def _measure(self, slot: int) -> None:
        annealer, incumbents = self.annealer, self.annealer.incumbents
        self._measured[slot] = incumbents.totals[slot]
        annealer.splice(slot, incumbents.plans[slot], 0)  # with itself, which loads it
        shares = np.zeros((annealer.stretches, TOTALS))
        _take_apart(annealer.state, annealer.stretch, shares)
        self._shares[slot] = shares[:, self._terms]

    def _promising(self) -> Ints:
        """Rows of slot, donor and stretch, in random order. Half have the latest plan as donor."""
        annealer, random, count = self.annealer, self.annealer.random, PARAMS.splices_foreseen
        if not len(slots := np.flatnonzero(annealer.incumbents.filled)):
            return np.zeros((0, 3), dtype=np.int64)
        own, donor = random.choice(slots, (2, count))
        donor[::2], stretch = slots[0], random.integers(annealer.stretches, size=count)
        values = annealer.incumbents.totals[:, self._terms]
        children = values[own] - self._shares[own, stretch] + self._shares[donor, stretch]
        # Of equal points the first is kept, so a child that only equals a plan is left out.
        joins = moocore.is_nondominated(np.vstack([values[slots], children]).round(6))
        return np.column_stack([own, donor, stretch])[np.flatnonzero(joins[len(slots) :])]
