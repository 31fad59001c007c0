"""The recovery solver: its table of methods."""

from dataclasses import replace

from airopt.problems.recovery import rules
from airopt.problems.recovery.check.writing import plan_of
from airopt.problems.recovery.solver import bounds, lns, time_space
from airopt.problems.recovery.solver.params import PARAMS
from airopt.problems.recovery.solver.state import RecoveryGoal, RecoveryRun, State
from airopt.problems.recovery.solver.tidying import tidy
from airopt.solving import reference
from airopt.solving.portfolio import EVERY_THREAD, Method, Portfolio, Turn
from airopt.solving.search import search

KNOWN = (
    rules.EVERY_FLIGHT_ONCE,
    rules.FACTS,
    rules.ALLOWED_DELAYS,
    rules.ALLOWED_AIRCRAFT,
    rules.CONTINUITY,
    rules.TURN,
    rules.BOOKINGS,
    rules.AIRPORT_LIMITS,
    rules.DUTIES,
    rules.POSITIONING,
)
_PROPAGATION = "propagation"


def _propagate(state: State, goal: RecoveryGoal, _: object) -> None:
    """Doing nothing keeps every rule, so there is always a plan."""
    if goal.best is None:
        goal.offer(plan_of(state.day, state.baseline.idle.legs))


def _is_tiny(state: State, _: RecoveryGoal) -> bool:
    """Crews and connections weaken the LP, and on so few flights CP-SAT then beats the MIP."""
    day = state.day
    linked = bool(day.duties or day.connections)
    return linked and len(day.open) <= PARAMS.tiny_day_flights and not day.ferries


def _try_the_reference(state: State, goal: RecoveryGoal, turn: Turn) -> None:
    reference.solve(state, replace(goal, budget=goal.budget.part(*PARAMS.tiny_day_trial)), turn)


METHODS: list[Method[State]] = [
    Method(_PROPAGATION, _propagate, KNOWN, runs="first"),
    Method("each_alone", bounds.each_alone, KNOWN, runs="first"),
    Method(reference.METHOD.name, _try_the_reference, None, runs="first", when=_is_tiny),
    Method("time_space", time_space.solve, KNOWN, complete=True),
    Method(
        "lns",
        lns.improve,
        KNOWN,
        runs="in_turns",
        has_work=State.is_free_to_search,
        threads=EVERY_THREAD,
    ),
    reference.METHOD,
]


def solve(run: RecoveryRun) -> None:
    state = State(run)
    if _PROPAGATION not in run.without:
        # Before any goal: it needs no time, and a warm start may be worse.
        run.offer(plan_of(state.day, state.baseline.idle.legs), _PROPAGATION, KNOWN)
    search(run, Portfolio(run, METHODS, state, tidy=tidy))
