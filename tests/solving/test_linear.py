import math
import threading

import numpy as np
import pytest

from airopt.solving.budget import Budget
from airopt.solving.linear import LinearModel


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
