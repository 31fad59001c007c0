"""Every fast method against the reference model, at sizes beyond brute force."""

import os
import subprocess
import sys

import pytest

from airopt.documents.base import Note
from airopt.documents.rules import Rule
from airopt.problems.gate import model
from airopt.problems.gate.check import rules as checks
from airopt.problems.gate.rules import RULES
from benchmarks.gate.soundness import request
from benchmarks.soundness import false_bounds, runs_of
from tests.problems.gate.airport import flight, gate, solve, solve_with, values

SLOW_TO_PROVE = {"congestion", "tight_turns", "transfer_time", "adjacent_use", "gates_used"}


@pytest.mark.parametrize("seed", range(10))
def test_the_integer_program_has_the_reference_models_optimum(seed):
    given = request(seed, most_flights=12)
    terms = [each for each in given["objective"]["terms"] if each["name"] not in SLOW_TO_PROVE]
    given["objective"] = {"terms": terms}
    plain = solve_with(["reference"], given)
    fast = solve_with(["counting", "simplex", "rounding", "branch_and_bound"], given)
    assert fast.status == plain.status
    if plain.status != "infeasible":
        assert values(fast) == pytest.approx(values(plain), rel=2e-6, abs=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_no_methods_bound_passes_anothers_plan(seed):
    assert not list(false_bounds(runs_of("gate", seed, 0.15)))


def test_a_rule_that_only_the_checker_and_the_reference_model_know_gets_the_optimum(monkeypatch):
    """Every time here lies on the hour, where the grid of starts would make the wait 60."""

    def check(stays):
        if len({stay.end for stay in stays.all}) < len(stays.all):
            yield Note(code="one_pushback", message="Two leave at once.")

    def state(sat, x):
        for end in {stay.end for stay in x.stays}:
            sat.add_at_most_one(stay.chosen for stay in x.stays if stay.end == end)

    monkeypatch.setattr(checks, "one_pushback", check, raising=False)
    monkeypatch.setattr(model.rules, "one_pushback", state, raising=False)
    flights = [flight(id_, max_delay_minutes=60) for id_ in "FG"]
    problem = {
        "gates": [gate("A"), gate("B")],
        "flights": flights,
        "rules": {"delay_step_minutes": 5},
    }
    RULES.append(Rule("one_pushback", "One aircraft leaves at a time."))
    try:
        assert values(solve(problem, "unassigned", "delay")) == [0, 5]
    finally:
        RULES.pop()


def test_the_compiled_methods_run_as_plain_python():
    script = (
        "from airopt.problems.gate import solver\n"
        "solver._warm_annealing(); solver._warm_beliefs(); solver._warm_lagrangian()"
    )
    environment = {**os.environ, "NUMBA_DISABLE_JIT": "1"}
    subprocess.run([sys.executable, "-W", "error", "-c", script], env=environment, check=True)
