import os
import subprocess
import sys
import threading

import numpy as np
import pytest

import airopt
from airopt.documents.validation import parse_request
from airopt.problems.hub_network import HUB_NETWORK
from airopt.problems.hub_network.generate import random_network
from airopt.problems.hub_network.solver import METHODS, State, construction
from airopt.problems.hub_network.solver.instance import network_of, plan_of, read_plan
from airopt.solving.budget import Budget
from airopt.solving.portfolio import Portfolio
from airopt.solving.run import Run
from benchmarks.hub_network import baseline
from benchmarks.hub_network.published import optima, request_of
from benchmarks.race import SOLVERS
from tests.problems.hub_network.networks import PATIENT, line, nodes, solve


def test_cheap_transfers_put_the_hubs_at_the_ends_of_the_heavy_flow():
    """A-D carries 11 at 3.5 each; B and C ride 1 and 2 with 2 and 4."""
    solution = solve(line())
    assert solution.plan.allocation == {"A": "A", "B": "A", "C": "D", "D": "D"}
    assert (solution.status, solution.objectives[0].value) == ("optimal", 48.5)


@pytest.mark.parametrize(("fixed_cost", "hubs"), [(1, 3), (10, 2), (1000, 1)])
def test_fixed_costs_decide_how_many_hubs(fixed_cost, hubs):
    """The second hub saves 44.5, the third 4 and the fourth 1."""
    costs = {id_: {"fixed_cost": fixed_cost + 0.5} for id_ in "ABCD"}
    assert solve(line(hubs=None, nodes=nodes(**costs))).kpis.hubs == hubs


@pytest.mark.parametrize("allocation", ["single", "multiple"])
def test_fixed_hubs_open_and_barred_ones_do_not(allocation):
    rules = nodes(B={"fixed_hub": True}, D={"candidate": False})
    assert solve(line(nodes=rules, allocation=allocation)).plan.hubs == ["B", "C"]


@pytest.mark.parametrize(
    ("rule", "ids", "conflict"),
    [
        ({"fixed_hub": True}, "ABC", [("hub_count", []), ("fixed_hubs", ["A", "B", "C"])]),
        ({"candidate": False}, "ABC", [("hub_count", []), ("candidates", ["D"])]),
        ({"candidate": False}, "ABCD", [("candidates", [])]),
    ],
)
def test_an_impossible_number_of_hubs_is_explained(rule, ids, conflict):
    solution = solve(line(nodes=nodes(**dict.fromkeys(ids, rule))))
    assert solution.status == "infeasible"
    assert [(each.code, each.items) for each in solution.conflict] == conflict


@pytest.mark.parametrize("allocation", ["single", "multiple"])
@pytest.mark.parametrize("empty", ["flow", "distance"])
def test_a_network_where_nothing_moves_costs_nothing(allocation, empty):
    problem = random_network(30, hubs=8, allocation=allocation)["problem"]
    objective = {"terms": [{"name": "cost"}, {"name": "detour"}]}
    solution = solve({**problem, empty: [[0] * 30] * 30}, objective=objective, options=PATIENT)
    assert (solution.status, [each.value for each in solution.objectives]) == ("optimal", [0, 0])


def test_an_old_plan_is_repaired_as_little_as_the_rules_need():
    old = {"hubs": ["B", "D", "X"], "allocation": {"A": "B", "C": "B", "X": "B"}}
    problem = line(nodes=nodes(D={"candidate": False}, A={"fixed_hub": True}))
    request = parse_request(HUB_NETWORK, {"problem": problem, "initial_plan": old})
    layout = construction.repaired(
        network_of(request.problem), *read_plan(request.problem, request.initial_plan)
    )
    repaired = plan_of(request.problem, layout)
    assert repaired.allocation == {"A": "A", "B": "B", "C": "B", "D": "B"}
    assert solve(problem, initial_plan=old).status == "optimal"


@pytest.mark.parametrize("allocation", ["single", "multiple"])
@pytest.mark.parametrize("name", ["cost", "detour"])
def test_even_the_shortest_solve_has_a_plan_and_a_true_gap(allocation, name):
    problem = random_network(16, hubs=3, allocation=allocation)["problem"]
    objective = {"terms": [{"name": name}]}
    best = solve(problem, objective=objective, options=PATIENT).objectives[0].value
    for seconds in (1e-6, 0.01, 0.03):
        hurried = solve(problem, objective=objective, options={"time_limit_seconds": seconds})
        [found] = hurried.objectives
        assert 0 <= found.bound <= best * (1 + 1e-9)
        assert best <= found.value * (1 + 1e-6)


