"""The paper's genetic algorithm."""

import numpy as np

from airopt.problems.crew.generate import airline, paper
from airopt.problems.crew.solver.genetic import Genome, crossed, mutated
from tests.problems.crew.builders import proved, solve


def evolve(problem, generations, *terms):
    evolution = {"generations": generations, "population": 30}
    return solve(problem, *terms, options={"method": "genetic", "evolution": evolution})


def test_it_finds_the_optimum_of_the_smallest_size_and_claims_no_proof():
    problem = paper(1)["problem"]
    solution = evolve(problem, 5, "cost")
    assert [solution.objectives[0].value] == proved(problem, "cost")
    assert (solution.solver.method, solution.status) == ("genetic", "feasible")


def test_more_generations_give_a_cheaper_plan():
    costs = [evolve(paper(6)["problem"], count, "cost").kpis.cost for count in (1, 25)]
    assert costs[1] < costs[0]


def test_it_also_plans_timed_flights_with_duty_limits():
    assert evolve(airline(20, days=1)["problem"], 5, "uncovered").kpis.covered >= 16


def test_crossover_and_mutation_keep_each_flight_once():
    rng = np.random.default_rng(0)
    one, other = (Genome(np.full(9, unit), rng.permutation(9)) for unit in (0, 1))
    child = crossed(one, other, 4)
    assert child.units.tolist() == [0] * 4 + [1] * 5
    assert child.order[:4].tolist() == one.order[:4].tolist()
    orders = {tuple(mutated(child.order, rng)) for _ in range(50)}
    assert len(orders) > 20
    assert all(sorted(order) == list(range(9)) for order in orders)
