import threading

import pytest

import airopt
from airopt.problems.hub import HUB
from airopt.problems.hub.generate import continent, europe, paper
from tests.problems.hub.problems import (
    BOTH,
    aircraft,
    codes,
    line,
    market,
    round_trips,
    solve,
    values,
)

CHEAPEST = {"terms": BOTH[:1]}


def flights(plan):
    return {(leg.origin, leg.destination, leg.fleet): leg.flights for leg in plan.legs}


def test_the_airline_flies_as_little_and_passengers_want_as_much_as_the_rules_allow():
    """250 people need three flights of 100 seats; a seventh round trip would be under 20% full."""
    assert set(flights(solve(line()).plan).values()) == {3}
    assert set(flights(solve(line(), {"terms": BOTH[::-1]}).plan).values()) == {6}


def test_an_aircraft_is_bought_only_where_it_pays():
    def purchases(price):
        fleet = [aircraft(), aircraft("new", cost_per_seat_km=0.05, owned=0, price=price)]
        return solve(line(fleet=fleet), CHEAPEST).kpis.aircraft_purchased

    assert (purchases(66_000), purchases(67_000)) == (1, 0)  # it saves 66,717


def test_a_candidate_out_of_range_is_left_out_with_a_warning():
    solution = solve(line(candidates=["West", "Mid"], fleet=[aircraft(range_km=1500)]))
    assert (solution.status, solution.plan.hub) == ("optimal", "Mid")
    assert codes(solution.warnings) == ["candidate_left_out"]
    assert [(c.hub, c.status) for c in solution.kpis.candidates][1] == ("West", "infeasible")


@pytest.mark.parametrize(
    ("changes", "code", "words"),
    [
        (
            {"fleet": [aircraft(range_km=900)]},
            "out_of_range",
            "(1,112 km): the longest range is 900",
        ),
        ({"fleet": [aircraft(owned=0)]}, "no_aircraft", "no type is owned"),
        ({"fleet": [aircraft(hours_per_aircraft=10)]}, "fleet_too_small", "16.7 flying hours"),
        ({"rules": {"min_load_factor": 0.45}}, "load_factor_unreachable", "Mid and West"),
    ],
)
def test_an_impossible_problem_says_why(changes, code, words):
    solution = solve(line(**changes))
    assert (solution.status, codes(solution.conflict)) == ("infeasible", [code])
    assert words in solution.conflict[0].message


@pytest.mark.parametrize("mode", ["lexicographic", "weighted", "pareto"])
def test_no_passengers_need_no_flights(mode):
    solution = solve(line(demand=[market("West", "East", 0)]), {"mode": mode})
    assert (solution.status, solution.plan.legs) == ("optimal", [])


def test_any_demand_at_all_needs_a_flight():
    problem = line(demand=[market("West", "East", 1e-7)])
    assert not airopt.check(HUB, problem, {"hub": "Mid"}).valid
    assert set(flights(solve(problem).plan).values()) == {1}


def test_a_stale_start_is_mended_even_when_the_search_is_stopped_at_once():
    stop = threading.Event()
    stop.set()
    request = {"problem": line(), "initial_plan": round_trips(West=5, East=1, Atlantis=2)}
    solution = airopt.solve(HUB, request, stop=stop)
    assert solution.stop_reason == "cancelled"
    assert [leg.flights for leg in solution.plan.legs] == [5, 5, 3, 3]


@pytest.mark.parametrize("factor", [1e-6, 1e6])
def test_the_currency_does_not_change_the_plan(factor):
    def cost(scale):
        problem = {**europe()["problem"], "scenarios": []}
        for row in problem["fleet"]:
            row.update(price=row["price"] * scale, cost_per_seat_km=row["cost_per_seat_km"] * scale)
        for row in problem["airports"]:
            row["value_of_time"] *= scale
        return solve(problem, {"mode": "weighted"}, gap=1e-4).weighted.value / scale

    assert cost(factor) == pytest.approx(cost(1), rel=1e-4)


def test_no_bound_from_a_loose_search_is_above_a_plan_from_a_closer_one():
    problem, objective = continent(12, 3)["problem"], {"mode": "weighted"}
    loose, close = (solve(problem, objective, gap).weighted for gap in (1e-2, 3e-5))
    assert max(loose.bound, close.bound) <= min(loose.value, close.value)


@pytest.mark.parametrize("name", HUB.examples)
def test_each_example_is_solved_to_its_gap(name):
    request = airopt.example(HUB, name)
    request["options"]["time_limit_seconds"] = 3000
    del request["problem"].get("scenarios", [])[1:]  # each would take as long again
    solution = airopt.solve(HUB, request)
    assert solution.stop_reason in ("proved", "gap_limit")
    assert airopt.check(HUB, request["problem"], solution.plan).valid


def test_the_papers_fleet_cannot_reach_canberra_or_auckland():
    solution = airopt.solve(HUB, paper(with_oceania=True))
    assert solution.status == "infeasible"
    assert [each.items[1:3] for each in solution.conflict] == [["AKL", "CBR"]] * 5
    warnings = airopt.check(HUB, airopt.example(HUB, "paper")["problem"]).warnings
    assert [w.items for w in warnings if w.code == "airport_out_of_range"] == [["CBR"], ["AKL"]]


def test_the_us_case_chooses_st_louis(public_case):
    solution = solve(public_case("hub-us-34")["problem"], CHEAPEST)
    assert (solution.status, solution.plan.hub) == ("optimal", "STL")
    assert values(solution)["airline_cost"] == pytest.approx(11_637_827_200, rel=1e-5)
