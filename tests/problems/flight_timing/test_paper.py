import pytest

import airopt
from airopt.problems.flight_timing import FLIGHT_TIMING
from airopt.problems.flight_timing.generate import PAPER_OPTIMA, HubSize, hub_day
from benchmarks.flight_timing import baseline
from tests.problems.flight_timing.days import at, plan, proved_values


def example_1():
    return airopt.example(FLIGHT_TIMING, "paper-1")["problem"]


def test_example_1_gives_128():
    assert proved_values(example_1()) == [128]


def test_the_published_schedule_passes_the_check():
    """The paper's tables 9 and 10, and the gates that its text gives."""
    minutes = [0, 960, 780, 360, 240, 540, 1380, 180]
    rows = zip(minutes, [10, 9, 1, 5, 4, 10, 9, 3], [1, 1, 1, 6, 1, 1, 5, 4], strict=True)
    published = plan(
        *({"time": at(0, m), "aircraft": f"V{v}", "gate": f"G{g}"} for m, v, g in rows)
    )
    result = airopt.check(FLIGHT_TIMING, example_1(), published)
    assert (result.violations, result.kpis.imbalance) == ([], 128)


@pytest.mark.parametrize(("size", "optimum"), PAPER_OPTIMA.items())
def test_a_generated_day_of_each_size_reaches_the_published_optimum(size, optimum):
    for seed in range(3):
        problem = hub_day(size, seed)["problem"]
        airlines = {each["airline"] for each in problem["aircraft"]}
        tables = (problem["flights"], airlines, problem["aircraft"], problem["routes"])
        assert tuple(map(len, tables)) == size
        assert proved_values(problem) == [optimum]


def test_three_times_the_largest_size_is_levelled():
    """Six periods get a seventh flight, and each differs by one from the other eighteen."""
    assert proved_values(hub_day(HubSize(150, 8, 85, 40))["problem"]) == [6 * 18]


def test_long_trips_of_one_aircraft_keep_a_day_from_the_closed_form():
    """Four flights in four periods could be level, but three trips of 9 hours leave no gap of 6."""
    problem = {
        "horizon": {"start": at(0), "end": at(24)},
        "period_minutes": 360,
        "aircraft": [{"id": "V1"}, {"id": "V2"}],
        "flights": [
            *({"id": n, "block_minutes": 240, "allowed_aircraft": ["V1"]} for n in "ABC"),
            {"id": "D", "block_minutes": 60, "latest": at(5)},
        ],
    }
    assert proved_values(problem) == [6]


@pytest.mark.parametrize("solver", [baseline.on_scip, baseline.on_highs])
def test_the_formulation_of_the_paper_agrees_on_a_tiny_day(solver):
    problem = hub_day(HubSize(3, 2, 2, 2))["problem"] | {"gates": [{"id": "G1"}]}
    [optimum] = proved_values(problem)
    assert solver(baseline.paper_model(problem), optimum, 250.0) == optimum == 63
