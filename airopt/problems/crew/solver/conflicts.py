"""Names a few demands and limits that cannot hold together, by a deletion filter."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from airopt.documents.base import Note
from airopt.documents.phrases import listed
from airopt.documents.rules import Rule
from airopt.problems.crew.model import formulate
from airopt.problems.crew.model.variables import Variables
from airopt.problems.crew.schema import CrewProblem, CrewTeam
from airopt.problems.crew.solver.exact import size_of
from airopt.problems.crew.solver.flows.bounds import Bounds
from airopt.problems.crew.solver.instance import Instance
from airopt.problems.crew.solver.params import PARAMS
from airopt.problems.crew.validation.warnings import unflyable
from airopt.solving.backends import cpsat
from airopt.solving.backends.linear import LinearModel
from airopt.solving.budget import Budget, TooLargeError
from airopt.solving.infeasibility import shrink_conflict
from airopt.solving.reference import watched_model

_MOST_NOTES = 20


class Demand(NamedTuple):
    """Fields of one row of a table, or of `rules`, that can be reset to their defaults."""

    table: str
    row: int
    fields: tuple[str, ...]
    note: Note


def impossible_flights(instance: Instance) -> list[Note]:
    """Flights that must be covered, and that nothing may fly."""
    problem = instance.problem
    never = unflyable(problem, instance.windows) if instance.required.any() else {}
    return [
        Note(code="cover", message=f"Flight {f.id} must be covered. {never[f.id]}", items=[f.id])
        for f in problem.flights
        if f.id in never and (f.fixed_aircraft or f.fixed_crew or not problem.rules.allow_uncovered)
    ][:_MOST_NOTES]


def explain(problem: CrewProblem, others: Collection[Rule], budget: Budget) -> list[Note]:
    """A demand is dropped only where infeasibility is proved without it. `others` always stay."""
    every = list(_demands(problem))

    def impossible(kept: list[int], part: Budget) -> bool:
        try:
            return _is_infeasible(_instance_with(problem, every, set(kept)), problem.crews, part)
        except TooLargeError:
            return False

    kept = shrink_conflict(
        range(len(every)), impossible, budget.part(at_most=PARAMS.explaining_seconds)
    )
    further = [rule.note() for rule in sorted(others, key=repr)]
    return [*_summarised([every[k].note for k in kept]), *further, _supply(problem)]


def _demands(problem: CrewProblem) -> Iterator[Demand]:
    def rule(table: str, row: int, fields: str, code: str, message: str, *items: str) -> Demand:
        note = Note(code=code, message=message, items=list(items))
        return Demand(table, row, tuple(fields.split()), note)

    rules = problem.rules
    for k, fleet in enumerate(problem.fleets):
        if (minutes := fleet.max_minutes_between_checks) is not None:
            message = f"Fleet {fleet.id} needs a check within {minutes} flying minutes."
            yield rule("fleets", k, "max_minutes_between_checks", "check_due", message, fleet.id)
        if fleet.turn_minutes:
            message = f"Fleet {fleet.id} needs {fleet.turn_minutes} minutes between legs."
            yield rule("fleets", k, "turn_minutes", "turn", message, fleet.id)
    for k, tail in enumerate(problem.aircraft):
        if tail.unavailable or tail.available_from:
            message = f"Aircraft {tail.id} must keep to its availability and bookings."
            fields = "unavailable available_from"
            yield rule("aircraft", k, fields, "aircraft_unavailable", message, tail.id)
    for k, crew in enumerate(problem.crews):
        if crew.max_flight_minutes is not None:
            message = f"Crew {crew.id} may fly {crew.max_flight_minutes} minutes at most."
            yield rule("crews", k, "max_flight_minutes", "crew_flight_minutes", message, crew.id)
        if crew.unavailable:
            message = f"Crew {crew.id} is not always available."
            yield rule("crews", k, "unavailable", "crew_unavailable", message, crew.id)
        if crew.base:
            message = f"Crew {crew.id} must end at {crew.base}."
            yield rule("crews", k, "base", "base", message, crew.id)
    if rules.duty:
        yield rule("rules", 0, "duty", "duty", "Crews must keep to the duty and rest limits.")
    if rules.max_away_minutes is not None:
        message = f"Crews may be away from base for {rules.max_away_minutes} minutes at most."
        yield rule("rules", 0, "max_away_minutes", "time_away", message)
    if rules.min_connection_minutes or rules.aircraft_change_minutes:
        fields = "min_connection_minutes aircraft_change_minutes"
        yield rule("rules", 0, fields, "connection", "Crews need their connection times.")
    # Flights come last and latest first, so that the earliest trouble is what remains.
    for k, flight in reversed(list(enumerate(problem.flights))):
        if pins := [each for each in (flight.fixed_aircraft, flight.fixed_crew) if each]:
            message = f"Flight {flight.id} is pinned to {' and '.join(pins)}."
            yield rule("flights", k, "fixed_aircraft fixed_crew", "pin", message, flight.id, *pins)
        if not rules.allow_uncovered:
            message = f"Flight {flight.id} from {flight.origin} must be covered."
            yield rule("flights", k, "", "cover", message, flight.id)


def _instance_with(problem: CrewProblem, every: list[Demand], kept: set[int]) -> Instance:
    tables = {n: list(getattr(problem, n)) for n in ("flights", "fleets", "aircraft", "crews")}
    tables["rules"] = [problem.rules.model_copy(update={"allow_uncovered": True})]
    covered = []
    for k, (table, row, fields, _) in enumerate(every):
        if k not in kept:
            known = type(old := tables[table][row]).model_fields
            defaults = {name: known[name].get_default(call_default_factory=True) for name in fields}
            tables[table][row] = old.model_copy(update=defaults)
        elif not fields:
            covered.append(row)
    instance = Instance(problem.model_copy(update={**tables, "rules": tables["rules"][0]}))
    instance.required[covered] = True
    return instance


def _is_infeasible(instance: Instance, crews: list[CrewTeam], budget: Budget) -> bool:
    """`crews` are as given: one that need not end at its base still rests by it."""
    flows = Bounds(instance, 0).flows(set(), len(instance.sides), budget)
    model = LinearModel()
    model.add_columns(
        np.zeros(flows.size), upper=np.where(flows.usable, np.inf, 0), implied_upper=flows.most
    )
    model.add_rows(*flows.rows_for(set(), {}))
    if model.solve_relaxation(budget).bound == np.inf:
        return True
    for slots in range(1, PARAMS.explaining_slots + 1) if instance.has_ferries else [0]:
        if budget.expired or size_of(instance, slots) > PARAMS.small_arcs:
            break
        exact = Variables(watched_model(budget), instance.problem, slots)
        for crew, given in zip(exact.crews, crews, strict=True):
            crew.home = given.base
        formulate(exact, None)
        for flight in np.flatnonzero(instance.required):
            exact.model.add(exact.flights[flight].flown == 1)
        solver = cpsat.new_solver(budget, num_workers=1)
        status = cpsat.solve_until(solver, exact.model, lambda: budget.expired)
        if status == cp_model.INFEASIBLE:
            return True
        if status == cp_model.UNKNOWN or not solver.value(exact.overflow):
            break
    return False


def _summarised(notes: list[Note]) -> Iterator[Note]:
    by_code: dict[str, list[Note]] = {}
    for note in reversed(notes):
        by_code.setdefault(note.code, []).append(note)
    for code, alike in by_code.items():
        yield from alike[:_MOST_NOTES]
        if items := [item for note in alike[_MOST_NOTES:] for item in note.items]:
            yield Note(code=code, message=f"Likewise for {listed(items, 5)}.", items=items)


def _supply(problem: CrewProblem) -> Note:
    counts = (("aircraft", problem.aircraft), ("crews", problem.crews))
    units = ", ".join(f"{noun}: {len(table)}" for noun, table in counts if table)
    ferries = "ferry only on the positioning legs" if problem.positioning else "may not ferry"
    message = f"Those given ({units}) start where stated, fly one leg at a time, and {ferries}."
    return Note(code="supply", message=message)
