"""A greedy plan, then column generation for the bound beside dives for plans."""

import math
import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from airopt.documents.base import Note
from airopt.documents.request import Request
from airopt.documents.validation import parse_request
from airopt.duty import rules as duty_rules
from airopt.problems.crew_pairing import CREW_PAIRING, rules
from airopt.problems.crew_pairing.generate import random_schedule
from airopt.problems.crew_pairing.plan import CrewPairingPlan
from airopt.problems.crew_pairing.schema import CrewPairingProblem
from airopt.problems.crew_pairing.solver.bounds import lower_bounds
from airopt.problems.crew_pairing.solver.construction import Greedy, impossible_flights
from airopt.problems.crew_pairing.solver.goal_search import GoalSearch, PairingGoal, only_covers
from airopt.problems.crew_pairing.solver.instance import Instance, PairingRun
from airopt.problems.crew_pairing.solver.master import Master
from airopt.problems.crew_pairing.solver.params import PARAMS
from airopt.solving import reference
from airopt.solving.backends.kernels import Kernels
from airopt.solving.budget import Budget
from airopt.solving.portfolio import EVERY_THREAD, Method, Portfolio, Turn
from airopt.solving.run import Run
from airopt.solving.search import search

KNOWN = (
    rules.EVERY_FLIGHT_ONCE,
    rules.DISTINCT_IDS,
    rules.BASE_TO_BASE,
    rules.OPERATES,
    rules.CONNECTION,
    rules.REST_AT_BASE,
    rules.MAX_DUTIES,
    rules.MAX_DAYS,
    rules.MAX_AWAY,
    rules.BASE_CREDIT,
    rules.BASE_DUTIES,
    duty_rules.DUTY_MINUTES,
    duty_rules.DUTY_FLIGHT_MINUTES,
    duty_rules.DUTY_LEGS,
    duty_rules.DUTY_CREDIT,
    duty_rules.REST,
    duty_rules.CUMULATIVE,
    duty_rules.LONG_REST,
    duty_rules.NIGHT_DUTIES,
    duty_rules.NIGHT_LEGS,
)


class State:
    """What the methods keep from one goal to the next."""

    def __init__(self, run: PairingRun) -> None:
        self.run, self.instance = run, Instance(run)
        self.constructed = False
        # The reference model works alone for so long, and from the start if it is listed at once.
        at_once = self.instance.network.walks <= PARAMS.few_walks and "reference" not in run.without
        self.quiet = run.budget.part(*PARAMS.quiet) if at_once else Budget(0)
        self._goal: object = None
        self._goal_search: GoalSearch | None = None
        self._lock = threading.Lock()

    def construct(self, goal: PairingGoal, _: Turn) -> None:
        """Keeps the legal pairings of a warm start, and covers the rest greedily."""
        self.constructed = True
        run, instance, network = self.run, self.instance, self.instance.network
        leading = next((name for name in run.names if name not in ("uncovered", "changes")), "cost")
        target, pricer = instance.target({leading: 1}, {}), instance.pricer(0)
        greedy = Greedy(pricer, target, network.needs_crew, target.limits)
        if run.start_plan:
            legal = list(filter(instance.is_legal, run.start_plan.pairings))
            greedy.adopt(instance.costing.of_documents(legal), np.arange(len(legal)))
        # A plan matters more than any one goal's share of the time.
        budget = run.budget.part(PARAMS.greedy_share)
        greedy.at_rising_prices(PARAMS.greedy_prices, budget)
        instance.greedy_seconds = budget.elapsed / max(1, network.size)
        instance.offer(goal, greedy.columns)
        if not (left := greedy.scope.open.sum()):
            return
        greedy.at_any_price(budget.part(PARAMS.any_price_share))
        if greedy.scope.open.sum() < left:
            instance.offer(goal, greedy.columns)
        instance.impossible = impossible_flights(
            pricer, target, greedy.scope.open, budget.part(PARAMS.impossible_share)
        )
        # Holds since a relaxed pricing pass found no pairing for these flights.
        run.goal({"uncovered": 1}, {}, budget).prove(int(instance.impossible.sum()))

    def goal_search(self, goal: PairingGoal, turn: Turn) -> GoalSearch:
        with self._lock:
            if self._goal_search is None or self._goal != (goal.weights, goal.caps):
                pricer = self.instance.pricer(turn.thread)
                self._goal_search = GoalSearch(self.instance, goal, pricer)
                self._goal = goal.weights, goal.caps
            return self._goal_search

    def wants_a_better_bound(self) -> bool:
        current = self._goal_search
        return self.quiet.expired and (not current or current.relaxation.has_work(current.score))

    def needs_a_bound(self, goal: PairingGoal) -> bool:
        """Unless a base is limited, one flight's crew takes nothing from another's.

        The construction's bound on uncovered flights is then as good as the relaxation's.
        """
        # Asked as each goal begins, so this is where the last goal's search is dropped.
        self._goal_search = self._goal_search if self._goal == (goal.weights, goal.caps) else None
        limited = self.run.rules_in_use & {rules.BASE_CREDIT, rules.BASE_DUTIES}
        return self.needs_dives(goal) or bool(limited and self.instance.network.needs_crew.any())

    def needs_dives(self, goal: PairingGoal) -> bool:
        later = self.constructed and only_covers(self.instance, goal)
        return bool(self.instance.network.needs_crew.any() and not later)

    def prove(self, goal: PairingGoal, turn: Turn) -> None:
        """The reference model, after a first bound and dive, which settle most small problems."""

        def is_tried() -> bool:
            current = self._goal_search
            return bool(current and current.relaxation.turns and (current.dives or not dives))

        dives = self.needs_dives(goal)
        if not turn.run.models and self.quiet.expired:
            turn.lend(goal.budget.part(*PARAMS.head_start).until(is_tried))
            self.quiet = Budget(0) if goal.done else goal.budget.part(*PARAMS.quiet)
        if not goal.done:
            reference.solve(self, goal, turn)

    def sharpen_reasons(
        self, plan: CrewPairingPlan, _: Budget, accept: Callable[[CrewPairingPlan], bool]
    ) -> None:
        """The last pass: a plan may be older than the proof that a flight has no pairing."""
        if self.instance.impossible.any():
            better = self.instance.with_reasons(plan.pairings)
            if better.uncovered != plan.uncovered:
                accept(better)

    def needs_the_reference(self, _: PairingGoal) -> bool:
        network = self.instance.network
        few = network.size <= PARAMS.reference_flights or network.walks <= PARAMS.reference_walks
        return few or bool(self.run.unknown_to(KNOWN))


