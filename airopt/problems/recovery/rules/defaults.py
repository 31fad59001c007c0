"""What fills in the prices and limits that a request leaves out."""

from dataclasses import dataclass

from airopt.problems.recovery.schema import RecoveryFlight, RecoveryProblem, RecoveryRules

MAX_DELAY_MINUTES = 240  # beyond a flight's least delay
FERRY_MINUTES_AFTER_THE_DAY = 720


@dataclass(frozen=True)
class Prices:
    passenger_delay: float = 0
    passenger_cancel: float = 0
    spill: float = 0
    fleet_change: float = 0
    swap: float = 0
    ferry: float = 0
    shortfall: float = 0
    missed_passenger: float = 0
    passengers: int = 0  # assumed, in its prices, for a flight that gives none


STANDARD_PRICES = Prices(
    passenger_delay=1,
    passenger_cancel=300,
    spill=300,
    fleet_change=500,
    swap=100,
    ferry=5000,
    shortfall=10_000,
    missed_passenger=300,
    passengers=100,
)


def prices_of(problem: RecoveryProblem) -> Prices:
    rules = problem.rules
    general = {
        "passenger_delay": rules.passenger_delay_cost,
        "passenger_cancel": rules.passenger_cancel_cost,
        "spill": rules.spill_cost,
        "fleet_change": rules.fleet_change_cost,
        "swap": rules.swap_cost,
        "ferry": rules.ferry_cost,
    }
    every_price = [
        *general.values(),
        *(each.delay_cost_per_minute for each in problem.flights),
        *(each.cancel_cost for each in problem.flights),
        *(each.cost_per_hour for each in problem.fleets),
        *(each.shortfall_cost for each in problem.end_positions),
        *(each.missed_cost for each in problem.connections),
        *(each.replacement_cost for each in problem.duties),
    ]
    if all(each is None for each in every_price):
        return STANDARD_PRICES
    return Prices(**{name: price or 0 for name, price in general.items()}, passengers=0)


def max_delay(flight: RecoveryFlight, rules: RecoveryRules) -> int:
    if flight.max_delay_minutes is not None:
        return flight.max_delay_minutes
    if rules.max_delay_minutes is not None:
        return rules.max_delay_minutes
    return flight.min_delay_minutes + MAX_DELAY_MINUTES
