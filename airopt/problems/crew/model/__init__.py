"""The reference model: every rule and objective on CP-SAT, with a function for each rule."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from ortools.sat.python import cp_model

from airopt.problems.crew.model import aircraft, crews, duties, jumps, legs, lines, sequences
from airopt.problems.crew.model.objectives import objectives
from airopt.problems.crew.model.plans import decisions, read_plan
from airopt.problems.crew.model.variables import Aircraft, Crew, Term, Variables
from airopt.problems.crew.plan import CrewPlan
from airopt.problems.crew.schema import CrewProblem
from airopt.solving.reference import Formulation

# `departure`, `positioning` and `horizon` are the domains of the variables.
PLAN_RULES: list[Callable[[Variables], None]] = [
    legs.cover,
    legs.staffing,
    legs.fleet,
    legs.rating,
    legs.pin,
]
AIRCRAFT_RULES: list[Callable[[Variables, Aircraft], None]] = [
    aircraft.aircraft_location,
    aircraft.turn,
    aircraft.aircraft_unavailable,
    aircraft.check_due,
]
CREW_RULES: list[Callable[[Variables, Crew], None]] = [
    crews.crew_location,
    crews.connection,
    crews.crew_flight_minutes,
    crews.base,
    crews.time_away,
    crews.crew_unavailable,
    duties.duty_minutes,
    duties.duty_flight_minutes,
    duties.duty_legs,
    duties.duty_credit,
    lines.rest,
    lines.cumulative,
    lines.long_rest,
    lines.night_duties,
    lines.night_legs,
]


def build(
    model: cp_model.CpModel, problem: CrewProblem, reference_plan: CrewPlan | None
) -> Formulation[CrewPlan]:
    slots = 2 + len(problem.flights) // 10 if problem.positioning else 0
    return formulate(Variables(model, problem, slots), reference_plan)


def formulate(v: Variables, reference_plan: CrewPlan | None) -> Formulation[CrewPlan]:
    for unit in v.units:
        sequences.link_in_a_circuit(v, unit)
        sequences.balance_each_airport(v, unit)
    jumps.allow_ferries_beyond_the_slots(v)
    for rule in PLAN_RULES:
        with _relaxed_where(v, v.overflow, rule):
            rule(v)
    for tail in v.aircraft:
        for aircraft_rule in AIRCRAFT_RULES:
            with _relaxed_where(v, tail.jumps, aircraft_rule):
                aircraft_rule(v, tail)
    for crew in v.crews:
        duties.split_into_duties(v, crew)
        for crew_rule in CREW_RULES:
            with _relaxed_where(v, crew.jumps, crew_rule):
                crew_rule(v, crew)
    return Formulation(objectives(v, reference_plan), partial(read_plan, v), partial(decisions, v))


@contextmanager
def _relaxed_where(v: Variables, hidden: Term, rule: object) -> Iterator[None]:
    """A rule is off where ferries are hidden from it, unless it says that it allows for them."""
    constraints = v.model.proto.constraints
    first = len(constraints)
    yield
    if v.problem.positioning and not getattr(rule, "allows_for_jumps", False):
        for index in range(first, len(constraints)):
            constraints[index].enforcement_literal.append((~hidden).index)
