import pytest

import airopt
from airopt.problems.hub import HUB
from tests.problems.hub.problems import (
    DEGREE_KM,
    aircraft,
    airport,
    codes,
    legs,
    line,
    market,
    round_trips,
    values,
)

PLAN = round_trips(West=3, East=3)
ONE_WAY = {"hub": "Mid", "legs": legs(("West", "Mid", "jet", 3), ("Mid", "East", "jet", 4))}


def judge(problem, plan):
    return airopt.check(HUB, problem, plan)


def broken(problem, plan):
    return set(codes(judge(problem, plan).violations))


def test_airline_cost_is_seat_km_plus_purchases():
    """Twelve flights of 1,112 km take 16.7 hours: four aircraft of 5 hours, three of them new."""
    result = judge(line(fleet=[aircraft(hours_per_aircraft=5, price=1000)]), PLAN)
    assert result.valid
    assert values(result)["airline_cost"] == pytest.approx(12 * 100 * 10 * DEGREE_KM * 0.1 + 3000)
    assert (result.kpis.aircraft_needed, result.kpis.aircraft_purchased) == (4, 3)
    assert result.kpis.load_factor == pytest.approx(500 / 1200)


def test_passengers_wait_for_the_rarer_leg():
    result = judge(line(rules={"round_trips": False}), ONE_WAY)
    assert result.valid
    assert values(result)["passenger_cost"] == pytest.approx(250 * 10 * 8760 / (4 * 3))


def test_a_hub_off_the_route_costs_its_detour():
    """West to Mid by way of East is 30 degrees in place of 10."""
    problem = line(candidates=["East"], demand=[market("West", "Mid", 250, value_of_time=2)])
    kpis = judge(problem, round_trips("East", West=3, Mid=3)).kpis
    assert kpis.detour_cost == pytest.approx(250 * 2 * 20 * DEGREE_KM / 800)


@pytest.mark.parametrize(("flights", "hours"), [(3, 974), (11, 74.73), (200, 0)])
def test_delay_lines_give_the_largest_of_them_and_zero(flights, hours):
    lines = [(1340, -122), (81, -0.57)]
    rules = {"schedule_delay": [{"intercept_hours": a, "slope_hours": b} for a, b in lines]}
    kpis = judge(line(rules=rules), round_trips(West=flights, East=flights)).kpis
    assert kpis.mean_schedule_delay_hours == pytest.approx(hours)


def test_gdp_gives_the_value_of_time():
    problem = line()
    problem["airports"][0] = airport("West", -10, value_of_time=None, gdp=2920e4, employed=1000)
    assert values(judge(problem, PLAN)) == pytest.approx(values(judge(line(), PLAN)))


def test_without_a_value_of_time_there_is_no_passenger_cost():
    problem = line()
    problem["airports"][0]["value_of_time"] = None
    result = judge(problem, PLAN)
    assert list(values(result)) == ["airline_cost"]
    assert codes(result.warnings) == ["no_value_of_time"]


def test_the_home_market_is_wherever_the_hub_is():
    problem = line(
        home_market="Home", demand=[market("Home", "East", 90), market("Home", "Mid", 7)]
    )
    problem["airports"].append({"id": "Home", "value_of_time": 1})
    result = judge(problem, round_trips(East=1))
    assert result.valid
    assert result.kpis.passengers == 90


@pytest.mark.parametrize(
    ("changes", "plan", "code"),
    [
        ({}, round_trips("West", East=3), "not_a_candidate"),
        ({}, round_trips("Nowhere", East=3), "not_a_candidate"),
        ({}, round_trips(West=3, East=2), "too_few_seats"),
        ({}, {"hub": "Mid"}, "too_few_seats"),
        ({"fleet": [aircraft(range_km=1111)]}, PLAN, "out_of_range"),
        ({}, ONE_WAY, "unbalanced_spoke"),
        ({}, round_trips(West=7, East=3), "low_load_factor"),
        ({"demand": [market("West", "East", 250, min_frequency=4)]}, PLAN, "low_frequency"),
        ({"fleet": [aircraft(hours_per_aircraft=16)]}, PLAN, "too_few_aircraft"),
        ({}, {**PLAN, "fleet": [{"fleet": "jet", "needed": 2}]}, "wrong_fleet_count"),
        ({}, {**PLAN, "fleet": [{"fleet": "jet", "purchased": 1}]}, "wrong_fleet_count"),
        ({}, {**PLAN, "fleet": [{"fleet": "jet"}] * 2}, "repeated_fleet"),
        ({}, {**PLAN, "fleet": [{"fleet": "glider"}]}, "unknown_fleet"),
    ],
)
def test_each_broken_rule_is_named(changes, plan, code):
    assert broken(line(**changes), plan) == {code}


@pytest.mark.parametrize(
    ("leg", "code"),
    [
        (("Mid", "Atlantis", "jet", 1), "unknown_airport"),
        (("Mid", "East", "glider", 1), "unknown_fleet"),
        (("West", "East", "jet", 1), "not_a_spoke"),
        (("Mid", "Mid", "jet", 1), "not_a_spoke"),
        (("Mid", "East", "jet", 0), "repeated_leg"),
    ],
)
def test_a_leg_that_fits_nowhere_is_a_violation(leg, code):
    assert broken(line(), {"hub": "Mid", "legs": PLAN["legs"] + legs(leg)}) == {code}


def test_a_load_factor_exactly_at_the_minimum_is_allowed():
    assert judge(line(demand=[market("West", "East", 120)]), PLAN).valid


def test_a_thin_spoke_may_have_its_required_flights_and_no_more():
    problem = line(demand=[market("West", "East", 5, min_frequency=3)])
    assert judge(problem, PLAN).valid
    assert broken(problem, round_trips(West=4, East=3)) == {"low_load_factor"}


def test_competitive_frequency_counts_in_the_largest_aircraft():
    problem = line(fleet=[aircraft(), aircraft("big", 120)], rules={"competitive_frequency": True})
    violations = judge(problem, round_trips(West=2, East=3)).violations
    assert any("minimum of 3" in each.message for each in violations)
