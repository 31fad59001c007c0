"""Solves a flight-timing request: the table of methods, and when each one runs."""

import math
import time
from functools import partial

from airopt.documents.base import Note
from airopt.documents.rules import valid_under
from airopt.problems.flight_timing import rules
from airopt.problems.flight_timing.plan import FlightTimingPlan
from airopt.problems.flight_timing.schema import FlightTimingProblem
from airopt.problems.flight_timing.solver import cp_sat, greedy
from airopt.problems.flight_timing.solver.bisection import LARGEST_MOVE, minimise_with_largest_move
from airopt.problems.flight_timing.solver.bounds.assignment import least_aircraft
from airopt.problems.flight_timing.solver.bounds.overload import crowded_span
from airopt.problems.flight_timing.solver.conflicts import shrunk_conflict
from airopt.problems.flight_timing.solver.local_search import driver as local_search
from airopt.problems.flight_timing.solver.params import PARAMS
from airopt.problems.flight_timing.solver.shortfalls import Shortfalls
from airopt.problems.flight_timing.solver.span_mip import refinement
from airopt.problems.flight_timing.solver.state import State, TimingGoal, TimingRun
from airopt.problems.flight_timing.solver.tidying import tidy
from airopt.solving import reference
from airopt.solving.budget import Budget
from airopt.solving.portfolio import EVERY_THREAD, Method, Portfolio, Turn
from airopt.solving.search import search

KERNELS = [local_search.KERNELS]

# Every fast method solves a problem with exactly these rules, or a relaxation of it.
KNOWN = (
    *(rules.EVERY_FLIGHT_ONCE, rules.ALLOWED_TIMES, rules.CURFEW, rules.CAPACITY, rules.OWN_GATE),
    *(rules.ROUTE_SPACING, rules.TURNAROUND, rules.ALLOWED_AIRCRAFT, rules.AIRCRAFT_AWAY),
    *(rules.AIRCRAFT_MAX_FLIGHTS, rules.AIRLINE_QUOTA),
)


def _counting(state: State, goal: TimingGoal, _: Turn) -> None:
    bounds = state.bounds(goal)
    beyond = any(bounds.of(name) > cap + 1e-6 for name, cap in goal.caps.items())
    # Holds since no plan is under any of these bounds, and weights are positive.
    goal.prove(math.inf if beyond else goal.score({n: bounds.of(n) for n in goal.weights}))


def _overload_check(state: State, goal: TimingGoal, _: Turn) -> None:
    if crowded_span(state.bounds(goal).instance, goal.budget.part(PARAMS.quick_share)):
        # Holds since more flights must use the span than the windows that cover it admit.
        goal.prove(math.inf)


def _assignment(state: State, goal: TimingGoal, turn: Turn) -> bool:
    if state.least_aircraft is None:
        budget = goal.budget.part(PARAMS.quick_share, PARAMS.assignment_seconds)
        state.least_aircraft = least_aircraft(state.instance.fleet, budget)
    if state.least_aircraft == math.inf:
        # Holds since no choice of aircraft keeps the limits and quotas, whatever the times.
        goal.prove(math.inf)
    else:
        bounds = state.bounds(goal)
        bounds.aircraft_used = max(bounds.aircraft_used, math.ceil(state.least_aircraft - 1e-4))
        _counting(state, goal, turn)
    return False


def _greedy(state: State, goal: TimingGoal, _: Turn) -> None:
    start, budget = state.incumbent(goal), goal.budget.part(PARAMS.greedy_share)
    if not greedy.construct(state, goal, start, budget):
        # As early as possible leaves no gaps, so it fits a tighter day.
        greedy.construct(state, goal, start._replace(slot=0 * start.slot), budget)


def _span_mip(state: State, goal: TimingGoal, turn: Turn) -> bool:
    small = len(state.run.problem.flights) <= PARAMS.small_day_flights
    share = PARAMS.span_share if small or state.is_sequencing else 1.0
    if _still_open(goal, turn):
        refinement.minimise(state, goal, goal.budget.part(share))
    return False


def _cp_sat(state: State, goal: TimingGoal, turn: Turn) -> None:
    state.cp_sat_leads = True
    try:
        if goal.done or cp_sat.minimise(state, goal, goal.budget, state.run.cores):
            turn.finish()
    finally:
        state.cp_sat_leads = False


def _cp_sat_briefly(state: State, goal: TimingGoal, _: Turn) -> None:
    budget = goal.budget.part(PARAMS.opening_share, PARAMS.tiny_day_seconds)
    cp_sat.minimise(state, goal, budget, state.run.cores)
    state.tries_cp_sat_first = goal.settled


def _cp_sat_beside(state: State, goal: TimingGoal, turn: Turn) -> bool:
    """On a helper thread, for plans. It leaves a core to the span MIP, which bounds far better."""
    if turn.thread and _still_open(goal, turn):
        budget = goal.budget.until(lambda: state.cp_sat_leads)
        cp_sat.minimise(state, goal, budget, max(state.run.cores - 1, 1))
    return False


def _local_search(state: State, goal: TimingGoal, turn: Turn) -> None:
    if _still_open(goal, turn):
        local_search.improve(state, goal, state.incumbent(goal), goal.budget, math.inf)


def _still_open(goal: TimingGoal, turn: Turn) -> bool:
    """A helper thread first waits a moment, so as not to slow a goal that is soon settled."""
    delay = goal.budget.part(at_most=PARAMS.helper_delay_seconds * bool(turn.thread))
    while not delay.expired:
        time.sleep(0.002)
    return not goal.done


