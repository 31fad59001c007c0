"""The work on one goal: the whole relaxation for a bound, and dives in it for plans.

The first dives take the whole problem. Later ones free the pairings of a few days, as in large
neighbourhood search.
"""

import math
import threading
import time
from collections.abc import Mapping

import numpy as np

from airopt.problems.crew_pairing.plan import CrewPairingPlan
from airopt.problems.crew_pairing.solver.bounds import lower_bounds
from airopt.problems.crew_pairing.solver.columns import NO_BASE, UNCOVERED, Columns
from airopt.problems.crew_pairing.solver.diving import Dive
from airopt.problems.crew_pairing.solver.incumbent import Incumbent
from airopt.problems.crew_pairing.solver.instance import Instance
from airopt.problems.crew_pairing.solver.master import Master
from airopt.problems.crew_pairing.solver.params import PARAMS
from airopt.problems.crew_pairing.solver.pricing import Pricer
from airopt.solving.arrays import Flags
from airopt.solving.budget import Budget
from airopt.solving.goal import Goal
from airopt.solving.portfolio import Turn

PairingGoal = Goal[CrewPairingPlan]

_FRUITLESS_TURNS = 8  # of the relaxation: the bound has then stopped rising


class Pursuit:
    def __init__(self, instance: Instance, goal: PairingGoal, pricer: Pricer) -> None:
        self.instance, self.target = instance, instance.target(goal.weights, goal.caps)
        starts = goal.archive.within({})
        start = goal.best or min(starts, key=lambda each: _excess(goal, each.values), default=None)
        if start:
            columns = instance.columns_of(start.plan)
        else:
            columns = instance.costing.uncovered(np.flatnonzero(instance.network.needs_crew))
        self.incumbent = Incumbent(self.target, columns, goal.then)
        self.flights = instance.network.needs_crew & ~instance.impossible
        self.impossible = int(instance.impossible.sum())
        self.root = Master(pricer, self.target, self.flights, columns)
        self.snapshot = self.root.narrowed(self.flights, self.target.limits)  # for other threads
        self.converged = False
        self.whole_dives = PARAMS.whole_dives
        self.window = float(PARAMS.window_flights)
        self._bound, self._fruitless = -math.inf, 0
        self._offered, self._next_offer = 0, 0.0
        self._offering = threading.Lock()

    def relax(self, goal: PairingGoal, turn: Turn) -> bool:
        """Rounds until the relaxation stalls, and then a bound. True while more could raise it."""
        root, pricer = self.root, self.instance.pricer(turn.thread)
        budget, values = goal.budget.part(PARAMS.root_share), list[float]()
        care = 1 + self._fruitless + self.converged
        while not budget.expired and not self._stalls(values):
            wide = self.converged or len(values) % PARAMS.wide_every == PARAMS.wide_every - 1
            effort = PARAMS.full if self._fruitless else PARAMS.wide if wide else PARAMS.narrow
            root.round(pricer, effort, budget, care)
            values.append(root.value)
            self.snapshot = root.narrowed(self.flights, self.target.limits)
        self.converged, before = True, self._bound
        for bound in lower_bounds(root, pricer, self.impossible, goal.budget.part(0.2)):
            self._bound = max(self._bound, bound)
            # Holds by weak duality: the pricing behind it left out no legal pairing.
            goal.prove(bound)
        if pricer.too_many_duties:
            return False
        gap = goal.value - self._bound
        if math.isfinite(gap):
            self._fruitless += self._bound - before < PARAMS.bound_slack * gap
            estimate = root.value + self.target.constant
            estimate += self.impossible * self.target.weights[UNCOVERED]
            self.bound_slack = abs(estimate - self._bound) if self._stalls(values) else math.inf
        else:
            self._fruitless += 1
        return self._fruitless < _FRUITLESS_TURNS

    bound_slack = math.inf  # how far the bound may be below the relaxation's optimum

    def wants_a_better_bound(self) -> bool:
        score = self.incumbent.columns.values.sum(axis=0) @ self.target.weights
        gap = score + self.target.constant - self._bound
        return not self.bound_slack < PARAMS.bound_slack * gap

    def _stalls(self, values: list[float]) -> bool:
        root, recent = self.root, values[-PARAMS.stall_rounds :]
        if len(recent) < PARAMS.stall_rounds:
            return False
        uncovered = root.values[root.columns.bases == NO_BASE].sum()
        if uncovered > 0.5 and root.penalty < root.last_penalty:
            return False
        return max(recent) - min(recent) <= PARAMS.stall_gain * max(abs(recent[-1]), root.unit)

    def dive(self, goal: PairingGoal, turn: Turn) -> bool:
        """True while the time left is enough to check another plan."""
        pricer = self.instance.pricer(turn.thread)
        random = np.random.default_rng([turn.run.options.seed, turn.number, self.incumbent.version])
        reserve = PARAMS.checks_reserved * self.instance.offer_seconds
        budget = goal.budget.part(at_most=max(goal.budget.remaining - reserve, 0))
        if self.converged and self.whole_dives > 0:
            self.whole_dives -= 1
            master = self.snapshot.narrowed(self.flights, self.target.limits)
            found = Dive(master, pricer, random).run(budget.part(PARAMS.dive_share), budget)
        else:
            found = self._dive_in_window(self.incumbent.columns, pricer, random, budget)
        gained = found is not None and self.incumbent.merge(found)
        if self.converged and not gained:
            self.window *= PARAMS.window_growth
            if self.window > 1.5 * self.flights.sum():
                self.window = float(PARAMS.window_flights)
        last = budget.remaining <= reserve / 4
        self._offer(goal, last)
        return not last

    def _dive_in_window(
        self, plan: Columns, pricer: Pricer, random: np.random.Generator, budget: Budget
    ) -> Columns | None:
        freed = plan.where(self._window(plan, random))
        flights = np.zeros_like(self.flights)
        flights[freed.operated[1]] = True
        flights &= self.flights
        room = self.target.limits - self.target.load(plan) + self.target.load(freed)
        master, pace = self.snapshot.narrowed(flights, room), budget.part(PARAMS.window_share)
        master.add(freed)
        master.solve(pace)
        for _ in range(PARAMS.window_rounds):
            if master.round(pricer, PARAMS.narrow, pace) < 0.01 * flights.sum():
                break
        cutoff = math.inf
        if (freed.bases != NO_BASE).all() and (self.target.load(plan) <= self.target.limits).all():
            cutoff = float(freed.values.sum(axis=0) @ self.target.weights)
            cutoff += PARAMS.cutoff_units * master.unit
        return Dive(master, pricer, random).run(pace, budget, cutoff)

    def _window(self, plan: Columns, random: np.random.Generator) -> Flags:
        """The columns nearest in time to some flight, and nearer still if they share its base."""
        network = self.instance.network
        starts = network.departure[plan.steps[plan.starts[:-1]] >> 1]
        ends = network.arrival[plan.steps[plan.starts[1:] - 1] >> 1]
        chosen = random.integers(len(plan))
        centre = random.uniform(starts[chosen], ends[chosen])
        distances = np.abs((starts + ends) / 2 - centre) * random.uniform(0.8, 1.2, len(plan))
        if random.random() < PARAMS.one_base_share:
            distances[(plan.bases != plan.bases[chosen]) & (plan.bases != NO_BASE)] *= 4
        order = np.argsort(distances)
        counts = plan.sum_over_flights(self.flights)[order]
        freed = np.zeros(len(plan), bool)
        freed[order[np.cumsum(counts) - counts < self.window]] = True
        return freed & (plan.sum_over_flights(self.flights) > 0)

    def _offer(self, goal: PairingGoal, last: bool) -> None:
        """Checking a month takes a while, so a plan that will soon be bettered may wait."""
        with self._offering:
            began, version = time.monotonic(), self.incumbent.version
            if version != self._offered and (last or began >= self._next_offer):
                self.instance.offer(goal, self.incumbent.columns)
                self._offered = version
                self._next_offer = began + self.instance.offer_seconds / PARAMS.checking_share


def _excess(goal: PairingGoal, values: Mapping[str, float]) -> tuple[float, float]:
    over = sum(max(0, values[name] - cap) / max(abs(cap), 1) for name, cap in goal.caps.items())
    return over, goal.score(values)
