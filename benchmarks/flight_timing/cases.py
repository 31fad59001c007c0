"""The flight-timing targets. `findings.py` runs every size of the paper and every New York day."""

import airopt
from airopt.problems.flight_timing.generate import (
    PAPER_OPTIMA,
    HubSize,
    coordinated_days,
    hub_day,
    shuttle_days,
)
from benchmarks.case import Case, public_case
from benchmarks.flight_timing import new_york
from benchmarks.flight_timing.baseline import paper_formulation

LARGEST = max(PAPER_OPTIMA)
THREE_TIMES_LARGEST = HubSize(flights=150, airlines=8, aircraft=85, routes=40)
FEWEST_AIRCRAFT = {"objective": {"terms": [{"name": "aircraft_used"}]}}


def scaled(factor):
    return coordinated_days(days=factor)


def _proved(seconds, value=None):
    return lambda r: r.proved and r.seconds <= seconds and value in (None, r.values[0])


def _new_york(days):
    """The seed picks the airport."""
    return lambda seed, data: new_york.request(
        new_york.read_departures(data), new_york.AIRPORTS[seed % 3], days
    )


def _scarce_aircraft(seed, _data):
    options = {"time_limit_seconds": 10, "relative_gap": 0.02, "seed": seed}
    return shuttle_days(seed=seed) | {"options": options}


CASES = [
    Case(
        "paper's example 1",
        lambda seed, _: airopt.example("flight-timing", "paper-1") | {"options": {"seed": seed}},
        "128, proved in 1 s",
        _proved(1, 128),
    ),
    Case(
        "50 flights, generated",
        lambda seed, _: hub_day(LARGEST, seed),
        "44, proved in 1 s",
        _proved(1, 44),
        baseline_name="paper's formulation",
        baseline=paper_formulation,
    ),
    Case(
        "150 flights, generated",
        lambda seed, _: hub_day(THREE_TIMES_LARGEST, seed),
        "proved in 20 s",
        _proved(20),
    ),
    Case(
        "Newark, a day",
        public_case("flight-timing-newark"),
        "683, proved in 2 s",
        _proved(2, 683),
        needs_data=True,
    ),
    Case(
        "each New York airport, a Monday",
        _new_york(new_york.WEEK[:1]),
        "proved in 2 s",
        _proved(2),
        needs_data=True,
    ),
    Case(
        "each New York airport, a week",
        _new_york(new_york.WEEK),
        "proved in 30 s and 2 GB",
        lambda result: _proved(30)(result) and result.peak_mb < 2000,
        needs_data=True,
    ),
    Case(
        "180 turnarounds, generated",
        lambda seed, _: coordinated_days(seed=seed, turnarounds=True),
        seeds=1,
    ),
    Case(
        "LaGuardia, a front",
        lambda seed, _: (
            airopt.example("flight-timing", "laguardia-front") | {"options": {"seed": seed}}
        ),
        seeds=1,
    ),
    Case(
        "50 requests for 15 aircraft, generated",
        _scarce_aircraft,
        "within 2% in 10 s",
        lambda result: result.gap is not None and result.gap <= 0.02 and result.seconds <= 10,
        seeds=5,
    ),
    # These two show what `assignment` and `packing` are worth.
    Case(
        "fewest aircraft for 50 flights, generated",
        lambda seed, _: hub_day(LARGEST, seed) | FEWEST_AIRCRAFT,
    ),
    Case(
        "fewest aircraft for 50 requests, generated",
        lambda seed, _: shuttle_days(seed=seed) | FEWEST_AIRCRAFT,
        seeds=1,
    ),
]
