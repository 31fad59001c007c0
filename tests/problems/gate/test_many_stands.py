"""Bounds and prices on days whose stands cannot be pooled."""

import numpy as np
import pytest
from scipy.optimize import milp

from airopt.problems.gate import GATE
from airopt.problems.gate.generate import hub_day
from airopt.problems.gate.solver.belief_propagation.beliefs import Beliefs
from airopt.problems.gate.solver.belief_propagation.driver import propagate
from airopt.problems.gate.solver.lagrangian.subgradient import Lagrangian
from airopt.problems.gate.solver.lagrangian.tree import Tree
from airopt.problems.gate.solver.mip.relaxation import linear_relaxation
from airopt.problems.gate.solver.workspace import Workspace
from airopt.solving.budget import Budget
from airopt.solving.run import Run
from benchmarks.gate.leases import leased_day
from tests.problems.gate.airport import flight, gate, solve_with, values


def posed(request, weights, caps):
    run = Run(GATE, GATE.request_model.model_validate(request), Budget(600))
    space, goal = Workspace(run), run.goal(weights, caps, run.budget)
    return space, space.subproblem(goal), goal


@pytest.mark.parametrize("seed", range(3))
def test_the_lagrangian_bound_nears_the_linear_one_and_never_beyond(seed):
    _, subproblem, goal = posed(
        leased_day(seed, turns=120, stands=30), {"remote_passengers": 1}, {}
    )
    costs, budget = subproblem.costs, goal.budget
    pricing = Lagrangian(subproblem.model, subproblem.matrix, costs)
    pricing.improve(2000, budget)
    rough, linear = pricing.relaxation(), linear_relaxation(subproblem.matrix, costs, budget).bound
    assert 0.99 * linear <= rough.bound <= linear


def root_tree_and_optimum(request, caps):
    _, subproblem, goal = posed(request, {"remote_passengers": 1}, caps)
    matrix = subproblem.matrix.capped(caps)
    root = Lagrangian(subproblem.model, matrix, subproblem.costs)
    root.improve(2000, goal.budget)
    tree = Tree(root)
    for _ in range(8):
        tree.branch()
    rows, limits = (matrix.rows, matrix.lower, matrix.upper), (matrix.least, matrix.most)
    exact = milp(subproblem.costs, integrality=1, bounds=limits, constraints=rows)
    return root.bound, tree.bound, exact.fun


@pytest.mark.parametrize("seed", range(6))
def test_the_tree_never_passes_the_optimum_with_rows_whose_prices_it_holds(seed):
    request = hub_day(seed, turns=30, stands=8)
    for number, stand in enumerate(request["problem"]["gates"][: seed % 3]):
        stand["blocks"] = [f"S{number + 2}"]
    fewest = values(solve_with(["simplex", "branch_and_bound"], request))[0]
    root, tree, optimum = root_tree_and_optimum(request, {"unassigned": fewest + seed % 2})
    assert 0.995 * root < tree <= optimum


def test_the_tree_closes_the_gap_of_an_odd_cycle():
    """Of seven options in a ring each excludes the next, so half of each fits, but three whole."""
    flights = [
        flight("first", 0, 60, passengers=100, allowed_gates=["A", "B"]),
        flight("second", 40, 120, passengers=100, allowed_gates=["B", "C"]),
        flight("third", 100, 160, passengers=100, allowed_gates=["C", "A"]),
        flight("between", 40, 120, passengers=100, allowed_gates=["A"]),
    ]
    request = {"problem": {"gates": [gate(id_) for id_ in "ABC"], "flights": flights}}
    root, tree, optimum = root_tree_and_optimum(request, {})
    assert 49 < root <= 50
    assert 60 < tree <= optimum == 100


@pytest.mark.parametrize("wanted", [[0, 1], [1, 0]])
def test_between_equal_plans_beliefs_settle_on_the_one_they_lean_towards(wanted):
    request = {"problem": {"gates": [gate("A"), gate("B")], "flights": [flight("F"), flight("G")]}}
    _, subproblem, _ = posed(request, {"unassigned": 1}, {})
    nobody = subproblem.model.instance.empty_placement()
    random = np.random.default_rng(0)
    model, costs = subproblem.model, 20 * subproblem.costs
    beliefs = Beliefs(model, subproblem.matrix, costs, np.zeros(len(model.options)), nobody, random)
    beliefs.lean_towards(nobody._replace(gate=np.array(wanted)), 0.5)
    assert beliefs.converge(100, lambda: False).gate.tolist() == wanted


def test_the_price_of_a_cap_is_what_one_more_unit_would_save():
    """Leaving out both small flights, not the large one, puts 300 - 50 - 50 more on a bridge."""
    flights = [
        flight("large", 0, 200, passengers=300),
        flight("early", 0, 60, passengers=50),
        flight("late", 100, 160, passengers=50),
    ]
    request = {"problem": {"gates": [gate("A")], "flights": flights}}
    _, subproblem, goal = posed(request, {"remote_passengers": 1}, {"delay": 0, "unassigned": 1.5})
    subproblem.simplex(goal, goal.budget)
    assert subproblem.dual_of_cap("unassigned") == pytest.approx(200)


def test_belief_propagation_is_far_better_than_first_fit():
    space, subproblem, goal = posed(hub_day(turns=200, stands=70), {"remote_passengers": 1}, {})
    space.first_fit(goal, None)
    first = goal.value
    subproblem.simplex(goal, goal.budget)
    for number in range(3):
        propagate(space.searcher(0), subproblem, goal, number)
    assert goal.bound <= goal.value < 1.03 * goal.bound < 0.9 * first
