import logging
import threading
from dataclasses import replace
from itertools import product

import pytest

import airopt
from airopt.documents.base import Note
from airopt.documents.rules import Rule, valid_under
from airopt.solving import reference
from airopt.solving.backends.cpsat import Expression
from airopt.solving.portfolio import Method, Portfolio
from airopt.solving.search import search
from tests.solving import cargo
from tests.solving.cargo import CARGO, CargoPlan, model, solver

HOLDS = [{"mass": mass, "revenue": 0, "risk": 0, "fuel": 0} for mass in (1, 5)]
REQUEST = {"problem": {"crates": [{"id": n, "holds": HOLDS} for n in "ABC"], "max_mass": 99}}
MASS, BALANCE = Rule("broken", "The load is light enough."), Rule("balance", "A goes aft.")


def enumerate_plans(problem, goal, turn):
    """Exact under the rules that it knows, and sure of it."""
    for holds in product(range(-1, 2), repeat=len(problem.crates)):
        goal.offer(CargoPlan(holds=holds))
    goal.prove(goal.value)


ENUMERATION = Method("enumeration", enumerate_plans, handles=[MASS], complete=True)


@pytest.fixture
def with_balance(monkeypatch):
    """A rule that only the checker and the reference model know."""
    build = model.build

    def check(problem, plan, reference_plan=None):
        verdict = cargo.check(problem, plan)
        if plan.holds[0] == 0:
            verdict.violations.append(Note(code="balance", message="Nose heavy.", items=["A"]))
        return verdict

    def build_with_balance(program, problem, reference_plan):
        formulation = build(program, problem, reference_plan)
        program.add(formulation.decisions(CargoPlan(holds=[0]))["A"][0][0] == 0)
        return formulation

    monkeypatch.setattr(model, "build", build_with_balance)
    monkeypatch.setattr(solver, "METHODS", [ENUMERATION, reference.METHOD])
    return replace(CARGO, rules=[MASS, BALANCE], check=check)


def values(solution):
    return solution.status, [each.value for each in solution.objectives], solution.solver.method


def test_the_reference_model_stays_out_where_a_complete_method_knows_every_rule(
    monkeypatch, caplog
):
    monkeypatch.setattr(solver, "METHODS", [ENUMERATION, reference.METHOD])
    caplog.set_level(logging.DEBUG, "airopt")
    solution = airopt.solve(replace(CARGO, rules=[MASS]), REQUEST)
    assert values(solution) == ("optimal", [0, 3], "enumeration")
    assert "enumeration: plan" in caplog.text
    assert "enumeration: bound 3" in caplog.text


@pytest.mark.parametrize("few_variables", [0, 1000])
def test_a_method_that_lacks_a_rule_proves_nothing_false(with_balance, monkeypatch, few_variables):
    monkeypatch.setattr(reference, "_FEW_VARIABLES", few_variables)
    assert values(airopt.solve(with_balance, REQUEST)) == (
        "optimal",
        [0, 7],
        "enumeration+reference",
    )


def test_a_rule_that_adds_plans_turns_off_the_methods_that_lack_it(with_balance):
    kind = replace(with_balance, rules=[MASS, replace(BALANCE, adds_plans=True)])
    assert values(airopt.solve(kind, REQUEST)) == ("optimal", [0, 7], "reference")


def test_a_method_may_not_break_a_rule_that_it_claims(with_balance, monkeypatch):
    monkeypatch.setattr(solver, "METHODS", [replace(ENUMERATION, handles=[MASS, BALANCE])])
    with pytest.raises(airopt.SolverError, match="Nose heavy"):
        airopt.solve(with_balance, REQUEST)


def test_a_reduction_is_off_under_a_rule_that_it_does_not_know():
    class Instance:
        def __init__(self, *rules):
            self.rules_in_use = rules

    reduce = valid_under(MASS)(lambda instance, step: step * 2)
    assert (reduce(Instance(MASS), 5), reduce(Instance(MASS, BALANCE), 5)) == (10, None)


@pytest.mark.parametrize("threads", ["1", "2", "8"])
def test_methods_take_turns_until_each_has_no_more_to_give(monkeypatch, threads):
    def walk(problem, goal, turn):
        goal.offer(CargoPlan(holds=[0 if crate < turn.number else 1 for crate in range(3)]))
        return turn.number < 3

    monkeypatch.setenv("AIROPT_THREADS", threads)
    monkeypatch.setattr(solver, "METHODS", [Method("walk", walk, None, runs="in_turns")])
    solution = airopt.solve(CARGO, REQUEST)
    assert (*values(solution), solution.stop_reason) == (
        "feasible",
        [0, 3],
        "walk",
        "search_finished",
    )


def test_a_method_is_passed_over_while_it_has_no_work(monkeypatch):
    calls = []

    def method(name, **more):
        return Method(name, lambda *_: bool(calls.append(name)), None, runs="in_turns", **more)

    monkeypatch.setenv("AIROPT_THREADS", "1")
    methods = [method("waits", has_work=lambda _: calls), method("supplies")]
    monkeypatch.setattr(solver, "METHODS", methods)
    airopt.solve(CARGO, REQUEST)
    assert calls[:2] == ["supplies", "waits"]


def test_the_answer_leaves_without_a_method_that_cannot_be_interrupted(monkeypatch):
    stop, released = threading.Event(), threading.Event()

    def hang(problem, goal, turn):
        goal.offer(CargoPlan(holds=[0, 0, 1]))
        stop.set()
        released.wait()

    monkeypatch.setattr(solver, "METHODS", [Method("hang", hang, None)])
    solution = airopt.solve(
        CARGO, REQUEST | {"objective": {"terms": [{"name": "mass"}]}}, stop=stop
    )
    released.set()
    assert (*values(solution), solution.stop_reason) == ("feasible", [7], "hang", "cancelled")


def test_the_last_pass_keeps_only_a_valid_plan_that_is_no_worse(monkeypatch):
    accepted = []

    def tidy(problem, plan, budget, accept):
        accepted.extend(accept(CargoPlan(holds=holds)) for holds in ([1, 0, 0], [1, 1, 0], [1] * 3))

    def solve(run):
        run.offer(CargoPlan(holds=[0, 0, 1]))
        search(run, Portfolio(run, [], run.problem, tidy=tidy))

    monkeypatch.setattr(solver, "solve", solve)
    solution = airopt.solve(CARGO, {"problem": REQUEST["problem"] | {"max_mass": 11}})
    assert (accepted, solution.plan.holds) == ([True, False, False], [1, 0, 0])


def test_an_objective_with_real_factors_is_refused_and_not_read_as_zero(monkeypatch):
    build = model.build

    def with_real_factors(*arguments):
        formulation = build(*arguments)
        halved = Expression(formulation.objectives["mass"].linear * 0.5)
        return replace(formulation, objectives={**formulation.objectives, "mass": halved})

    monkeypatch.setattr(model, "build", with_real_factors)
    with pytest.raises(airopt.SolverError, match="real factors"):
        airopt.solve(CARGO, REQUEST)
