"""The paper's experiment: eleven weights of the normalised sum, for each candidate by itself."""

import time

import airopt
from airopt.problems.hub import HUB, generate

GAP = 0.001
AIRLINE_WEIGHTS = [step / 10 for step in range(10, -1, -1)]
PAPER_DELAY_LINES = [
    {"intercept_hours": 1340, "slope_hours": -122},
    {"intercept_hours": 81, "slope_hours": -0.57},
]


def paper_problem(seed=0, delay_lines=()):
    """The first of its three years."""
    problem = generate.paper(seed)["problem"]
    rules = {**problem["rules"], "schedule_delay": list(delay_lines)}
    return {**problem, "scenarios": [], "rules": rules}


def weighted_request(problem, airline_weight):
    weights = {"airline_cost": airline_weight, "passenger_cost": 1 - airline_weight}
    terms = [{"name": name, "weight": weight} for name, weight in weights.items()]
    objective = {"mode": "weighted", "normalize": True, "terms": terms}
    return {"problem": problem, "objective": objective, "options": {"relative_gap": GAP}}


def sweep(problem):
    """The solutions by hub and weight, and the seconds that all took, one after another."""
    airopt.solve(HUB, generate.continent(3, 1))  # loads the solver
    started = time.perf_counter()
    solutions = {
        (hub, weight): airopt.solve(HUB, weighted_request({**problem, "candidates": [hub]}, weight))
        for hub in problem["candidates"]
        for weight in AIRLINE_WEIGHTS
    }
    return solutions, time.perf_counter() - started


def within_gap(solution):
    return solution.stop_reason in ("proved", "gap_limit")
