import pytest

import airopt
from airopt.problems.hub import HUB
from tests.problems.hub.problems import BOTH, aircraft, codes, line, market, solve, values


def with_airport(**row):
    return {"airports": [*line()["airports"], row]}


@pytest.mark.parametrize(
    ("changes", "pointer", "words"),
    [
        (with_airport(id="SDA"), "/airports/3/id", "retired IATA code. Use 'BGW'"),
        (with_airport(id="ZZ9"), "/airports/3/id", "unknown or retired"),
        (with_airport(id="lhr"), "/airports/3/id", "Did you mean 'LHR'"),
        (with_airport(id="LHR", latitude=51), "/airports/3/longitude", "both coordinates"),
        (with_airport(id="X", latitude=91, longitude=0), "/airports/3/latitude", "90"),
        (with_airport(id="Mid", latitude=1, longitude=1), "/airports/3/id", "twice"),
        (with_airport(id="LHR", gdp=1e12), "/airports/3/employed", "go together"),
        (with_airport(id="LHR", gdp=1e12, value_of_time=3), "/airports/3/gdp", "both"),
        (with_airport(id="LHR", gdp=1e20, employed=1), "/airports/3/gdp", "limit"),
        ({"candidates": []}, "/candidates", "empty"),
        ({"candidates": ["Mud"]}, "/candidates/0", "Did you mean 'Mid'"),
        ({"candidates": ["Mid", "Mid"]}, "/candidates/1", "twice"),
        ({"home_market": "Mid"}, "/candidates/0", "home market"),
        ({"home_market": "Home"}, "/home_market", "not listed"),
        ({"demand": [market("West", "Far", 1)]}, "/demand/0/destination", "not listed"),
        ({"demand": [market("West", "West", 1)]}, "/demand/0/destination", "where it starts"),
        ({"demand": [market("West", "Mid", 1)] * 2}, "/demand/1", "twice"),
        ({"fleet": []}, "/fleet", "empty"),
        ({"fleet": [aircraft(seats=0)]}, "/fleet/0/seats", "'jet'"),
        ({"scenarios": [{"id": "x"}]}, "/scenarios/0", "either demand or demand_factor"),
        (
            {"scenarios": [{"id": "x", "demand": [market("Far", "Mid", 1)]}]},
            "/scenarios/0/demand/0/origin",
            "not listed",
        ),
        ({"rules": {"min_load_factor": 0}}, "/rules/min_load_factor", "greater than 0"),
        ({"rules": {"min_load_factor": 1e-12}}, "/rules/min_load_factor", "would allow over"),
        (
            {"rules": {"schedule_delay": [{"intercept_hours": 1, "slope_hours": 1}]}},
            "/rules/schedule_delay/0/slope_hours",
            "less than or equal to 0",
        ),
    ],
)
def test_bad_input_is_refused_with_its_place_and_cause(changes, pointer, words):
    with pytest.raises(airopt.InputError) as refusal:
        airopt.check(HUB, line(**changes))
    assert [each.pointer for each in refusal.value.faults] == ["/problem" + pointer]
    assert words in refusal.value.faults[0].message


def test_passenger_cost_needs_a_value_of_time_but_the_default_objective_does_not():
    problem = line()
    problem["airports"][0]["value_of_time"] = None
    with pytest.raises(airopt.InputError, match="'West' has no value of time"):
        solve(problem, {"terms": BOTH})
    assert list(values(solve(problem))) == ["airline_cost"]


def test_doubtful_fleets_get_a_warning():
    problem = line(fleet=[aircraft(), aircraft("ghost", owned=0, hours_per_aircraft=9000)])
    assert codes(airopt.check(HUB, problem).warnings) == ["hours_exceed_period", "type_unavailable"]


def test_an_airport_at_zero_zero_is_warned_of():
    problem = line()
    problem["airports"][1]["longitude"] = 0
    assert codes(airopt.check(HUB, problem).warnings) == ["zero_position"]
