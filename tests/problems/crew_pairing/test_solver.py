import random
import threading

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import airopt
from airopt.documents.validation import parse_request
from airopt.problems.crew_pairing import CREW_PAIRING
from airopt.problems.crew_pairing.generate import random_schedule
from airopt.problems.crew_pairing.solver import State
from airopt.problems.crew_pairing.solver.columns import joined
from airopt.problems.crew_pairing.solver.goal_search import GoalSearch
from airopt.problems.crew_pairing.solver.params import PARAMS
from airopt.solving.budget import Budget
from airopt.solving.run import Run
from airopt.solving.runner import run_request
from benchmarks.crew_pairing.soundness import OBJECTIVES, earlier_plan, problem
from tests.oracle import assert_matches_brute_force, objectives
from tests.problems.crew_pairing.brute_force import outcomes

FAST = ("construction", "column_generation", "diving")


def solve(request, seconds=120, gap=0, **arguments):
    options = {"time_limit_seconds": seconds, "relative_gap": gap}
    parsed = parse_request(CREW_PAIRING, request | {"options": options})
    return run_request(CREW_PAIRING, parsed, **arguments)


def values(solution):
    return [each.value for each in solution.objectives]


def tiny(seed, objective):
    chance = random.Random(seed)
    stated = problem(chance, 6)
    reference = earlier_plan(chance, stated["flights"])
    return {"problem": stated, "objective": objective, "reference_plan": reference}


@pytest.mark.parametrize("without", [(), FAST], ids=["every method", "the reference model"])
@settings(max_examples=15)
@given(seed=st.integers(0, 10**6), objective=objectives(OBJECTIVES))
def test_every_mode_matches_brute_force(without, seed, objective):
    request = tiny(seed, objective)
    parsed = parse_request(CREW_PAIRING, request)
    every = outcomes(parsed.problem, parsed.reference_plan)
    assert_matches_brute_force(CREW_PAIRING, objective, solve(request, without=without), every)


def test_column_generation_proves_what_the_reference_model_does():
    request = random_schedule(aircraft=2, days=2, bases=1, seed=3)
    fast, plain = solve(request, without=["reference"]), solve(request, without=FAST)
    assert fast.status == plain.status == "optimal"
    assert values(fast) == pytest.approx(values(plain))


def test_a_day_of_more_flights_than_the_reference_model_usually_takes_is_proved():
    request = random_schedule(aircraft=10, days=1, bases=3, seed=2)
    for base in request["problem"]["bases"]:
        base["max_duties_per_day"] = 3
    assert len(request["problem"]["flights"]) > PARAMS.reference_flights
    solution = solve(request, without=FAST)
    assert solution.status == "optimal"
    assert values(solve(request)) == pytest.approx(values(solution))


def test_stranded_flights_take_their_pairings_in_the_best_plan():
    request = parse_request(CREW_PAIRING, random_schedule(aircraft=4, days=4))
    state = State(run := Run(CREW_PAIRING, request, Budget(120)))
    state.construct(goal := run.goal({"cost": 1}, {}, run.budget), None)
    pricer = state.instance.pricer(0)
    goal_search = GoalSearch(state.instance, goal, pricer)
    others = airopt.solve(CREW_PAIRING, random_schedule(4, 4) | {"options": {"relative_gap": 0.5}})
    kept = pricer.costing.of_documents(others.plan.pairings[::2])
    left = np.setdiff1d(np.flatnonzero(goal_search.flights), kept.operated[1])
    patched = goal_search.patched(joined(kept, pricer.costing.uncovered(left)))
    offered = run.offer(state.instance.plan_of(patched))
    assert len(left) > 10
    assert len(offered.plan.uncovered) == len(goal.best.plan.uncovered)


