"""The solver, and each of its parts alone, against every plan of small random problems."""

import math
from functools import cache
from itertools import product
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import airopt
from airopt.documents.validation import parse_request
from airopt.problems.crew import CREW
from airopt.problems.crew.check.kpis import OBJECTIVES
from airopt.problems.crew.generate import paper
from airopt.problems.crew.solver import METHODS
from airopt.problems.crew.solver.flows.bounds import Bounds
from airopt.problems.crew.solver.flows.pricing import (
    StringGraph,
    cheapest_strings,
    completions,
    strings_within,
)
from airopt.problems.crew.solver.instance import Instance
from airopt.problems.crew.solver.local_search import indices as at
from airopt.problems.crew.solver.local_search import kernel
from airopt.problems.crew.solver.local_search.cooling import Round
from airopt.problems.crew.solver.local_search.methods import Annealing
from airopt.problems.crew.solver.schedule import plan_of
from airopt.solving.budget import Budget
from airopt.solving.run import Run
from airopt.solving.runner import run_request
from tests.oracle import assert_matches_brute_force, objectives
from tests.problems.crew.brute_force import outcomes, random_problem, random_reference

SEEDS = [seed for seed in range(24) if seed != 4]  # the plans of that one take too long to list


@cache
def case(seed):
    problem = random_problem(seed, ferries=seed % 4 == 0)
    reference = random_reference(problem, seed)
    return {"problem": problem, "reference_plan": reference}, list(outcomes(problem, reference))


def bare_goal(request, name, caps=None):
    """A goal that starts with no plan and no bound."""
    parsed = parse_request(CREW, {**request, "objective": {"terms": [{"name": name}]}})
    run = Run(CREW, parsed, Budget(120))
    return Instance(parsed.problem, parsed.reference_plan), run.goal(
        {name: 1}, caps or {}, run.budget
    )


def fewest_uncovered_then(name, plans):
    least = min((each["uncovered"] for each in plans), default=0)
    best = min((each[name] for each in plans if each["uncovered"] == least), default=math.inf)
    return {"uncovered": least}, best


@settings(max_examples=12)
@given(st.sampled_from(SEEDS), objectives(OBJECTIVES))
def test_every_mode_agrees_with_brute_force(seed, objective):
    request, plans = case(seed)
    request = {**request, "objective": objective, "options": {"time_limit_seconds": 200}}
    assert_matches_brute_force(CREW, objective, airopt.solve(CREW, request), plans)


def by_the_reference_model(request, name):
    objective = {"terms": [{"name": name}]}
    request = {**request, "objective": objective, "options": {"time_limit_seconds": 200}}
    others = {method.name for method in METHODS} - {"reference"}
    return objective, run_request(CREW, parse_request(CREW, request), without=others)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_reference_model_alone_finds_and_proves_the_best(seed):
    request, plans = case(seed)
    for name in ("cost", OBJECTIVES[2 + (seed + 5) % 7]):
        assert_matches_brute_force(CREW, *by_the_reference_model(request, name), plans)


@pytest.mark.parametrize("seed", SEEDS)
def test_flows_never_bound_above_the_best_plan(seed):
    request, plans = case(seed)
    for name in ("cost", OBJECTIVES[2 + seed % 7]):
        caps, best = fewest_uncovered_then(name, plans)
        instance, goal = bare_goal(request, name, caps)
        Bounds(instance, 0).work_on(goal, goal.budget, lambda *_: None)
        assert goal.bound <= best + 1e-6


@pytest.mark.parametrize("seed", range(4))
def test_untimed_flows_never_bound_above_the_exact_optimum(seed):
    request = paper(1, seed)
    request["problem"]["fleets"][0]["max_minutes_between_checks"] = 200
    _, exact = by_the_reference_model(request, "cost")
    instance, relaxed = bare_goal(request, "cost")
    Bounds(instance, 0).work_on(relaxed, relaxed.budget, lambda *_: None)
    assert exact.status == "optimal"
    assert 0.9 * exact.kpis.cost <= relaxed.bound <= exact.kpis.cost + 1e-6


@pytest.mark.parametrize("seed", range(60))
def test_the_search_judges_and_counts_a_plan_as_the_checker_does(seed):
    problem = random_problem(seed, ferries=seed % 2 == 0)
    request = {"problem": problem, "reference_plan": random_reference(problem, seed)}
    instance, _ = bare_goal(request, "cost")
    reference = parse_request(CREW, request).reference_plan
    annealer = Annealing(instance, seed).annealer(0)
    driver = annealer.driver
    driver.state.score[at.SPREAD] = 1
    Round(driver.state, annealer.scales, covering=True, heat=1).set_progress(0, 1)
    for job in [kernel.ANNEAL, kernel.ANNEAL, kernel.LEGALISE] * 4:
        driver.do(job, 25)
        driver.load(driver.schedule())
        verdict = CREW.check(instance.problem, plan_of(instance, driver.schedule()), reference)
        assert driver.is_legal == (verdict.violations == [])
        if driver.is_legal:
            counted = [verdict.objectives[name] for name in OBJECTIVES]
            assert list(driver.state.totals[: len(OBJECTIVES)]) == pytest.approx(counted)


@pytest.mark.parametrize("seed", range(20))
def test_pricing_misses_no_string(seed):
    """Three airports without checks, with negative cycles among them, and three ways in."""
    rng = Random(seed)
    arcs = [*product(range(3), (-1, 0, 1, 2)), *((3, target) for target in range(3))]
    graph = StringGraph(
        first=np.array([0, 4, 8, 12]),
        openings=np.array([12, 13, 14]),
        target=np.array([target for _, target in arcs]),
        minutes=np.array([rng.randint(2, 5) for _ in arcs]),
        limit=np.full(len(arcs), 12),
        flight=np.array([rng.choice([-1, k]) for k in range(len(arcs))]),
    )
    costs = np.array([rng.uniform(-3, 3) for _ in arcs])

    def strings(path):
        if graph.minutes[path].sum() <= 12:
            node = graph.target[path[-1]]
            yield from [path] if node < 0 else ()
            for arc in (k for k, (source, _) in enumerate(arcs) if source == node):
                yield from strings([*path, arc])

    best = [min(costs[s].sum() for s in strings([opening])) for opening in graph.openings]
    priced = [costs[each].sum() for each in cheapest_strings(graph, costs, math.inf, 9)[0]]
    assert priced == pytest.approx(sorted(best))

    ceiling, flat, ends = min(best) + 4, np.zeros(9999, dtype=int), np.zeros(999, dtype=int)
    count = strings_within(graph, costs, completions(graph, costs), ceiling, flat, ends)
    listed = sorted(each.tolist() for each in np.split(flat, ends[:count])[:-1])
    every = (s for opening in graph.openings.tolist() for s in strings([opening]))
    once = (s for s in every if all(s.count(k) == 1 or graph.flight[k] < 0 for k in s))
    assert listed == sorted(s for s in once if costs[s].sum() <= ceiling)
