"""Input errors that field types cannot catch, and warnings."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from airopt.documents.base import MOST_ITEMS, Note
from airopt.documents.doubts import flight_warnings
from airopt.documents.faults import Fault, duplicate_ids, fault, suggestion
from airopt.documents.phrases import listed
from airopt.duty.validation import clock_warnings, duty_faults, duty_warnings
from airopt.problems.crew_pairing.schema import CrewPairingProblem

MAX_DAYS = 400


def faults(problem: CrewPairingProblem) -> Iterator[Fault]:
    yield from duplicate_ids("flights", "flight", (each.id for each in problem.flights))
    yield from _flight_faults(problem)
    yield from _base_faults(problem)
    if problem.rules.duty.preset or problem.rules.duty.min_rest_minutes is not None:
        yield from duty_faults(problem.rules.duty)
    else:
        message = (
            "Give rules.duty.preset (faa-117 or easa-ftl), or your own rules.duty.min_rest_minutes "
            "and limits: a pairing is cut into duties by its rests."
        )
        yield fault(("rules", "duty", "min_rest_minutes"), message)
    for row, (before, price) in enumerate(pairwise(problem.contract.gaps), start=1):
        if price.from_minutes <= before.from_minutes:
            message = (
                f"The gap price from {price.from_minutes:,} minutes follows the one from "
                f"{before.from_minutes:,}. List them by rising from_minutes."
            )
            yield fault(("pay", "gaps", row, "from_minutes"), message)


def _flight_faults(problem: CrewPairingProblem) -> Iterator[Fault]:
    minute = problem.clock.minute
    first = min(problem.flights, key=lambda each: minute(each.departure), default=None)
    for row, flight in enumerate(problem.flights):
        if minute(flight.arrival) <= minute(flight.departure):
            message = f"Flight {flight.id!r} must arrive after it departs."
            yield fault(("flights", row, "arrival"), message)
        elif first and minute(flight.arrival) - minute(first.departure) > MAX_DAYS * 1440:
            message = (
                f"Flight {flight.id!r} arrives more than {MAX_DAYS} days after {first.id!r} "
                "departs, which is the limit. Check their dates."
            )
            yield fault(("flights", row, "arrival"), message)


def _airports(problem: CrewPairingProblem) -> set[str]:
    return {code for each in problem.flights for code in (each.origin, each.destination)}


def _base_faults(problem: CrewPairingProblem) -> Iterator[Fault]:
    if not problem.bases:
        yield fault(("bases",), "List at least one base: every pairing starts and ends at one.")
    airports, seen = _airports(problem), set()
    none_served = airports and airports.isdisjoint(base.airport for base in problem.bases)
    for row, base in enumerate(problem.bases):
        if base.airport in seen:
            yield fault(("bases", row, "airport"), f"Base {base.airport!r} is listed twice.")
        elif none_served:
            message = f"No flight leaves or reaches base {base.airport!r}, or any other base."
            yield fault(("bases", row, "airport"), message + suggestion(base.airport, airports))
        seen.add(base.airport)


def warnings(problem: CrewPairingProblem) -> list[Note]:
    duty, bases = problem.rules.duty, [base.airport for base in problem.bases]
    unzoned = [(base.airport, base.airport) for base in problem.bases if not base.timezone]
    departures = [each.departure for each in problem.flights]
    return [
        *flight_warnings(problem.flights, problem, bases),
        *duty_warnings(duty),
        *clock_warnings(duty, problem.timezone, unzoned, departures),
        *_unserved(problem),
        *_pay_warnings(problem),
    ]


def _unserved(problem: CrewPairingProblem) -> Iterator[Note]:
    airports = _airports(problem)
    for code, what, named in (
        ("base_unserved", "bases", [base.airport for base in problem.bases]),
        ("hotel_unserved", "airports of hotel_costs", list(problem.contract.hotel_costs)),
    ):
        if idle := [each for each in named if each not in airports]:
            message = f"No flight leaves or reaches these {what}: {listed(map(repr, idle), 6)}."
            yield Note(code=code, message=message, items=idle[:MOST_ITEMS])


def _pay_warnings(problem: CrewPairingProblem) -> Iterator[Note]:
    pay = problem.contract
    guarantees = ("min_duty_credit_minutes", "duty_share", "away_share")
    if not pay.cost_per_hour and (given := [name for name in guarantees if getattr(pay, name)]):
        message = f"Without pay.cost_per_hour, paid time costs nothing, despite {listed(given)}."
        yield Note(code="pay_unpriced", message=message, items=given)


def model_size(problem: CrewPairingProblem) -> int:
    """Pairs of an arrival and a departure at one airport on one date."""
    landing = Counter((each.destination, each.arrival.date()) for each in problem.flights)
    return sum(landing[each.origin, each.departure.date()] for each in problem.flights)
