"""A diving heuristic: fixes pairings, or else that one flight follows another, and prices again.

The connections are the follow-ons of Ryan and Foster (1981). Nothing is ever undone, except the
ties of a flight that they leave with no pairing.
"""

import math

import numpy as np

from airopt.problems.crew_pairing.solver.columns import NO_BASE, Columns, joined
from airopt.problems.crew_pairing.solver.construction import Greedy
from airopt.problems.crew_pairing.solver.master import Master
from airopt.problems.crew_pairing.solver.params import PARAMS
from airopt.problems.crew_pairing.solver.pricing import Pricer
from airopt.problems.crew_pairing.solver.pricing.records import FREE
from airopt.solving.arrays import Flags
from airopt.solving.budget import Budget


class Dive:
    """`greedy_seconds`: what the greedy plan took for each flight."""

    def __init__(
        self, master: Master, pricer: Pricer, random: np.random.Generator, greedy_seconds: float
    ) -> None:
        self.master, self.pricer, self.random = master, pricer, random
        self.greedy_seconds = greedy_seconds
        self.taken: list[Columns] = []
        self.score = 0.0  # of those taken

    def run(self, pace: Budget, budget: Budget, cutoff: float = math.inf) -> Columns | None:
        """A column for each flight. It takes longer steps where `pace` would otherwise run out.

        None where the relaxation passes `cutoff`.
        """
        master, steps, most = self.master, 0, budget.part(1 - PARAMS.rounding_share)
        while (left := master.scope.open.sum()) and not most.expired:
            if budget.remaining < PARAMS.rounding_greed * self.greedy_seconds * left:
                break
            steps_left = pace.remaining / (pace.elapsed / steps) if steps else math.inf
            share = max(PARAMS.dive_pace, PARAMS.dive_hurry / (steps_left + 1))
            if not self._fix(share):
                break
            master.drop_inadmissible()
            steps += 1
            if master.scope.open.any():
                master.solve(most)
                wide = steps % PARAMS.wide_every == 0 and share == PARAMS.dive_pace
                master.round(self.pricer, PARAMS.wide if wide else PARAMS.narrow, most)
                if self.score + master.value > cutoff:
                    return None
        return self._rounded(budget)

    def _fix(self, share: float) -> bool:
        """False where only uncovered flights are left."""
        master = self.master
        paired = master.columns.bases != NO_BASE
        largest = master.values[paired].max(initial=0)
        if master.penalty >= master.last_penalty and largest < PARAMS.least_value:
            return False
        stranded = master.columns.steps[master.columns.starts[:-1][~paired]] >> 1
        master.untie(stranded[master.values[~paired] > 0.5])
        tied = self._tie(share)
        whole = paired & (master.values >= PARAMS.whole_value)
        if not tied and not whole.any():
            whole = paired & (master.values >= largest)
        whole &= master.scope.admits(master.columns)
        return bool(self._take(whole) or tied or master.penalty < master.last_penalty)

    def _tie(self, share: float) -> int:
        """Fixes this share of the fractional connections, the likeliest first."""
        master, scope = self.master, self.master.scope
        owners, ones, twos = master.columns.links
        used = (master.values[owners] > 1e-3) & (scope.successor[ones] == FREE)
        links, index = np.unique(ones[used] * scope.open.size + twos[used], return_inverse=True)
        flows = np.bincount(index, master.values[owners[used]], links.size)
        links, flows = links[flows < PARAMS.whole_flow], flows[flows < PARAMS.whole_flow]
        wanted, tied = math.ceil(share * flows.sum()), 0
        order = np.argsort(-flows - PARAMS.dive_noise * self.random.random(flows.size))
        # Ties that no pairing in the solution keeps together could leave a flight with none.
        support = master.columns.where(master.values > 1e-3)
        owners, flights = support.operated
        link_owners, ones, twos = support.links
        alive = np.ones(len(support), bool)
        for link in links[order[: 2 * wanted]].tolist():
            one, two = divmod(link, scope.open.size)
            keeping = link_owners[(ones == one) & (twos == two)]
            keeping = keeping[alive[keeping]]
            if keeping.size and scope.successor[one] == scope.predecessor[two] == FREE:
                scope.successor[one], scope.predecessor[two] = two, one
                alive[owners[(flights == one) | (flights == two)]] = False
                alive[keeping] = True
                if (tied := tied + 1) == wanted:
                    break
        return tied

    def _take(self, candidates: Flags) -> int:
        """Those that fit together, the largest first."""
        master = self.master
        order = np.flatnonzero(candidates)
        order = order[np.argsort(-master.values[order])]
        chosen = master.target.disjoint(master.columns, order, master.room)
        self.score += master.costs[chosen].sum()
        self.taken.append(master.take(chosen))
        return int(chosen.sum())

    def _rounded(self, budget: Budget) -> Columns:
        master = self.master
        self._take((master.columns.bases != NO_BASE) & (master.values > PARAMS.rounded_value))
        rest = Greedy(self.pricer, master.target, master.scope.open, master.room)
        if master.target.must_cover:
            rest.at_rising_prices(PARAMS.greedy_prices[-3:], budget)
        return joined(*self.taken, rest.columns)
