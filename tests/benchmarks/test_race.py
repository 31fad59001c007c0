import math
import os

import pytest
from ortools.math_opt.python import mathopt

from benchmarks import race


@pytest.mark.parametrize("solver", race.SOLVERS)
def test_each_baseline_solver_can_stop_at_a_target(solver):
    model = mathopt.Model()
    taken = [model.add_binary_variable() for _ in range(40)]
    for step in (7, 11, 13):
        model.add_linear_constraint(
            sum((k * step % 41 + 1) * x for k, x in enumerate(taken)) <= 300
        )
    model.minimize(-sum((k * 17 % 43 + 1) * x for k, x in enumerate(taken)))
    best, _ = race.solve_mathopt(model, solver, 250)
    assert best + 0.5 < race.solve_mathopt(model, solver, 250, target=-100)[0] <= -100


def test_a_capped_baseline_gives_a_least_ratio_and_a_finished_one_its_own():
    capped = race.race(lambda *_: (math.inf, 60), 5, our_seconds=2, cap_seconds=60)
    won = race.race(lambda solver, *_: (5 if solver == "SCIP" else 6, 8), 5, 2, 60)
    assert (capped.value, capped.at_least, won.value, won.at_least) == (30, True, 4, False)


def test_a_solver_that_dies_does_not_count_as_beaten(monkeypatch):
    monkeypatch.setattr(race, "_BUILDING_SECONDS", 1)
    with pytest.raises(RuntimeError, match="no answer"):
        race.race(lambda solver, *_: os._exit(3) if solver == "SCIP" else (6, 0), 5, 2, 0.1)
