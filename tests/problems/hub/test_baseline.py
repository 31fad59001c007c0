import pytest

from benchmarks.hub.baseline import solve_paper_model
from benchmarks.race import SOLVERS
from tests.problems.hub.problems import BOTH, aircraft, airport, market, solve


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("round_trips", [True, False])
def test_the_papers_formulation_agrees_with_airopt(solver, round_trips):
    lines = [{"intercept_hours": 90, "slope_hours": -8}, {"intercept_hours": 20, "slope_hours": -1}]
    problem = {
        "airports": [
            *(airport("West", -10), airport("East", 12), {"id": "Home", "value_of_time": 4}),
            *(airport("North", 3, latitude=4), airport("South", -2, latitude=-5)),
        ],
        "home_market": "Home",
        "candidates": ["North", "South"],
        "demand": [
            market("West", "East", 700),
            market("East", "West", 430),
            market("Home", "West", 90),
        ],
        "fleet": [
            aircraft("small", 50, range_km=1500, hours_per_aircraft=10, price=9000),
            aircraft("large", 120, cost_per_seat_km=0.07, hours_per_aircraft=12, price=20_000),
        ],
        "rules": {
            "round_trips": round_trips,
            "competitive_frequency": True,
            "schedule_delay": lines,
        },
    }
    objective = {"mode": "weighted", "terms": BOTH}
    value, _ = solve_paper_model({"problem": problem, "objective": objective}, solver, 250)
    assert value == pytest.approx(solve(problem, objective).weighted.value, rel=2e-6)