_fast = partial(Method[State], handles=KNOWN)

METHODS = [
    _fast("construction", State.construct, runs="first", when=lambda s, _: not s.constructed),
    _fast(
        "column_generation",
        lambda s, goal, turn: s.goal_search(goal, turn).relax(goal, turn),
        runs="in_turns",
        when=State.needs_a_bound,
        has_work=State.wants_a_better_bound,
        share=PARAMS.bound_share,
    ),
    _fast(
        "diving",
        lambda s, goal, turn: s.goal_search(goal, turn).dive(goal, turn),
        runs="in_turns",
        when=State.needs_dives,
        has_work=lambda s: s.quiet.expired,
        threads=EVERY_THREAD,
    ),
    replace(reference.METHOD, run=State.prove, when=State.needs_the_reference),
]


def solve(run: PairingRun) -> None:
    state = State(run)
    covered = not any(rule.adds_plans for rule in run.unknown_to(KNOWN))
    if covered and "cost" in run.names and state.instance.network.never_negative:
        # Holds since no price is negative, and paid time is never less than the time operated.
        run.goal({"cost": 1}, {}, run.budget).prove(0)
    try:
        search(run, Portfolio(run, METHODS, state, tidy=State.sharpen_reasons))
    finally:
        if any(pricer.too_many_duties for pricer in state.instance.pricers.values()):
            message = (
                "There are too many legal duties to list them all, so the bound is weak or "
                "missing. A max_duty_minutes, or a shorter limit on a pairing, would leave fewer."
            )
            run.warnings.append(Note(code="too_many_duties", message=message))


def call_every_kernel() -> None:
    request = parse_request(CREW_PAIRING, random_schedule(aircraft=1, days=1, bases=1))
    instance, budget = Instance(Run(CREW_PAIRING, request, Budget(math.inf))), Budget(math.inf)
    target, flights = instance.target({"cost": 1}, {}), instance.network.needs_crew
    master = Master(instance.pricer(0), target, flights, instance.costing.kept)
    master.round(instance.pricer(0), PARAMS.narrow, budget)
    greedy = Greedy(instance.pricer(0), target, flights, target.limits)
    greedy.at_any_price(budget)
    next(lower_bounds(master, instance.pricer(0), 0, 0, budget))


KERNELS = (Kernels("the pricing of crew pairings", call_every_kernel),)


def prepare(_: Request[CrewPairingProblem, CrewPairingPlan]) -> None:
    """Even the first plan comes from the pricing kernels."""
    KERNELS[0].load()
