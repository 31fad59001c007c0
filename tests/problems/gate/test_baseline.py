"""The papers' own models are honest baselines only if they solve the same problem."""

import pytest

import airopt
from airopt.problems.gate import GATE
from airopt.problems.gate.generate import gate_schedule, gates_and_counters
from benchmarks.gate.baseline import gate_and_counter_model, gate_schedule_model, solve_paper_model


@pytest.mark.parametrize(
    ("formulation", "request_"),
    [
        (gate_and_counter_model, gates_and_counters(seed=0, hours=1, gates=3, counters=3)),
        (gate_schedule_model, gate_schedule(seed=1, flights=12, gates=2)),
    ],
)
def test_each_papers_model_has_the_same_optimum(formulation, request_):
    request_["objective"]["mode"] = "weighted"
    request_["options"]["time_limit_seconds"] = 200
    solution = airopt.solve(GATE, request_)
    assert solution.status == "optimal"
    value, _ = solve_paper_model(formulation, request_, "SCIP", 200)
    assert value == pytest.approx(solution.weighted.value)
