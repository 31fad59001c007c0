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
from airopt.problems.crew_pairing.solver.columns import NO_BASE, UNCOVERED, Columns, joined
from airopt.problems.crew_pairing.solver.diving import Dive
from airopt.problems.crew_pairing.solver.incumbent import Incumbent
from airopt.problems.crew_pairing.solver.instance import Instance
from airopt.problems.crew_pairing.solver.master import Master
from airopt.problems.crew_pairing.solver.params import PARAMS
from airopt.problems.crew_pairing.solver.pricing import Pricer
from airopt.problems.crew_pairing.solver.relaxation import Relaxation
from airopt.solving.arrays import Flags, ints
from airopt.solving.budget import Budget
from airopt.solving.goal import Goal
from airopt.solving.portfolio import Turn

PairingGoal = Goal[CrewPairingPlan]


class GoalSearch:
    """Owns one goal's relaxation and incumbent, which the threads share."""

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
        share = PARAMS.covering_share if only_covers(instance, goal) else PARAMS.root_share
        self.relaxation = Relaxation(
            master, int(instance.impossible.sum()), goal.budget.part(share)
        )
        self.whole_dives, self.dives = PARAMS.whole_dives, 0  # to come, and done
        self.window = float(PARAMS.window_flights)
        self._offered, self._next_offer = 0, 0.0
        self._offering = threading.Lock()

    @property
    def score(self) -> float:
        values = self.incumbent.columns.values.sum(axis=0)
        return float(values @ self.target.weights + self.target.constant)

    def relax(self, goal: PairingGoal, turn: Turn) -> bool:
        """True while more turns could raise the bound."""
        pricer = self.instance.pricer(turn.thread)
        self.relaxation.converge(pricer, goal.budget)
        left = self.incumbent.columns.values[:, UNCOVERED].sum()
        if self.target.must_cover and left < goal.caps.get("uncovered", -1):
            # The dives have covered more than the cap asks, so a narrower question now matters.
            goal = turn.run.goal(goal.weights, {**goal.caps, "uncovered": left}, goal.budget)
            goal.method = "column_generation"
        again = self.relaxation.tighten(goal, pricer, self.score)
        return again and not only_covers(self.instance, goal)

    def dive(self, goal: PairingGoal, turn: Turn) -> bool:
        """True while the time left is enough to check another plan."""
        pricer = self.instance.pricer(turn.thread)
        self.relaxation.converge(pricer, goal.budget)
        random = np.random.default_rng([turn.run.options.seed, turn.number, self.incumbent.version])
        reserve = PARAMS.checks_reserved * self.instance.offer_seconds
        budget = goal.budget.part(at_most=max(goal.budget.remaining - reserve, 0))
        if self.whole_dives > 0:
            self.whole_dives -= 1
            found = self._dive_through(pricer, random, budget)
        else:
            found = self._dive_in_window(self.incumbent.columns, pricer, random, budget)
        gained = found is not None and self.incumbent.merge(found)
        if not gained:
            self.window *= PARAMS.window_growth
            if self.window > PARAMS.widest_window * self.flights.sum():
                self.window = float(PARAMS.window_flights)
        last = budget.remaining <= reserve / 4
        self._offer(goal, last or not self.dives)
        self.dives += 1
        return not last

    def _dive_through(
        self, pricer: Pricer, random: np.random.Generator, budget: Budget
    ) -> Columns | None:
        """Under a base's limits a dive may strand flights. Its plan gets a chance to mend that."""
        master = self.relaxation.snapshot.narrowed(self.flights, self.target.limits)
        dive = Dive(master, pricer, random, self.instance.greedy_seconds)
        found = dive.run(budget.part(PARAMS.dive_share), budget)
        if found is None or not self.target.must_cover:
            return found
        rival, budget = Incumbent(self.target, found, ()), budget.part(PARAMS.dive_share)
        for _ in range(PARAMS.repairs):
            if budget.expired or self._left(rival.columns) <= self._left(self.incumbent.columns):
                break
            if better := self._dive_in_window(rival.columns, pricer, random, budget, True):
                rival.merge(better)
        return self.patched(rival.columns)

    def patched(self, plan: Columns) -> Columns:
        """A stranded flight takes its pairing in the incumbent, whose other legs become rides.

        That is dear, but a plan that covers fewer flights than the incumbent is lost whole.
        """
        instance, own, left = self.instance, self.incumbent.columns, np.zeros_like(self.flights)
        left[plan.where(self._stranded(plan)).operated[1]] = True
        lent = own.where((own.bases != NO_BASE) & (own.sum_over_flights(left) > 0))
        steps = np.where(left[lent.steps >> 1], lent.steps, lent.steps & ~1)
        found = instance.costing.of_steps(lent.bases, lent.lengths, steps)
        legal = ints(k for k in range(len(found)) if instance.is_legal(instance.pairing(found, k)))
        room = self.target.limits - self.target.load(plan)
        taken = found.where(self.target.disjoint(found, legal, room))
        covered = np.zeros_like(left)
        covered[taken.operated[1]] = True
        return joined(plan.where(plan.sum_over_flights(covered) == 0), taken)

    def _stranded(self, plan: Columns) -> Flags:
        return np.asarray((plan.bases == NO_BASE) & (plan.sum_over_flights(self.flights) > 0))

    def _left(self, plan: Columns) -> int:
        return int(self._stranded(plan).sum())

    def _dive_in_window(
        self,
        plan: Columns,
        pricer: Pricer,
        random: np.random.Generator,
        budget: Budget,
        to_cover: bool = False,
    ) -> Columns | None:
        freed = plan.where(
            self._window(plan, random, to_cover or random.random() < PARAMS.to_cover_share)
        )
        flights = np.zeros_like(self.flights)
        flights[freed.operated[1]] = True
        flights &= self.flights
        room = self.target.limits - self.target.load(plan) + self.target.load(freed)
        master = self.relaxation.snapshot.narrowed(flights, room)
        pace = budget.part(PARAMS.window_share)
        master.add(freed)
        master.solve(pace)
        for _ in range(PARAMS.window_rounds):
            if master.round(pricer, PARAMS.narrow, pace) < PARAMS.window_entering * flights.sum():
                break
        cutoff = math.inf
        if (freed.bases != NO_BASE).all() and (self.target.load(plan) <= self.target.limits).all():
            cutoff = float(freed.values.sum(axis=0) @ self.target.weights)
            cutoff += PARAMS.cutoff_units * master.unit
        return Dive(master, pricer, random, self.instance.greedy_seconds).run(pace, budget, cutoff)

    def _window(self, plan: Columns, random: np.random.Generator, to_cover: bool) -> Flags:
        """The columns nearest in time to some flight, and nearer still if they share its base."""
        network = self.instance.network
        starts = network.departure[plan.steps[plan.starts[:-1]] >> 1]
        ends = network.arrival[plan.steps[plan.starts[1:] - 1] >> 1]
        stranded = np.flatnonzero(self._stranded(plan))
        chosen = (
            random.choice(stranded) if to_cover and stranded.size else random.integers(len(plan))
        )
        centre = random.uniform(starts[chosen], ends[chosen])
        blur = random.uniform(*PARAMS.window_blur, len(plan))
        distances = np.abs((starts + ends) / 2 - centre) * blur
        if random.random() < PARAMS.one_base_share:
            elsewhere = (plan.bases != plan.bases[chosen]) & (plan.bases != NO_BASE)
            distances[elsewhere] *= PARAMS.other_base_distance
        order = np.argsort(distances)
        counts = plan.sum_over_flights(self.flights)[order]
        freed = np.zeros(len(plan), bool)
        freed[order[np.cumsum(counts) - counts < self.window]] = True
        return freed & (plan.sum_over_flights(self.flights) > 0)

    def _offer(self, goal: PairingGoal, at_once: bool) -> None:
        """Checking a month takes a while, so a plan that will soon be bettered may wait."""
        with self._offering:
            began, version = time.monotonic(), self.incumbent.version
            if version != self._offered and (at_once or began >= self._next_offer):
                self.instance.offer(goal, self.incumbent.columns)
                self._offered = version
                self._next_offer = began + self.instance.offer_seconds / PARAMS.checking_share


def only_covers(instance: Instance, goal: PairingGoal) -> bool:
    """Such a goal gets no dives: the next one's cover flights too, and do it better."""
    first = instance.run.names[0] == "uncovered" and list(goal.weights) == ["uncovered"]
    return first and instance.must_cover and bool(goal.then) and not goal.caps


def _excess(goal: PairingGoal, values: Mapping[str, float]) -> tuple[float, float]:
    over = sum(max(0, values[name] - cap) / max(abs(cap), 1) for name, cap in goal.caps.items())
    return over, goal.score(values)
