"""A plan's objective values and KPIs."""

from itertools import pairwise
from math import fsum

from airopt.problems.crew.check.reading import Reading
from airopt.problems.crew.plan import CrewKpis, CrewPlan

OBJECTIVES = (
    "uncovered",
    "cost",
    "ferries",
    "deadheads",
    "aircraft_changes",
    "aircraft_used",
    "crews_used",
    "workload_spread",
    "changes",
)


def objectives_of(kpis: CrewKpis) -> dict[str, float]:
    return {name: value for name in OBJECTIVES if (value := getattr(kpis, name)) is not None}


def kpis_of(reading: Reading, reference: CrewPlan | None) -> CrewKpis:
    legs, rosters = reading.legs, reading.rosters
    covered = len({leg.flight.id for leg in legs if leg.flight})
    ferries = [leg.minutes for leg in legs if leg.flight is None]
    deadheads = sum(len(leg.planned.deadheads) for leg in legs)
    costs = {
        **_flying_costs(reading),
        "ferry_cost": len(ferries) * reading.problem.rules.ferry_cost,
        "deadhead_cost": deadheads * reading.problem.rules.deadhead_cost,
        "check_cost": _check_cost(reading),
    }
    flown = sum(leg.minutes for leg in legs)
    workloads = [sum(leg.minutes for leg in own if leg.crew == c) for c, own in rosters.items()]
    duties = [duty for crew in reading.problem.crews for duty in reading.duties(crew)]
    tails, crews = sum(map(bool, reading.routes.values())), sum(map(bool, rosters.values()))
    return CrewKpis(
        flights=len(reading.flights),
        covered=covered,
        uncovered=len(reading.flights) - covered,
        cost=fsum(costs.values()),
        **costs,
        ferries=len(ferries),
        ferry_minutes=sum(ferries),
        deadheads=deadheads,
        checks=len(reading.plan.checks),
        aircraft_changes=sum(
            a.aircraft != b.aircraft for own in rosters.values() for a, b in pairwise(own)
        ),
        aircraft_used=tails,
        crews_used=crews,
        flight_minutes=flown,
        mean_aircraft_minutes=round(flown / tails, 1) if tails else 0,
        mean_crew_minutes=round(sum(workloads) / crews, 1) if crews else 0,
        workload_spread=max(workloads, default=0) - min(workloads, default=0),
        duties=len(duties),
        longest_duty_minutes=max((duty.release - duty.report for duty in duties), default=0),
        changes=_changes(reading, reference) if reference is not None else None,
    )


def _flying_costs(reading: Reading) -> dict[str, float]:
    aircraft, crews = [], []
    for leg in reading.legs:
        if tail := reading.aircraft.get(leg.aircraft or ""):
            hourly = reading.fleets[tail.fleet].cost_per_hour * leg.minutes / 60
            aircraft.append(leg.listed.aircraft_costs.get(tail.id, hourly))
        if crew := reading.crews.get(leg.crew or ""):
            crews.append(leg.listed.crew_costs.get(crew.id, crew.cost_per_hour * leg.minutes / 60))
    return {"aircraft_cost": fsum(aircraft), "crew_cost": fsum(crews)}


def _check_cost(reading: Reading) -> float:
    tails = (reading.aircraft.get(check.aircraft) for check in reading.plan.checks)
    return fsum(reading.fleets[tail.fleet].check_cost for tail in tails if tail)


def _changes(reading: Reading, reference: CrewPlan) -> int:
    """A flight that a plan does not cover has no aircraft and no crew in it."""
    tails, crews = bool(reading.aircraft), bool(reading.crews)
    before, now = (
        {e.flight: (e.aircraft if tails else None, e.crew if crews else None) for e in plan.flights}
        for plan in (reference, reading.plan)
    )
    nobody = (None, None)
    return sum(before.get(id_, nobody) != now.get(id_, nobody) for id_ in reading.flights)
