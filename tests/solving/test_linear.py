import math
import threading
from itertools import permutations

import numpy as np
import pytest

from airopt.solving.backends.linear import LinearModel
from airopt.solving.budget import Budget


def knapsack():
    model = LinearModel()
    model.add_columns([-10, -7, -6], upper=1, whole=True)
    model.add_rows([[4, 3, 3]], upper=6)
    return model


def test_the_relaxation_and_the_whole_problem_can_alternate():
    model, solutions = knapsack(), []
    relaxed = model.solve_relaxation(Budget(30))
    assert (relaxed.bound, relaxed.row_duals[0]) == pytest.approx((-10 - 14 / 3, -7 / 3))
    whole = model.solve(Budget(30), start=np.array([1.0, 0, 0]), on_solution=solutions.append)
    assert (whole.status, whole.bound) == ("optimal", pytest.approx(-13))
    assert solutions[-1] == pytest.approx([0, 1, 1])
    model.add_columns([-30], entries=[[6]])
    assert model.solve_relaxation(Budget(30)).bound == pytest.approx(-30)


def test_an_infeasible_program_has_an_infinite_bound():
    model = knapsack()
    model.add_rows([[1, 1, 1]], lower=3)
    assert model.solve(Budget(30)).bound == model.solve_relaxation(Budget(30)).bound == math.inf


def test_a_cancelled_solve_proves_nothing_false_and_the_next_one_runs():
    random = np.random.default_rng(0)
    model = LinearModel()
    model.add_columns(-random.integers(1, 99, 20), upper=1, whole=True)
    model.add_rows(random.integers(1, 99, (3, 20)), upper=400)
    stop = threading.Event()
    stop.set()
    stopped, finished = model.solve(Budget(30, stop)), model.solve(Budget(30))
    assert (stopped.status, finished.status) == ("stopped", "optimal")
    assert stopped.bound <= finished.bound


def assignment(seed, size=6):
    """Prices from 1e-3 to 1e12, with a knapsack row so that the LP is not whole."""
    random = np.random.default_rng(seed)
    costs = random.uniform(1, 9, (size, size)) * 10.0 ** random.choice([-3, 0, 3])
    costs[random.random((size, size)) < random.choice([0.2, 0.7])] = random.choice([1e9, 1e12])
    loads = random.integers(1, 9, (size, size))
    most = np.trace(loads)
    model = LinearModel()
    model.add_columns(costs.ravel(), upper=1, whole=True)
    model.add_rows(np.kron(np.eye(size), np.ones(size)), 1, 1)
    model.add_rows(np.kron(np.ones(size), np.eye(size)), 1, 1)
    model.add_rows([loads.ravel()], upper=most)
    plans = [(range(size), order) for order in permutations(range(size))]
    return model, min(costs[plan].sum() for plan in plans if loads[plan].sum() <= most)


@pytest.mark.parametrize("seed", range(40))
def test_prohibitive_prices_neither_falsify_nor_spoil_a_bound(seed):
    (model, least), bounds = assignment(seed), []
    relaxed = model.solve_relaxation(Budget(30))
    assert relaxed.bound <= least
    assert relaxed.bound == pytest.approx(relaxed.objective, rel=1e-6)
    whole = model.solve(Budget(30), on_bound=bounds.append)
    assert max(bounds) <= least
    assert (whole.bound, whole.objective) == pytest.approx((least, least), rel=1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_a_cap_at_the_optimum_keeps_it_and_one_below_is_infeasible(seed):
    model, least = assignment(seed)
    model.add_cap(model.costs, least)
    assert model.solve_relaxation(Budget(30)).bound <= least
    assert least * (1 - 1e-6) <= model.solve(Budget(30)).bound <= least
    model.add_cap(model.costs, least * 0.99)
    assert model.solve(Budget(30)).bound == math.inf


@pytest.mark.parametrize("seed", range(10))
def test_a_partial_start_gives_no_bound_of_its_own_completion(seed):
    (model, least), bounds = assignment(seed), []
    model.solve(Budget(30), start=np.eye(6)[:2].ravel(), on_bound=bounds.append)
    assert least * (1 - 1e-6) <= max(bounds) <= least


def test_a_restricted_model_gives_no_bound_beyond_its_cutoff():
    model = knapsack()
    with model.restricted([1], 0, 0):
        assert (
            model.solve(Budget(30)).bound == model.solve_relaxation(Budget(30)).bound == -math.inf
        )
    with model.restricted([1], 0, 0, cutoff=-14):
        assert model.solve(Budget(30)).bound == -14
    assert model.solve(Budget(30)).bound == pytest.approx(-13, rel=1e-5)


def test_a_column_is_ruled_out_only_below_the_cutoff_of_a_restricted_model():
    model = LinearModel()
    model.add_columns([1, 50, 0], upper=1)
    model.add_rows([[1, 1, 0]], lower=1)
    assert model.solve_relaxation(Budget(30)).ruled_out(20).tolist() == [False, True, False]
    with model.restricted([2], 0, 0, cutoff=10):
        result = model.solve_relaxation(Budget(30))
    assert (result.ruled_out(5)[1], result.ruled_out(20)[1]) == (True, False)


def test_a_restricted_master_has_a_bound_only_after_pricing():
    model = LinearModel(restricted_master=True)
    model.add_columns([5])
    model.add_rows([[1]], lower=2)
    result = model.solve_relaxation(Budget(30))
    assert result.bound == -math.inf
    assert result.bound_after_pricing(gain=2 * (5 - 3)) == pytest.approx(6)
