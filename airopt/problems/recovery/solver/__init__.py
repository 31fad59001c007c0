"""The recovery solver: its table of methods."""

from airopt.problems.recovery import rules
from airopt.problems.recovery.check.writing import plan_of
from airopt.problems.recovery.solver import bounds, lns, time_space
from airopt.problems.recovery.solver.state import RecoveryGoal, RecoveryRun, State
from airopt.problems.recovery.solver.tidying import tidy
from airopt.solving import reference
from airopt.solving.portfolio import EVERY_THREAD, Method, Portfolio
from airopt.solving.search import search

_KNOWN = (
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


METHODS: list[Method[State]] = [
    Method(_PROPAGATION, _propagate, _KNOWN, runs="first"),
    Method("each_alone", bounds.each_alone, _KNOWN, runs="first"),
    Method("time_space", time_space.solve, _KNOWN, complete=True),
    Method(
        "lns",
        lns.improve,
        _KNOWN,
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
        run.offer(plan_of(state.day, state.baseline.idle.legs), _PROPAGATION, _KNOWN)
    search(run, Portfolio(run, METHODS, state, tidy=tidy))
