"""The search for one goal's plans, by dives that start from the whole problem's relaxation.

The first dives take the whole problem. Later ones free the pairings of a few days, as in large
neighbourhood search.
"""

import math
import threading
import time
from collections.abc import Mapping

import numpy as np

from airopt.problems.crew_pairing.plan import CrewPairingPlan
from airopt.problems.crew_pairing.solver.columns import NO_BASE, Columns
from airopt.problems.crew_pairing.solver.diving import Dive
from airopt.problems.crew_pairing.solver.incumbent import Incumbent
from airopt.problems.crew_pairing.solver.instance import Instance
from airopt.problems.crew_pairing.solver.master import Master
from airopt.problems.crew_pairing.solver.params import PARAMS
from airopt.problems.crew_pairing.solver.pricing import Pricer
from airopt.problems.crew_pairing.solver.relaxation import Relaxation
from airopt.solving.arrays import Flags
from airopt.solving.budget import Budget
from airopt.solving.goal import Goal
from airopt.solving.portfolio import Turn

PairingGoal = Goal[CrewPairingPlan]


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
        master = Master(pricer, self.target, self.flights, columns)
        self.relaxation = Relaxation(master, int(instance.impossible.sum()), goal.budget)
        self.whole_dives = PARAMS.whole_dives
        self.window = float(PARAMS.window_flights)
        self._offered, self._next_offer = 0, 0.0
        self._offering = threading.Lock()

    @property
    def score(self) -> float:
        values = self.incumbent.columns.values.sum(axis=0)
        return float(values @ self.target.weights + self.target.constant)

    def dive(self, goal: PairingGoal, turn: Turn) -> bool:
        """True while the time left is enough to check another plan."""
        pricer = self.instance.pricer(turn.thread)
        self.relaxation.converge(pricer, goal.budget)
        random = np.random.default_rng([turn.run.options.seed, turn.number, self.incumbent.version])
        reserve = PARAMS.checks_reserved * self.instance.offer_seconds
        budget = goal.budget.part(at_most=max(goal.budget.remaining - reserve, 0))
        if self.whole_dives > 0:
            self.whole_dives -= 1
            master = self.relaxation.snapshot.narrowed(self.flights, self.target.limits)
            found = Dive(master, pricer, random).run(budget.part(PARAMS.dive_share), budget)
        else:
            found = self._dive_in_window(self.incumbent.columns, pricer, random, budget)
        gained = found is not None and self.incumbent.merge(found)
        if not gained:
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
        master = self.relaxation.snapshot.narrowed(flights, room)
        pace = budget.part(PARAMS.window_share)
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
