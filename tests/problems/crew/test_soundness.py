"""No false proof: with prices far apart, and with a rule that only the reference model knows."""

import os
import subprocess
import sys
from dataclasses import replace

import pytest

import airopt
from airopt.documents.rules import Rule
from airopt.documents.validation import parse_request
from airopt.problems.crew import CREW, model
from airopt.problems.crew.check import crews
from airopt.problems.crew.check.reading import note
from airopt.problems.crew.solver import exact
from airopt.problems.crew.solver.params import PARAMS
from airopt.solving.budget import TooLargeError
from airopt.solving.runner import run_request
from benchmarks.soundness import false_bounds, runs_of
from tests.problems.crew.builders import crew, flight, positioning, problem, span, stored, tail


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("name", "best"), [("large-cost", 1487), ("false-optimal", 2), ("bound-withdrawn", 27_802)]
)
def test_a_prohibitive_price_or_weight_hides_no_better_plan(name, best, seed):
    solution = airopt.solve(CREW, stored(name, seed=seed))
    result = solution.weighted or solution.objectives[-1]
    assert solution.status == "optimal"
    assert (result.value, result.bound) == pytest.approx((best, best))


@pytest.mark.parametrize("seed", range(2))
def test_no_bound_passes_the_plan_of_another_run(seed):
    assert list(false_bounds(runs_of("crew", seed, 0.25))) == []


@pytest.fixture
def with_two_legs_a_crew(monkeypatch):
    """Adds a rule to the list of rules, the checker and the reference model, and nowhere else."""

    def checked(_, team, legs):
        if len(legs) > 2:
            yield note("two_legs", "A crew is on more than two legs.", team.id, *legs)

    def modelled(v, team):
        v.model.add(sum(stop.aboard for stop in team.stops) <= 2)

    monkeypatch.setattr(crews, "RULES", [*crews.RULES, checked])
    monkeypatch.setattr(model, "CREW_RULES", [*model.CREW_RULES, modelled])
    return replace(CREW, rules=(*CREW.rules, Rule("two_legs", "A crew is on two legs at most.")))


@pytest.mark.parametrize("route", ["ABABA", "ABAB AB", "ABABA in parts"])
def test_a_rule_that_no_fast_method_knows_gives_the_right_optimum(
    with_two_legs_a_crew, route, monkeypatch
):
    """The cheap crew alone would fly all four hours for 40. In the second case, one is a ferry."""
    if "parts" in route:
        monkeypatch.setitem(vars(PARAMS), "needed_arcs", 0)
        monkeypatch.setitem(vars(PARAMS), "tiny_arcs", 0)
    pairs = ["AB", "BA", "AB", "BA"]
    flights = [flight(f"F{k}", pair, 2 * k, 2 * k + 1) for k, pair in enumerate(pairs)]
    ferries = [positioning("BA")] if route == "ABAB AB" else []
    if ferries:
        del flights[1]
    teams = [crew(cost_per_hour=10), crew("C2", cost_per_hour=100)]
    rules = {"allow_uncovered": False}
    case = problem(flights, [tail()], teams, positioning=ferries, rules=rules, horizon=span(0, 7))
    request = {"problem": case, "options": {"time_limit_seconds": 200}}
    solution = run_request(with_two_legs_a_crew, parse_request(with_two_legs_a_crew, request))
    assert (solution.status, solution.kpis.cost) == ("optimal", 220)


def test_such_a_rule_leaves_a_plan_where_the_model_is_too_large(with_two_legs_a_crew, monkeypatch):
    """Each cheap crew would fly its whole shuttle, and may fly only the first two legs."""

    def too_large(*_):
        raise TooLargeError

    monkeypatch.setattr(exact, "solve", too_large)
    legs = list(enumerate(["AB", "BA"] * 2))
    flights = [flight(f"F{n}{k}", way, 2 * k, 2 * k + 1) for n in range(3) for k, way in legs]
    units = [tail(f"T{n}") for n in range(3)], [crew(f"C{n}", base="A") for n in range(3)]
    case = problem(flights, *units, positioning=[positioning("BA")])
    objective = {"terms": [{"name": "uncovered"}]}
    request = {"problem": case, "objective": objective, "options": {"time_limit_seconds": 200}}
    solution = run_request(with_two_legs_a_crew, parse_request(with_two_legs_a_crew, request))
    assert (solution.status, solution.kpis.uncovered) == ("feasible", 6)


def test_the_search_runs_as_plain_python():
    script = """
import airopt
from airopt.problems.crew.generate import airline
request = {**airline(21, days=2), "objective": {"terms": [{"name": "uncovered"}]}}
request["problem"]["positioning"] = [{"origin": "B1", "destination": "S1", "duration_minutes": 60}]
solution = airopt.solve("crew", {**request, "options": {"time_limit_seconds": 200}})
assert solution.kpis.uncovered == 0 and solution.solver.method.startswith("greedy")
"""
    environment = {**os.environ, "NUMBA_DISABLE_JIT": "1"}
    assert subprocess.run([sys.executable, "-c", script], env=environment).returncode == 0
