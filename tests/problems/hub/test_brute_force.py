import random
from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from airopt.problems.hub import HUB
from airopt.problems.hub.solver.relaxation.seat_cuts import least_cover_cost
from tests.oracle import assert_matches_brute_force, objectives
from tests.problems.hub import brute_force
from tests.problems.hub.problems import BOTH, aircraft, airport, market, solve, values

NAMES = ["airline_cost", "passenger_cost"]
LINES = [{"intercept_hours": 30, "slope_hours": -9}, {"intercept_hours": 12, "slope_hours": -2.5}]


def tiny_problem(seed):
    rng = random.Random(seed)
    round_trips, home = rng.random() < 0.6, rng.random() < 0.3
    ids = ["A", "B", "C", "D"][: rng.choice([3, 4]) if round_trips else 3]
    places = [(rng.uniform(-9, 9), rng.uniform(-9, 9), rng.choice([0, 5, 40])) for _ in ids]
    routes = list(permutations(ids + ["Home"] * home, 2))
    return {
        "airports": [
            airport(id_, east, latitude=north, value_of_time=value)
            for id_, (north, east, value) in zip(ids, places, strict=True)
        ]
        + [{"id": "Home", "value_of_time": 25}] * home,
        "home_market": "Home" if home else None,
        "candidates": rng.sample(ids, rng.randint(1, 3)),
        "demand": [
            market(*ends, rng.choice([0, 12.5, 40, 65, 90]), min_frequency=rng.choice([0, 0, 0, 2]))
            for ends in rng.sample(routes, rng.randint(1, 5))
        ],
        "fleet": [
            aircraft(
                f"T{seats}",
                seats,
                range_km=rng.choice([1200, 4000, 4000]),
                cost_per_seat_km=rng.uniform(0.03, 0.12),
                hours_per_aircraft=rng.choice([5, 14]),
                owned=rng.randint(0, 2),
                price=rng.choice([None, 0, 3000, 40_000]),
            )
            for seats in rng.sample([50, 70, 120], rng.choice([1, 2, 2]))
        ],
        "rules": {
            "period_hours": 168,
            "round_trips": round_trips,
            "min_load_factor": rng.choice([0.3, 0.45, 0.7] if round_trips else [0.45, 0.7]),
            "competitive_frequency": rng.random() < 0.3,
            "schedule_delay": rng.choice([[], [], LINES]),
        },
    }


def busy_problem(seed):
    """Two spokes with dozens of flights, so that cuts, narrowed ranges and chords all matter."""
    problem, rng = tiny_problem(seed), random.Random(seed)
    problem["demand"] = [
        market(*ends, rng.randint(200, 380)) for ends in permutations(["A", "B", "C"], 2)
    ]
    problem["candidates"] = [rng.choice(["A", "B", "C"])]
    problem["rules"] |= {"round_trips": True, "min_load_factor": 0.6, "schedule_delay": []}
    for each in problem["fleet"]:
        each["hours_per_aircraft"] *= 3
    return problem


def outcomes_by_hub(problem):
    return {hub: list(brute_force.outcomes(problem, hub)) for hub in problem["candidates"]}


@settings(max_examples=45)
@given(st.integers(0, 10**9), objectives(NAMES))
def test_every_mode_agrees_with_brute_force(seed, objective):
    problem = tiny_problem(seed)
    outcomes = [each for found in outcomes_by_hub(problem).values() for each in found]
    assert_matches_brute_force(HUB, objective, solve(problem, objective), outcomes)


@settings(max_examples=10)
@given(st.integers(0, 10**9), objectives(NAMES).filter(lambda each: each["mode"] != "pareto"))
def test_busy_spokes_agree_with_brute_force(seed, objective):
    problem = busy_problem(seed)
    outcomes = brute_force.outcomes(problem, problem["candidates"][0])
    assert_matches_brute_force(HUB, objective, solve(problem, objective), outcomes)


@given(
    st.lists(st.tuples(st.integers(5, 40), st.integers(1, 50)), min_size=1, max_size=3),
    st.integers(0, 90),
)
def test_a_seat_cut_never_asks_more_than_the_cheapest_whole_flights(types, wanted):
    seats, prices = np.array(types).T
    plans = np.array(list(product(*(range(wanted // size + 2) for size in seats))))
    cheapest = (plans @ prices)[plans @ seats >= wanted].min()
    base = int((prices / seats).argmin())
    (bound,) = least_cover_cost(seats, prices[None].astype(float), np.array([wanted]), base)
    assert wanted * prices[base] / seats[base] - 1e-9 <= bound <= cheapest + 1e-9


@settings(max_examples=12)
@given(st.integers(0, 10**9), st.sampled_from(["lexicographic", "weighted"]))
def test_each_candidates_result_agrees_with_brute_force(seed, mode):
    def standing(costs):
        if mode == "weighted":
            return [sum(costs.values())]
        return [float(f"{costs[name]:.10g}") for name in NAMES]

    problem = tiny_problem(seed)
    solution, outcomes = solve(problem, {"mode": mode, "terms": BOTH}), outcomes_by_hub(problem)
    results = solution.kpis.candidates if solution.kpis else []
    assert len(results) == (len(outcomes) if any(outcomes.values()) else 0)
    for result in results:
        assert result.proved
        if best := min(map(standing, outcomes[result.hub]), default=None):
            assert standing(values(result)) == pytest.approx(best, rel=2e-6, abs=1e-6)
        else:
            assert result.status == "infeasible"
            assert result.conflict