def _lacks_times(_: State, goal: TimingGoal) -> bool:
    """No known plan fits the presolved slots, even if the other caps are ignored."""
    return not goal.archive.within({n: cap for n, cap in goal.caps.items() if n == LARGEST_MOVE})


def _lacks_aircraft(state: State, goal: TimingGoal) -> bool:
    return state.has_aircraft and _lacks_times(state, goal)


def _counts_aircraft(state: State, goal: TimingGoal) -> bool:
    return state.has_aircraft and "aircraft_used" in {*goal.weights, *goal.caps}


def _weighs_trips(state: State, goal: TimingGoal) -> bool:
    """There is a plan with aircraft to improve, and the goal does more than level the day."""
    return bool(state.has_aircraft and goal.best and {*goal.weights} - {"imbalance", "peak"})


def _few_trips(state: State, goal: TimingGoal) -> bool:
    return state.tries_cp_sat_first and (LARGEST_MOVE in goal.weights or _weighs_trips(state, goal))


def _spans_lead(state: State, goal: TimingGoal) -> bool:
    return not state.is_sequencing or _weighs_trips(state, goal)


_Compiled = partial(Method[State], kernels=local_search.KERNELS)
_BRIEF_CP_SAT = Method("cp_sat", _cp_sat_briefly, KNOWN, "first", _few_trips)
METHODS: list[Method[State]] = [
    Method("counting", _counting, KNOWN, "first"),
    _Compiled("local_search", local_search.first_plan, KNOWN, "first", lambda _, g: not g.best),
    Method("overload_check", _overload_check, KNOWN, "first", _lacks_times),
    Method("greedy", _greedy, KNOWN, "first", _lacks_times),
    _Compiled("packing", local_search.pack, KNOWN, "first", _counts_aircraft),
    Method("assignment", _assignment, KNOWN, "first", _counts_aircraft),
    _BRIEF_CP_SAT,
    _Compiled("local_search", local_search.opening, KNOWN, "first"),
    # On the lead thread.
    Method("span_mip", _span_mip, KNOWN, "once", _spans_lead),
    Method("cp_sat", _cp_sat, KNOWN, "once", complete=True),
    # Beside those.
    Method("cp_sat", _cp_sat_beside, KNOWN, "in_turns", _weighs_trips),
    Method("assignment", _assignment, KNOWN, "in_turns", _lacks_aircraft),
    Method("span_mip", _span_mip, KNOWN, "in_turns", lambda s, g: not _spans_lead(s, g)),
    _Compiled("local_search", _local_search, KNOWN, "in_turns", threads=EVERY_THREAD),
    reference.METHOD,
]


class _Presolving(Portfolio[State, FlightTimingPlan]):
    """Turns the largest move into a cap, and presolves the times under it, before any method."""

    def minimise(self, goal: TimingGoal) -> None:
        if (bounds := self.state.presolved(goal.caps.get(LARGEST_MOVE, math.inf))) is None:
            # Holds since curfews, turnarounds and the cap leave some flight no slot.
            goal.prove(math.inf)
        elif LARGEST_MOVE in goal.weights:
            Portfolio(self.run, [_BRIEF_CP_SAT], self.state).minimise(goal)
            if not goal.done:
                minimise_with_largest_move(self.run, goal, bounds.max_displacement, self.minimise)
        else:
            super().minimise(goal)


def _portfolio(run: TimingRun) -> Portfolio[State, FlightTimingPlan]:
    state = State(run)
    fast = _Presolving(run, METHODS, state, _explain, tidy)
    if all(method.handles is None for method in fast.methods):
        # Presolve and counting are as blind as the fast methods to a rule that adds plans.
        return Portfolio(run, [reference.METHOD], state, _rules_in_use)
    if shortfalls := Shortfalls(state.encoder, state.instance).found():
        run.method = "counting"
        run.refute(shortfalls)
    return fast


def _explain(state: State, budget: Budget) -> list[Note]:
    bounds = state.presolved(math.inf)
    if bounds and (overload := crowded_span(bounds.instance, budget.part(PARAMS.crowding_share))):
        return [Shortfalls(state.encoder, state.instance).crowding(overload)]
    return _shrunk_conflict(state, budget) or _rules_in_use(state, budget)


@valid_under(*KNOWN)
def _shrunk_conflict(state: State, budget: Budget) -> list[Note]:
    def impossible(problem: FlightTimingProblem, part: Budget) -> bool:
        portfolio = _portfolio(trial := state.run.variant(problem, part))
        if problem.flights and not trial.conflict:
            portfolio.minimise(trial.goal({}, {}, part))
        return trial.proofs.infeasible

    return shrunk_conflict(state.run.problem, impossible, budget.part(1, PARAMS.explain_seconds))


def _rules_in_use(state: State, _: Budget) -> list[Note]:
    return [rule.note() for rule in rules.RULES if rule in state.rules_in_use]


def prepare(_: object) -> None:
    """Loads the local search if it is compiled. No request needs it to start."""
    local_search.KERNELS.ready()


def solve(run: TimingRun) -> None:
    portfolio = _portfolio(run)
    if not run.problem.flights:
        run.adopt(FlightTimingPlan(flights=[]))
    if not run.conflict:
        search(run, portfolio)
