import pytest

import airopt
from airopt.problems.hub import HUB, HubProblem
from tests.problems.hub.problems import BOTH, DEGREE_KM, aircraft, line, market, solve, values

FLIGHT_COST = 100 * 10 * DEGREE_KM * 0.1  # over ten degrees


def shifting_demand():
    """All demand starts at West and later at East, which is then each time the best hub."""
    west = [market("West", "Mid", 300), market("West", "East", 300)]
    east = [market("East", "Mid", 100), market("East", "West", 100)]
    return line(
        candidates=["West", "East"],
        demand=west,
        fleet=[aircraft(hours_per_aircraft=10, price=0)],
        scenarios=[
            {"id": "now", "demand_factor": 1},
            {"id": "boom", "demand_factor": 2},
            {"id": "shift", "demand": east},
        ],
    )


def test_each_scenario_has_its_own_checked_plan_and_hub():
    problem = HubProblem.model_validate(shifting_demand())
    solution = solve(problem)
    results = solution.kpis.scenarios
    assert [(r.id, r.plan.hub, r.proved) for r in results] == [
        ("now", "West", True),
        ("boom", "West", True),
        ("shift", "East", True),
    ]
    assert results[0].plan == solution.plan
    for scenario, result in zip(problem.scenarios, results, strict=True):
        verdict = airopt.check(HUB, problem.in_scenario(scenario), result.plan)
        assert verdict.valid
        assert values(verdict) == values(result)


def test_keeping_one_hub_costs_the_flights_that_moving_would_save():
    """After the shift, West needs 10 flights of ten degrees where East needs 6."""
    kept = solve(shifting_demand()).kpis.keep_one_hub
    assert [(each.hub, each.proved) for each in kept] == [("West", True), ("East", True)]
    assert kept[0].extra_airline_cost == pytest.approx(4 * FLIGHT_COST)


def test_aircraft_that_a_later_scenario_does_not_need_are_idle():
    """The three scenarios fly 25, 50 and 8 hours: three, six and one aircraft."""
    kpis = solve(shifting_demand()).kpis
    idle = [[(i.aircraft, i.scenario) for i in each.idle_later] for each in kpis.scenarios]
    assert idle == [[(2, "shift")], [(5, "shift")], []]
    assert kpis.idle_later == kpis.scenarios[0].idle_later


def test_an_impossible_scenario_does_not_spoil_the_plan():
    solution = solve(line(scenarios=[{"id": "boom", "demand_factor": 100}]))
    (boom,) = solution.kpis.scenarios
    assert (solution.status, boom.status, boom.plan) == ("optimal", "infeasible", None)
    assert boom.conflict[0].code == "fleet_too_small"
    assert solution.kpis.keep_one_hub == []


@pytest.mark.parametrize("mode", ["weighted", "pareto"])
def test_candidates_are_ranked_on_one_normalised_scale(mode):
    problem = {**shifting_demand(), "candidates": ["East", "Mid", "West"], "scenarios": []}
    solution = solve(problem, {"mode": "weighted", "normalize": True, "terms": BOTH})
    scales = list(zip(solution.weights.ideal, solution.weights.nadir, strict=True))
    objective = {"mode": mode, "normalize": True, "terms": BOTH, "max_points": 2}
    results = solve(problem, objective).kpis.candidates
    sums = [
        sum((v - low) / (high - low) for v, (low, high) in zip(costs, scales, strict=True))
        for costs in (values(each).values() for each in results)
    ]
    assert [each.weighted.value for each in results] == pytest.approx(sums)
    assert sums == sorted(sums)
    assert sums[0] == pytest.approx(solution.weighted.value)
    assert all(each.proved for each in results)
