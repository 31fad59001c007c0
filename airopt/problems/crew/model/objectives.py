"""The objectives, as the checker counts them."""

from collections.abc import Iterator

from airopt.problems.crew.model.jumps import hidden_ferries
from airopt.problems.crew.model.variables import Aircraft, Crew, Term, Variables
from airopt.problems.crew.plan import CrewPlan
from airopt.problems.crew.schema import CrewLeg
from airopt.solving.backends.cpsat import Expression, priced


def objectives(v: Variables, reference: CrewPlan | None) -> dict[str, Expression]:
    ferries = [hidden_ferries(v), *(slot.flown for slot in v.ferries)]
    crew_stops = [stop for crew in v.crews for stop in crew.stops]
    counted = {
        "uncovered": [1 - leg.flown for leg in v.flights],
        "ferries": ferries,
        "deadheads": [stop.rides for stop in crew_stops],
        "aircraft_changes": [stop.changes_aircraft for stop in crew_stops],
        "aircraft_used": [1 - tail.end.first for tail in v.aircraft],
        "crews_used": [1 - crew.end.first for crew in v.crews],
        "workload_spread": [_workload_spread(v)],
        "changes": list(_changes(v, reference or CrewPlan())),
    }
    found = {name: Expression(sum(terms, v.false)) for name, terms in counted.items()}
    return {"cost": priced(_charges(v, ferries)), **found}


def _price(unit: Aircraft | Crew, leg: CrewLeg, minutes: int) -> float:
    if isinstance(unit, Aircraft):
        return leg.aircraft_costs.get(unit.id, unit.fleet.cost_per_hour * minutes / 60)
    return leg.crew_costs.get(unit.id, unit.given.cost_per_hour * minutes / 60)


def _charges(v: Variables, ferries: list[Term]) -> Iterator[tuple[float, Term]]:
    rules = v.problem.rules
    units: list[Aircraft | Crew] = [*v.aircraft, *v.crews]
    for unit in units:
        for stop in unit.stops:
            for choice, operates in stop.operates.items():
                yield _price(unit, choice.given, choice.minutes), operates
            if isinstance(unit, Crew):
                yield rules.deadhead_cost, stop.rides
            elif stop.checked is not None:
                yield unit.fleet.check_cost, stop.checked
    for ferry in ferries:
        yield rules.ferry_cost, ferry
    # A hidden ferry costs at least as much as the cheapest.
    cheapest = (
        sum(min(_price(unit, leg, leg.duration_minutes) for unit in side) for side in v.sides)
        for leg in v.problem.positioning
    )
    yield min(cheapest, default=0), ferries[0]


def _workload_spread(v: Variables) -> Term:
    if not v.crews:
        return 0
    most, least = v.number(0, 10**9), v.number(0, 10**9)
    v.model.add_max_equality(most, [crew.workload for crew in v.crews])
    v.model.add_min_equality(least, [crew.workload for crew in v.crews])
    return most - least


def _changes(v: Variables, reference: CrewPlan) -> Iterator[Term]:
    former = {entry.flight: entry for entry in reference.flights}
    for flight, leg in zip(v.problem.flights, v.flights, strict=True):
        entry = former.get(flight.id)
        both = (v.aircraft, entry and entry.aircraft), (v.crews, entry and entry.crew)
        sides = [(side, id_) for side, id_ in both if side]
        if not any(id_ for _, id_ in sides):
            yield leg.flown
            continue
        changed = v.flag()
        for side, id_ in sides:
            kept = [on for u in side if u.id == id_ for on in leg.stops[u].operates.values()]
            v.model.add(changed + sum(kept) >= 1)
        yield changed
