"""What is wrong with a problem beyond the types of its fields."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from airopt.documents.base import Note
from airopt.documents.faults import Fault, Path, duplicate_ids, fault, unknown_ids
from airopt.documents.places import position_faults, position_warnings
from airopt.documents.request import Request
from airopt.problems.hub.schema import HubAirport, HubMarket, HubProblem
from airopt.problems.hub.validation.ranges import Ranges

MAX_FLIGHTS_ON_A_LEG = 10**8
MAX_VALUE_OF_TIME = 1e9


def faults(problem: HubProblem) -> Iterator[Fault]:
    known = dict.fromkeys(airport.id for airport in problem.airports)
    for table in ("airports", "candidates", "demand", "fleet"):
        if not getattr(problem, table):
            yield fault((table,), f"{table} is empty; it needs at least one row.")
    yield from duplicate_ids("airports", "airport", (each.id for each in problem.airports))
    yield from duplicate_ids("fleet", "fleet type", (each.id for each in problem.fleet))
    yield from duplicate_ids("scenarios", "scenario", (each.id for each in problem.scenarios))
    for row, airport in enumerate(problem.airports):
        needed = airport.id != problem.home_market
        yield from position_faults(("airports", row), "airport", airport, needed)
        yield from _value_of_time_faults(("airports", row), airport)
    yield from unknown_ids(("home_market",), "home_market", "airport", problem.home_market, known)
    yield from _candidate_faults(problem, known)
    yield from _scenario_faults(problem)
    for path, demand in _demands(problem):
        yield from _market_faults(path, demand, known)
    yield from _flight_count_faults(problem)


def _demands(problem: HubProblem) -> Iterator[tuple[Path, Sequence[HubMarket]]]:
    yield ("demand",), problem.demand
    for row, scenario in enumerate(problem.scenarios):
        yield ("scenarios", row, "demand"), scenario.demand


def _value_of_time_faults(path: Path, airport: HubAirport) -> Iterator[Fault]:
    owner = f"Airport {airport.id!r}"
    if airport.value_of_time is not None and airport.gdp is not None:
        yield fault((*path, "gdp"), f"{owner} has both value_of_time and gdp. Give one of them.")
    elif (airport.gdp is None) != (airport.employed is None):
        absent = "gdp" if airport.gdp is None else "employed"
        yield fault((*path, absent), f"{owner} has no {absent}; gdp and employed go together.")
    elif (value := airport.hourly_value or 0) > MAX_VALUE_OF_TIME:
        message = f"{owner}: gdp gives {value:.3g} an hour; the limit is {MAX_VALUE_OF_TIME:,.0f}."
        yield fault((*path, "gdp"), message)


def _candidate_faults(problem: HubProblem, known: Collection[str]) -> Iterator[Fault]:
    yield from unknown_ids(("candidates",), "candidates", "airport", problem.candidates, known)
    for row, id_ in enumerate(problem.candidates):
        if id_ in problem.candidates[:row]:
            yield fault(("candidates", row), f"Candidate {id_!r} is listed twice.")
        elif id_ == problem.home_market:
            message = f"Candidate {id_!r} is the home market, which only stands for the chosen hub."
            yield fault(("candidates", row), message)


def _scenario_faults(problem: HubProblem) -> Iterator[Fault]:
    for row, scenario in enumerate(problem.scenarios):
        if bool(scenario.demand) == (scenario.demand_factor is not None):
            message = f"Scenario {scenario.id!r} needs either demand or demand_factor"
            yield fault(("scenarios", row), message + (", not both." if scenario.demand else "."))


def _market_faults(
    path: Path, demand: Sequence[HubMarket], known: Collection[str]
) -> Iterator[Fault]:
    seen = set()
    for row, market in enumerate(demand):
        ends = origin, destination = market.origin, market.destination
        if origin not in known or destination not in known:
            owner = _named(market)
            yield from unknown_ids((*path, row, "origin"), owner, "airport", origin, known)
            yield from unknown_ids(
                (*path, row, "destination"), owner, "airport", destination, known
            )
        elif origin == destination:
            yield fault((*path, row, "destination"), f"{_named(market)} ends where it starts.")
        elif ends in seen:
            yield fault((*path, row), f"{_named(market)} is listed twice.")
        seen.add(ends)


def _named(market: HubMarket) -> str:
    return f"Demand {market.origin!r} to {market.destination!r}"


def _flight_count_faults(problem: HubProblem) -> Iterator[Fault]:
    factors = (each.demand_factor or 0 for each in problem.scenarios)
    growth = max(1.0, max(factors, default=0))
    load_factor = problem.rules.min_load_factor
    seats = min((each.seats for each in problem.fleet), default=1)
    for path, demand in _demands(problem):
        traffic: Counter[Any] = Counter()
        for market in demand:
            traffic[market.origin] += round(market.passengers)
            traffic[market.destination] += round(market.passengers)
        for airport, passengers in traffic.most_common(1):
            most = max(1, passengers) * (growth if path == ("demand",) else 1)
            if most > MAX_FLIGHTS_ON_A_LEG * load_factor * seats:
                yield fault(
                    ("rules", "min_load_factor"),
                    f"At a load factor of {load_factor:g}, the {most:,.0f} passengers of "
                    f"{airport!r} would allow over {MAX_FLIGHTS_ON_A_LEG:,} flights of {seats} "
                    "seats. Raise min_load_factor, or plan a shorter period.",
                )
                return


def unvalued_markets(problem: HubProblem) -> Iterator[tuple[Path, HubMarket]]:
    """Markets whose passengers have no value of time, of their own or from their origin."""
    unvalued = {airport.id for airport in problem.airports if airport.hourly_value is None}
    for path, demand in _demands(problem) if unvalued else ():
        for row, market in enumerate(demand):
            if market.origin in unvalued and market.value_of_time is None and market.passengers:
                yield (*path, row), market


def request_faults(request: Request[HubProblem, Any]) -> Iterator[Fault]:
    if not any(term.name == "passenger_cost" for term in request.objective.terms):
        return
    rows = {airport.id: row for row, airport in enumerate(request.problem.airports)}
    for origin in dict.fromkeys(market.origin for _, market in unvalued_markets(request.problem)):
        yield fault(
            ("problem", "airports", rows[origin], "value_of_time"),
            f"Airport {origin!r} has no value of time, which passenger_cost needs. Give it "
            "value_of_time, or gdp and employed, or give each market from it a value_of_time.",
        )


def model_size(problem: HubProblem) -> int:
    """Every candidate is weighed against every market, in every scenario."""
    rows = sum(len(each.demand or problem.demand) for each in problem.scenarios)
    flights = 2 * len(problem.airports) * len(problem.fleet) * (1 + len(problem.scenarios))
    return len(problem.candidates) * (len(problem.demand) + rows + flights)


def warnings(problem: HubProblem) -> Iterator[Note]:
    yield from Ranges(problem).warnings()
    yield from position_warnings([a for a in problem.airports if a.id != problem.home_market])
    period = problem.rules.period_hours
    for each in problem.fleet:
        if each.hours_per_aircraft > period:
            message = (
                f"One {each.id} aircraft flies {each.hours_per_aircraft:,g} hours, but the period "
                f"has only {period:,g}."
            )
            yield Note(code="hours_exceed_period", message=message, items=[each.id])
        if not each.available:
            message = f"Type {each.id} is not owned and has no price, so it cannot be used."
            yield Note(code="type_unavailable", message=message, items=[each.id])
    origins = list(dict.fromkeys(market.origin for _, market in unvalued_markets(problem)))
    if origins and any(airport.hourly_value is not None for airport in problem.airports):
        message = f"{origins[0]} has no value of time, so passenger_cost is not counted."
        yield Note(code="no_value_of_time", message=message, items=origins)
