import math
import threading
from itertools import permutations

import numpy as np
import pytest
from scipy import sparse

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


@pytest.mark.parametrize("method", ["simplex", "ipm", "branching"])
def test_a_cancel_interrupts_a_running_solve(method):
    """Each of these would take far longer than the cancel does."""
    random, stop = np.random.default_rng(0), threading.Event()
    if method == "branching":
        model, rows = LinearModel(), random.integers(0, 99, (6, 50))
        model.add_columns(np.ones(50), upper=1, whole=True)
        model.add_rows(rows, rows.sum(axis=1) // 2, rows.sum(axis=1) // 2)
    else:
        model = LinearModel(solver=method, presolve="off")
        model.add_columns(-random.random(8000), upper=1)
        model.add_rows(sparse.random_array((4000, 8000), density=2e-3, rng=random), upper=1)
    budget = Budget(600, stop)
    threading.Timer(0.1, stop.set).start()
    assert model.solve(budget).status == "stopped"
    assert budget.elapsed < 60


def test_an_error_in_a_callback_reaches_the_caller():
    errors = [KeyError("only once")]

    def fail(_):
        if errors:
            raise errors.pop()

    with pytest.raises(KeyError):
        knapsack().solve(Budget(30), on_solution=fail)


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
    fixed, least = model.solve_relaxation(Budget(30)).fixing.ruled_out(20)
    assert fixed.tolist() == [False, True, False]
    assert 49 <= least <= 50
    with model.restricted([2], 0, 0, cutoff=10):
        fixing = model.solve_relaxation(Budget(30)).fixing
    assert (fixing.ruled_out(5)[0][1], fixing.ruled_out(20)[0][1]) == (True, False)


def test_fixing_keeps_every_solution_that_is_cheap_enough():
    random, narrowed = np.random.default_rng(0), 0
    lower, upper, points = np.zeros(4, int), np.full(4, 3), np.array([*np.ndindex(4, 4, 4, 4)])
    for _ in range(40):
        costs = random.integers(-9, 9, 4) * 10.0 ** random.choice([-3, 0, 9])
        rows, model = random.integers(-3, 6, (2, 4)), LinearModel()
        model.add_columns(costs, upper=upper)
        model.add_rows(rows, upper=7)
        fixing = model.solve_relaxation(Budget(30)).fixing
        valid = points[(points @ rows.T <= 7).all(axis=1)]
        for cost in np.unique(valid @ costs)[:5]:
            cheap = valid[valid @ costs <= cost]
            low, high = fixing.narrowed(lower, upper, cost)
            assert ((low <= cheap) & (cheap <= high)).all()
            fixed, least = fixing.ruled_out(cost)
            assert (valid[valid[:, fixed].any(axis=1)] @ costs >= least).all()
            assert least > cost
            narrowed += (high - low < 3).sum()
    assert narrowed > 200


def test_a_restricted_master_has_a_bound_only_after_pricing():
    model = LinearModel(restricted_master=True)
    model.add_columns([5])
    model.add_rows([[1]], lower=2)
    result = model.solve_relaxation(Budget(30))
    assert result.bound == -math.inf
    assert result.bound_after_pricing(gain=2 * (5 - 3)) == pytest.approx(6)
