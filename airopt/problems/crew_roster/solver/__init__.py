"""Solves a crew-roster request: the table of methods, and when each one runs."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from airopt.documents.base import Note
from airopt.documents.rules import valid_under
from airopt.duty import rules as duty
from airopt.problems.crew_roster import rules
from airopt.problems.crew_roster.plan import CrewRosterPlan, RosterAssignment
from airopt.problems.crew_roster.solver.annealing import driver as annealing
from airopt.problems.crew_roster.solver.first_fit import first_fit
from airopt.problems.crew_roster.solver.instance import DENIED, OBJECTIVES, OPEN, Part
from airopt.problems.crew_roster.solver.params import PARAMS
from airopt.problems.crew_roster.solver.pooled_lp import least_open_seats
from airopt.problems.crew_roster.solver.request_mip import least_denied
from airopt.problems.crew_roster.solver.state import RosterGoal, RosterRun, State
from airopt.solving import reference
from airopt.solving.arrays import caps_of, weights_of
from airopt.solving.budget import Budget
from airopt.solving.portfolio import EVERY_THREAD, Method, Portfolio, Turn
from airopt.solving.search import search

KERNELS = [annealing.KERNELS]

KNOWN = (
    *(rules.SEATS, rules.BASE, rules.RANK, rules.QUALIFICATION, rules.UNAVAILABLE, rules.MIN_REST),
    *(rules.MAX_CREDIT, rules.DAYS_OFF, rules.DAYS_IN_A_ROW, rules.PINNED, rules.FROZEN),
    *(duty.DUTY_MINUTES, duty.DUTY_FLIGHT_MINUTES, duty.DUTY_LEGS, duty.DUTY_CREDIT, duty.REST),
    *(duty.CUMULATIVE, duty.LONG_REST, duty.NIGHT_DUTIES, duty.NIGHT_LEGS),
)
_MOST_CONFLICTS = 20


def _counting(state: State, goal: RosterGoal, _: Turn) -> None:
    caps = caps_of(goal, OBJECTIVES)
    least = state.floors(caps).sum(axis=0) + state.instance.offsets
    # Holds since no valid plan within the caps has less in any part, and weights are positive.
    goal.prove(math.inf if (least > caps).any() else float(weights_of(goal, OBJECTIVES) @ least))


def _relaxation(name: str, objective: int, least: Callable[[Part, Budget], float]) -> Method[State]:
    """Raises each part's bound on one objective, the smallest part first."""

    def run(state: State, goal: RosterGoal, turn: Turn) -> None:
        budget = goal.budget.part(PARAMS.relaxation_share)
        for index, part in reversed(list(enumerate(state.instance.parts))):
            if (index, objective) not in state.relaxed and part.seats:
                bound = least(part, budget)
                state.least[index, objective] = max(state.least[index, objective], bound)
                state.relaxed |= set() if budget.expired else {(index, objective)}
                _counting(state, goal, turn)

    return Method(name, run, KNOWN, "once", lambda _, goal: OBJECTIVES[objective] in goal.weights)


def _wants_the_reference(state: State, goal: RosterGoal) -> bool:
    """Beyond small problems it finds nothing that the annealing does not, and proves nothing."""
    run = state.run
    alone = "annealing" in run.without or run.unknown_to(KNOWN) or not goal.archive.within({})
    return bool(alone) or state.is_small


_Annealing = partial(Method[State], "annealing", handles=KNOWN, kernels=annealing.KERNELS)
METHODS: list[Method[State]] = [
    Method("counting", _counting, KNOWN, "first"),
    _Annealing(annealing.first_plan, runs="first", when=lambda _, goal: not goal.best),
    Method("first_fit", first_fit, KNOWN, "first", lambda _, goal: not goal.archive.within({})),
    _relaxation("pooled_lp", OPEN, least_open_seats),
    _relaxation("request_mip", DENIED, least_denied),
    _Annealing(annealing.take_turn, runs="in_turns", threads=EVERY_THREAD),
    replace(reference.METHOD, when=_wants_the_reference),
]


def _breaches_of_the_fixed(state: State) -> list[Note]:
    rows = [RosterAssignment(**each._asdict()) for each in state.instance.fixed]
    breaches = state.run.judge(CrewRosterPlan(assignments=rows)).violations if rows else []
    lead = "The pinned or frozen assignments break a rule."
    return [each.model_copy(update={"message": f"{lead} {each.message}"}) for each in breaches]


@valid_under(*KNOWN)
def _lasting_breaches(state: State) -> list[Note]:
    """Those that no further pairing can mend.

    A day duty between two nights ends their row. A duty on another offset from UTC moves the
    local nights of the rest before it.
    """
    timetable, mendable = state.instance.timetable, {"night_duties", "night_legs"}
    breaches = _breaches_of_the_fixed(state)
    for member in {each.items[0] for each in breaches if each.code == "long_rest"}:
        person = timetable.members[member]
        duties = (d for t in timetable.trips_at[person.base] for d in timetable.duties(t, person))
        mendable |= {"long_rest"} if len({each.offset for each in duties}) > 1 else set()
    return [each for each in breaches if each.code not in mendable]


def _explain(state: State, _: Budget) -> list[Note]:
    """Only fixed assignments can make a roster impossible, since any other seat may stay open."""
    general = [rule.note() for rule in rules.RULES if rule in state.rules_in_use]
    return _breaches_of_the_fixed(state)[:_MOST_CONFLICTS] or general


def prepare(_: object) -> None:
    """Loads the annealing if it is compiled. No request needs it to start."""
    annealing.KERNELS.ready()


def solve(run: RosterRun) -> None:
    state = State(run)
    if conflict := _lasting_breaches(state):
        run.refute(conflict[:_MOST_CONFLICTS])
        return
    portfolio = Portfolio(run, METHODS, state, _explain)
    # With no plan in hand, the first objective would be given nearly all the time.
    if not run.archive.within({}):
        budget = run.budget.until(lambda: run.archive.within({}))
        then = [name for name in run.names if name != "open_seats"]
        portfolio.minimise(run.goal({"open_seats": 1}, {}, budget, then))
    search(run, portfolio)