def test_a_gap_that_is_asked_for_is_true():
    problem = random_network(40, hubs=6)["problem"]
    best = solve(problem, options=PATIENT).objectives[0].value
    [found] = solve(problem, options={**PATIENT, "relative_gap": 0.05}).objectives
    assert found.gap <= 0.05
    assert found.bound <= best * (1 + 1e-9)


def test_a_cancelled_solve_keeps_its_plan():
    stop = threading.Event()
    stop.set()
    solution = airopt.solve(HUB_NETWORK, random_network(60, hubs=6), stop=stop)
    assert (solution.status, solution.stop_reason) == ("feasible", "cancelled")
    assert len(solution.plan.hubs) == 6


@pytest.mark.parametrize("allocation", ["single", "multiple"])
def test_exploring_fills_in_a_front(allocation):
    data = airopt.example(HUB_NETWORK, "us-front")
    data["problem"]["allocation"] = allocation
    run = Run(HUB_NETWORK, parse_request(HUB_NETWORK, data), Budget(250))
    for layout in (np.zeros(15, dtype=int), np.arange(15)):
        run.offer(plan_of(run.problem, layout))
    Portfolio(run, METHODS, State(run)).explore({}, run.budget)
    assert len(run.archive.within({})) > 3


@pytest.mark.parametrize("name", ["us-25", "europe-fixed-costs"])
def test_the_examples_are_proved(name):
    request = {**airopt.example(HUB_NETWORK, name), "options": PATIENT}
    assert airopt.solve(HUB_NETWORK, request).status == "optimal"


def test_nothing_is_compiled_after_the_warm_up():
    script = """
import sys, airopt
from airopt.problems.hub_network import HUB_NETWORK, generate
from airopt.solving.runner import load_solver
def compiled():
    modules = [m for name, m in sys.modules.items() if name.startswith(HUB_NETWORK.package)]
    return [len(f.signatures) for m in modules for f in vars(m).values() if hasattr(f, "py_func")]
load_solver(HUB_NETWORK)
before = compiled()
for allocation in ("single", "multiple"):
    request = generate.random_network(45, hubs=3, allocation=allocation)
    airopt.solve(HUB_NETWORK, request | {"objective": {"terms": [{"name": "cost"}]}})
assert any(before) and compiled() == before
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_search_runs_without_the_compiler():
    script = """
import airopt
from airopt.problems.hub_network.generate import random_network
for allocation in ("single", "multiple"):
    request = random_network(7, fixed_cost=40, allocation=allocation)
    assert airopt.solve("hub-network", request).status == "optimal"
"""
    environment = {**os.environ, "NUMBA_DISABLE_JIT": "1"}
    subprocess.run(
        [sys.executable, "-W", "error::RuntimeWarning", "-c", script], check=True, env=environment
    )


@pytest.mark.parametrize("allocation", ["single", "multiple"])
def test_a_free_hub_that_no_traffic_uses_is_closed(allocation):
    flow = [[0, 0, 0, 10], [0] * 4, [0] * 4, [0] * 4]
    start = {"hubs": list("ABCD"), "allocation": {id_: id_ for id_ in "ABCD"}}
    problem = line(hubs=None, flow=flow, allocation=allocation)
    assert solve(problem, initial_plan=start).plan.hubs == ["A", "D"]


def test_published_optima_are_proved(public_data):
    rows = [row for row in optima(public_data) if row["p"] == "4" and row["alpha"] != "0.2"]
    assert len(rows) == 8
    for row in [*rows, next(row for row in optima(public_data) if row["p"] == "20")]:
        solution = airopt.solve(HUB_NETWORK, {**request_of(row, public_data), "options": PATIENT})
        assert solution.status == "optimal"
        assert solution.objectives[0].value == pytest.approx(float(row["objective"]), abs=0.01)


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_flow_model_finds_the_same_optimum(solver):
    problem = random_network(7, fixed_cost=40, hubs=3, collection=3, distribution=2)["problem"]
    value, _ = baseline.solve_flow_model(problem, solver, 250)
    assert value == pytest.approx(solve(problem).objectives[0].value, rel=1e-6)