def test_a_week_under_a_preset_and_a_base_limit_is_solved_with_a_bound():
    solution = solve(airopt.example("crew-pairing", "easa-week"), gap=0.02)
    assert solution.objectives[0].value == 0
    assert solution.objectives[1].gap <= 0.02
    assert solution.kpis.bases[1].peak_duties <= 4


@pytest.mark.parametrize("seed", range(12))
def test_the_fast_methods_alone_never_claim_more_than_brute_force(seed):
    names = random.Random(seed).sample(OBJECTIVES[1:], 2)
    request = tiny(seed, {"terms": [{"name": name} for name in ["uncovered", *names]]})
    parsed = parse_request(CREW_PAIRING, request)
    every = outcomes(parsed.problem, parsed.reference_plan)
    best = min([each[name] for name in ["uncovered", *names]] for each in every)
    solution = solve(request, seconds=0.15, without=["reference"])
    for found, least in zip(solution.objectives, best, strict=False):
        assert found.bound is None or found.bound <= least + 1e-6
        if found.value > least + 1e-6:
            break


def test_every_plan_has_its_views():
    for without in (["reference"], FAST):
        solution = solve(airopt.example("crew-pairing"), without=without)
        pairings = solution.plan.pairings
        assert sum(each.cost for each in pairings) == pytest.approx(solution.kpis.cost)
        assert sum(each.credit_minutes for each in pairings) == solution.kpis.credit_minutes
        assert all(each.start < each.steps[0].departure and each.duties for each in pairings)


def test_a_cancelled_flight_changes_only_the_pairings_that_held_it():
    request = random_schedule(aircraft=4, days=5)
    before = solve(request, gap=0.2).plan.model_dump(mode="json")
    lost = before["pairings"][3]["steps"][-1]["flight"]
    request["problem"]["flights"] = [f for f in request["problem"]["flights"] if f["id"] != lost]
    request |= {"reference_plan": before, "objective": {"terms": [{"name": "changes"}]}}
    after = solve(request)
    intact = {
        p["id"]: p for p in before["pairings"] if all(s["flight"] != lost for s in p["steps"])
    }
    assert (after.status, values(after)) == ("optimal", [len(before["pairings"]) - len(intact)])
    kept = {each["id"]: each for each in after.plan.model_dump(mode="json")["pairings"]}
    assert intact.items() <= kept.items()


def test_a_warm_start_keeps_its_legal_pairings_and_drops_the_others():
    request = airopt.example("crew-pairing")
    best = solve(request).plan
    start = best.model_dump(mode="json")
    start["pairings"][0]["steps"].reverse()
    start["pairings"].append(start["pairings"][1])
    first = solve(request | {"initial_plan": start}, without=[*FAST[1:], "reference"]).plan
    assert not first.uncovered
    assert {p.identity for p in best.pairings[1:]} <= {p.identity for p in first.pairings}


def test_a_cancel_keeps_the_best_plan():
    stop, seen = threading.Event(), []

    def cancel(progress):
        seen.append(values(progress))
        stop.set()

    solution = solve(airopt.example("crew-pairing", "faa-month"), on_progress=cancel, stop=stop)
    assert (solution.status, solution.stop_reason) == ("feasible", "cancelled")
    assert values(solution) <= seen[0]


def test_too_many_duties_leave_a_plan_and_a_warning(monkeypatch):
    monkeypatch.setitem(PARAMS.__dict__, "most_duties", 60)
    solution = solve(random_schedule(aircraft=4, days=4), without=["diving"])
    assert "too_many_duties" in [each.code for each in solution.warnings]
    assert solution.objectives[0].value <= 4
    assert solution.objectives[1].bound == 0


def test_a_schedule_with_nothing_to_operate_has_an_empty_plan():
    request = random_schedule(aircraft=4, days=4)
    rides = [each | {"ride_only": True} for each in request["problem"]["flights"]]
    for flights in ([], rides):
        solution = solve({"problem": request["problem"] | {"flights": flights}})
        assert (solution.status, values(solution)) == ("optimal", [0, 0])
