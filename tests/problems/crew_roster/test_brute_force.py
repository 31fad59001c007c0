"""Each method against every plan of a small problem, as the checker judges them."""

import os
import random
from functools import cache
from itertools import combinations, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ortools.sat.python import cp_model

import airopt
from airopt.documents.validation import parse_request
from airopt.problems.crew_roster import CREW_ROSTER, CrewRosterPlan, model
from airopt.problems.crew_roster.check.reasons import Reasons
from airopt.problems.crew_roster.check.roster import Roster, in_order
from airopt.problems.crew_roster.solver.annealing.arrays import month_of, new_search
from airopt.problems.crew_roster.solver.annealing.walk import load
from airopt.problems.crew_roster.solver.counting import least_spread, least_values
from airopt.problems.crew_roster.solver.instance import OBJECTIVES, Instance
from airopt.problems.crew_roster.solver.pooled_lp import least_open_seats
from airopt.problems.crew_roster.solver.request_mip import least_denied
from airopt.solving.budget import Budget
from airopt.solving.runner import load_solver, run_request
from benchmarks.crew_roster.soundness import problem_and_reference
from tests.oracle import assert_matches_brute_force, objectives

ROUNDS = int(os.environ.get("ROSTER_ROUNDS", "1"))


@pytest.fixture(autouse=True, scope="module")
def _compiled():
    load_solver(CREW_ROSTER)


def generated(seed, pairings, members, days):
    problem, reference = problem_and_reference(random.Random(seed), pairings, members, days)
    return {"problem": problem, "reference_plan": reference}


def plan_of(seats):
    rows = [dict(zip(("pairing", "member", "rank"), each, strict=True)) for each in seats]
    return CrewRosterPlan(assignments=rows)


@cache
def small(seed):
    """A request, and the objectives of each of its valid plans."""
    data = generated(seed, 4, 3, 3)
    request = parse_request(CREW_ROSTER, data)
    problem, outcomes, crews = request.problem, [], []
    for pairing in problem.pairings:
        seats = pairing.seats or problem.rules.seats or {None: 1}
        choices = [
            [(), *([(pairing.id, m.id, r)] for r in seats if r is None or r in m.ranks)]
            for m in problem.members
            if m.base == pairing.base
        ]
        every = ([seat for each in crew for seat in each] for crew in product(*choices))
        crews.append(
            [c for c in every if all(sum(s[2] == r for s in c) <= seats[r] for r in seats)]
        )
    for chosen in product(*crews):
        plan = plan_of(seat for crew in chosen for seat in crew)
        verdict = CREW_ROSTER.check(problem, plan, request.reference_plan)
        if not verdict.violations:
            outcomes.append(verdict.objectives)
    return data, outcomes


@settings(max_examples=20 * ROUNDS, deadline=None)
@given(st.integers(0, 30 * ROUNDS), objectives(OBJECTIVES))
def test_every_mode_matches_brute_force(seed, objective):
    data, outcomes = small(seed)
    options = {"time_limit_seconds": 120}
    solution = airopt.solve(CREW_ROSTER, data | {"objective": objective, "options": options})
    assert_matches_brute_force(CREW_ROSTER, objective, solution, outcomes)


@pytest.mark.parametrize("seed", range(30 * ROUNDS))
def test_no_bound_passes_the_best_plan(seed):
    data, outcomes = small(seed)
    request = parse_request(CREW_ROSTER, data)
    instance = Instance(request.problem, request.reference_plan)
    if outcomes:
        least = sum((least_values(part) for part in instance.parts), instance.offsets)
        for name, bound in zip(OBJECTIVES, least, strict=True):
            assert bound <= min(each[name] for each in outcomes), name
        relaxed = sum(least_open_seats(part, Budget(60)) for part in instance.parts if part.seats)
        assert relaxed <= min(each["open_seats"] for each in outcomes)
        denied = sum(least_denied(part, Budget(60)) for part in instance.parts)
        assert denied <= min(each["denied_requests"] for each in outcomes)
    spread = sum(map(least_spread, instance.parts))
    assert all(spread <= each["credit_spread"] for each in outcomes if not each["open_seats"])


@pytest.mark.parametrize("seed", range(40 * ROUNDS))
def test_all_that_judge_a_line_agree_on_every_line(seed):
    """The checker, the reasons, the annealing and the reference model, for one member."""
    data = generated(seed, 6, 1, 4)
    member, rules = data["problem"]["members"][0], data["problem"]["rules"]
    data["problem"]["pairings"] = [p for p in data["problem"]["pairings"] if p["base"] == "A"]
    data["problem"]["pinned"] = []
    member.update(base="A", ranks=["CA"], requests=[])
    rules.update(seats={"CA": 1}, frozen_until=None)
    for pairing in data["problem"]["pairings"]:
        pairing["seats"] = None
    problem = parse_request(CREW_ROSTER, data).problem
    instance = Instance(problem, None)
    part = instance.parts[0]
    month, legal = month_of(part), set()
    for size in range(len(part.trips) + 1):
        for line in combinations(part.trips, size):
            plan = plan_of((trip.id, "M0", "CA") for trip in line)
            is_legal = not CREW_ROSTER.check(problem, plan, None).violations
            holder, search = part.holders(instance.seated(plan)), new_search(month)
            assert (load(month, search, holder) and (search.holder == holder).all()) == is_legal
            if is_legal:
                legal.add(frozenset(trip.id for trip in line))
                assert_reasons_agree(Roster(problem, plan), problem.members[0], part.trips)
    assert lines_of_the_model(problem) == legal


def assert_reasons_agree(roster, member, trips):
    reasons, line = Reasons(roster), roster.lines[member.id]
    for trip in set(trips) - set(line):
        broken = {each.code for each in roster.checker.violations(member.id, in_order(*line, trip))}
        cause = reasons.obstacle(member, trip) or reasons.duty_obstacle(member, trip)
        assert cause in (broken or {None})


def lines_of_the_model(problem):
    formulation = model.build(built := cp_model.CpModel(), problem, None)
    sits = {id_: each[0][0] for id_, each in formulation.decisions(plan_of([])).items()}
    found, solver = set(), cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.cp_model_presolve = 1, False
    while solver.solve(built) == cp_model.OPTIMAL:
        found.add(line := frozenset(id_ for id_, each in sits.items() if solver.value(each)))
        built.add_bool_or(~each if id_ in line else each for id_, each in sits.items())
    return found


@pytest.mark.parametrize("seed", range(6 * ROUNDS))
def test_beyond_brute_force_the_fast_methods_keep_within_the_reference_optimum(seed):
    terms = [{"name": "open_seats"}, {"name": "denied_requests"}]
    data = generated(seed, 10, 4, 6) | {"objective": {"terms": terms}}

    def solved(seconds, *without):
        request = parse_request(CREW_ROSTER, data | {"options": {"time_limit_seconds": seconds}})
        return run_request(CREW_ROSTER, request, without=without)

    exact = solved(120, "annealing", "counting", "pooled_lp", "request_mip", "first_fit")
    assert exact.status in ("optimal", "infeasible")
    for without in (["reference"], ["reference", "annealing"]):
        fast = solved(0.15, *without)
        if exact.plan and fast.plan:
            assert (fast.objectives[0].bound or 0) <= exact.objectives[0].value
            assert [e.value for e in fast.objectives] >= [e.value for e in exact.objectives]
        assert fast.plan is None or exact.plan
