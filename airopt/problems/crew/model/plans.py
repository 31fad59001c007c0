"""From a solution to its plan, and from a plan to the variables that it sets."""

from datetime import datetime
from itertools import zip_longest
from typing import Any

from airopt.problems.crew.model.variables import Crew, Leg, Term, Variables
from airopt.problems.crew.plan import CrewAssignment, CrewCheck, CrewFerry, CrewPlan, CrewUncovered
from airopt.solving.backends.cpsat import Values
from airopt.solving.reference import Decisions


def read_plan(v: Variables, values: Values) -> CrewPlan | None:
    """None where the solution has jumps, and so is no plan."""

    def value(term: Term) -> int:
        return term if isinstance(term, int) else int(values[term.index])

    def time(minute: int) -> datetime:
        return v.clock.time(v.epoch + minute)

    if value(v.overflow):
        return None
    plan = CrewPlan()
    for leg in v.legs:
        given = next((choice.given for choice in leg.choices if value(choice.chosen)), None)
        if given is None:
            plan.uncovered += [CrewUncovered(flight=leg.flight.id)] if leg.flight else []
            continue
        start = value(leg.start)
        entry: dict[str, Any] = {"departure": time(start), "deadheads": []}
        for crew in (crew for crew in v.crews if value(leg.stops[crew].aboard)):
            if value(leg.stops[crew].rides):
                entry["deadheads"].append(crew.id)
            else:
                entry["crew"] = crew.id
        for tail in (tail for tail in v.aircraft if value(leg.stops[tail].aboard)):
            entry["aircraft"], checked = tail.id, leg.stops[tail].checked
            if checked is not None and value(checked):
                span = {"start": time(start - tail.fleet.check_minutes), "end": time(start)}
                plan.checks.append(CrewCheck(aircraft=tail.id, airport=given.origin, **span))
        if leg.flight:
            plan.flights.append(CrewAssignment(flight=leg.flight.id, **entry))
        else:
            plan.ferries.append(
                CrewFerry(origin=given.origin, destination=given.destination, **entry)
            )
    return plan


def decisions(v: Variables, plan: CrewPlan) -> Decisions:
    """By leg, in order of time. A ferry has no id, so it goes by its slot."""
    by_id = {entry.flight: entry for entry in plan.flights}
    ferries = sorted(plan.ferries, key=lambda ferry: v.minute(ferry.departure))[: len(v.ferries)]
    entries = [*(by_id.get(flight.id) for flight in v.problem.flights), *ferries]
    found = []
    for number, (leg, entry) in enumerate(zip_longest(v.legs, entries)):
        start = v.minute(entry.departure) if entry and entry.departure else leg.latest_start
        name = leg.flight.id if leg.flight else f"ferry slot {number}"
        found.append((start, name, _settings(leg, entry, start)))
    items = {name: pairs for _, name, pairs in sorted(found, key=lambda each: each[0])}
    # A neighbourhood that may jump would settle on a solution that is no plan.
    return {"no jumps": [(v.overflow, 0)], **items} if v.ferries else items


def _settings(
    leg: Leg, entry: CrewAssignment | CrewFerry | None, start: int
) -> list[tuple[Term, int]]:
    pairs: list[tuple[Term, int]] = [] if isinstance(leg.start, int) else [(leg.start, start)]
    for unit, stop in leg.stops.items():
        is_crew = isinstance(unit, Crew)
        operates = entry is not None and unit.id == (entry.crew if is_crew else entry.aircraft)
        for choice, variable in stop.operates.items():
            ends = choice.given.origin, choice.given.destination
            matches = not isinstance(entry, CrewFerry) or ends == (entry.origin, entry.destination)
            pairs.append((variable, operates and matches))
        if is_crew:
            pairs.append((stop.rides, entry is not None and unit.id in entry.deadheads))
    return pairs
