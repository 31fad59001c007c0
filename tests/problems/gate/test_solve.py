"""What a stand planner expects, on airports small enough to reason about."""

import threading

import pytest

import airopt
from airopt.problems.gate import GATE
from airopt.problems.gate.generate import gate_schedule, gates_and_counters, hub_day, stand_day
from airopt.problems.gate.solver.local_search.front import FrontSearcher
from airopt.problems.gate.solver.workspace import Workspace
from airopt.solving.budget import Budget
from airopt.solving.run import Run
from tests.problems.gate.airport import (
    closed,
    counter,
    flight,
    gate,
    gates_of,
    plan,
    solve,
    solve_with,
    tune,
    values,
)

DAY = 24 * 60
SPLIT = [gate("W", blocks=["L", "R"]), gate("L"), gate("R")]
EVERY_FLIGHT = {"allow_unassigned": False}


def test_the_halves_of_a_stand_do_not_block_each_other():
    flights = [flight(id_, forbidden_gates=["W"]) for id_ in "FG"]
    solution = solve({"gates": SPLIT, "flights": flights}, "unassigned")
    assert sorted(gates_of(solution).values()) == ["L", "R"]


def test_a_stand_blocks_both_of_its_halves():
    flights = [flight("wide", fixed_gate="W"), flight("F"), flight("G")]
    solution = solve({"gates": SPLIT, "flights": flights}, "unassigned")
    assert values(solution) == [2]
    assert [each.blocked_by for each in solution.plan.unassigned] == [["wide"], ["wide"]]


@pytest.mark.parametrize("start", [None, plan(parked=None, F="A", G="A")])
def test_an_aircraft_on_stand_is_never_displaced(start):
    """Moving it would let two full flights in, and the warm start has done just that."""
    flights = [
        flight("parked", 0, 300, fixed_gate="A"),
        flight("F", 10, 70, passengers=400),
        flight("G", 100, 160, passengers=400),
    ]
    solution = solve({"gates": [gate("A")], "flights": flights}, initial_plan=start)
    assert gates_of(solution) == {"parked": "A"}


def test_a_stay_across_midnight_holds_its_gate_the_next_morning():
    flights = [flight("night", DAY - 60, DAY + 360), flight("early", DAY + 300, DAY + 400)]
    assert values(solve({"gates": [gate("A")], "flights": flights}, "unassigned")) == [1]


def test_a_stay_of_days_holds_its_gate_throughout_and_no_longer():
    """The same hour on four days: the stay covers the second and the third."""
    daily = [flight(f"day{n}", n * DAY + 600, n * DAY + 660) for n in range(4)]
    flights = [flight("long", 700, 3 * DAY, fixed_gate="A"), *daily]
    solution = solve({"gates": [gate("A")], "flights": flights}, "unassigned")
    assert sorted(gates_of(solution)) == ["day0", "day3", "long"]


def test_a_night_when_the_clocks_go_forward_is_an_hour_shorter():
    times = [("F", "00:30", "01:50"), ("G", "03:10", "04:00")]
    flights = [
        {"id": id_, "arrival": f"2027-03-28T{a}", "departure": f"2027-03-28T{b}"}
        for id_, a, b in times
    ]
    problem = {"gates": [gate("A")], "flights": flights, "rules": {"buffer_minutes": 30}}
    assert values(solve({**problem, "timezone": "Europe/Paris"}, "unassigned")) == [1]


def test_an_infeasible_day_names_the_zone_that_is_short_of_stands():
    gates = [
        *(gate(f"D{n}", terminal="1", accepts={"zone": ["domestic"]}) for n in range(5)),
        *(gate(f"I{n}", terminal="2", accepts={"zone": ["intl"]}) for n in range(2)),
        gate("I2", terminal="2", accepts={"zone": ["intl"]}, closures=closed(0, 600)),
    ]
    flights = [flight(f"F{n}", 10 * n, 100, attributes={"zone": "intl"}) for n in range(3)]
    flights.append(flight("local", attributes={"zone": "domestic"}))
    solution = solve({"gates": gates, "flights": flights, "rules": EVERY_FLIGHT})
    [short] = solution.conflict
    assert (solution.status, short.code) == ("infeasible", "short_of_stands")
    assert short.items == ["F0", "F1", "F2", "I0", "I1", "I2"]
    for words in ("zone 'intl'", "terminal 2", "2027-03-01 00:20", "only 2", "Closed: I2"):
        assert words in short.message


def test_a_conflict_holds_only_the_flights_and_rules_that_cause_it():
    gates = [gate("A", terminal="T", adjacent=["B"]), gate("B", terminal="T")]
    flights = [flight(f"F{n}", 100 * n, 100 * n + 60, terminal_group="g") for n in range(6)]
    flights += [flight(id_, 1000, 1060, wide_body=True, max_delay_minutes=30) for id_ in "VW"]
    solution = solve({"gates": gates, "flights": flights, "rules": EVERY_FLIGHT})
    assert [(each.code, each.items) for each in solution.conflict] == [
        ("short_of_stands", ["V", "W", "A", "B"]),
        ("wide_bodies_adjacent", []),
    ]


def test_each_unassigned_flight_is_told_why():
    gates = [gate("A", accepts={"size": ["C"]}), gate("B", closures=closed(0, 30))]
    flights = [
        flight("first", fixed_gate="A"),
        flight("second"),
        flight("huge", 500, 600, attributes={"size": "F", "airline": "X"}, forbidden_gates=["B"]),
    ]
    second, huge = solve({"gates": gates, "flights": flights}).plan.unassigned
    assert second.reason == "Every gate that fits is taken: A by first and B by a closure."
    assert huge.reason.endswith("no gate suits size 'F' together with its forbidden_gates.")
    assert (second.code, huge.code) == ("gates_taken", "fits_no_gate")


def test_wide_bodies_leave_a_gate_between_them():
    gates = [gate("A", adjacent=["B"]), gate("B", adjacent=["C"]), gate("C")]
    flights = [flight(id_, wide_body=True) for id_ in "FG"]
    assert sorted(gates_of(solve({"gates": gates, "flights": flights})).values()) == ["A", "C"]


def test_a_flight_waits_whole_steps_for_its_gate():
    flights = [flight("F", 0, 62), flight("G", 50, 90, max_delay_minutes=60)]
    rules = {"buffer_minutes": 10, "delay_step_minutes": 5}
    solution = solve({"gates": [gate("A")], "flights": flights, "rules": rules})
    assert values(solution) == [0, 25, 0]


def test_the_larger_flight_gets_the_nearer_counter():
    problem = {
        "gates": [gate(id_, terminal="T") for id_ in "AB"],
        "counters": [counter("near", 200, A=10, B=10), counter("far", 200, A=50, B=50)],
        "flights": [flight("small", passengers=50), flight("large", 10, 70, passengers=180)],
    }
    assert values(solve(problem, "walking")) == [180 * 10 + 50 * 50]


def test_after_a_closure_only_the_flights_that_must_move_do():
    request = hub_day(turns=60, stands=30)
    problem = request["problem"]
    for each in problem["gates"]:
        del each["accepts"]
    before = solve(problem, "unassigned", "gates_used").plan
    evicted = [each.flight for each in before.assignments if each.gate == "S1"]
    problem["gates"][0]["closures"] = closed(0, 2 * DAY)
    after = solve(problem, "changes", reference_plan=before)
    assert values(after) == [len(evicted)] != [0]


def test_a_day_without_flights_has_an_empty_plan_in_every_mode():
    terms = [{"name": name} for name in ("preference", "congestion", "walking")]
    for mode in ("lexicographic", "weighted", "pareto"):
        problem = {"gates": [gate("A")], "flights": []}
        request = {"problem": problem, "objective": {"mode": mode, "terms": terms}}
        assert values(airopt.solve(GATE, request)) == [0, 0, 0]


def test_a_model_too_large_to_build_still_gets_a_plan_and_claims_no_proof(monkeypatch, compiled):
    tune(monkeypatch, most_entries=0)
    request = gates_and_counters(hours=6)
    request["options"]["time_limit_seconds"] = 200
    stop = threading.Event()
    solution = airopt.solve(GATE, request, stop=stop, on_progress=lambda _: stop.set())
    assert (solution.status, solution.stop_reason) == ("feasible", "cancelled")


def test_a_model_with_fewer_starts_does_not_pass_its_optimum_off_as_a_bound(monkeypatch):
    """Either flight must wait 59 minutes or more, and the thinned model knows only 60."""
    tune(monkeypatch, most_entries=500)
    flights = [flight("F", 0, 60, max_delay_minutes=99), flight("G", 1, 61, max_delay_minutes=99)]
    problem = {"gates": [gate("A")], "flights": flights, "rules": EVERY_FLIGHT}
    request = {"problem": problem, "objective": {"terms": [{"name": "delay"}]}}
    solution = solve_with(["simplex", "branch_and_bound"], request)
    [delay] = solution.objectives
    assert (solution.status, delay.value, delay.bound) == ("feasible", 59, 0)


def test_the_least_delay_of_an_unassigned_flight_is_no_part_of_a_bound(monkeypatch):
    """The thinned model lacks G's wait of 3 minutes, which fits under the cap on delay."""
    tune(monkeypatch, most_entries=500)
    waits = {"max_delay_minutes": 99, "gate_preferences": {"A": 1}}
    flights = [
        flight("F", 0, 60, fixed_gate="A"),
        flight("G", 57, 120, **waits),
        flight("nowhere", allowed_gates=[], min_delay_minutes=9, max_delay_minutes=9),
    ]
    request = {"problem": {"gates": [gate("A"), gate("B")], "flights": flights}}
    request["objective"] = {"terms": [{"name": "delay"}, {"name": "preference"}]}
    run = Run(GATE, GATE.request_model.model_validate(request), Budget(200))
    goal = run.goal({"preference": 1}, {"delay": 3}, run.budget)
    Workspace(run).subproblem(goal).simplex(goal, goal.budget)
    assert goal.bound == pytest.approx(-1)


@pytest.mark.parametrize("method", ["first_fit", "insertion"])
def test_either_first_plan_places_nearly_every_flight_under_every_rule(
    method, monkeypatch, compiled
):
    tune(monkeypatch, most_flights_in_python=0)
    solution = solve_with([method], stand_day())
    assert solution.solver.method == method
    assert solution.kpis.unassigned <= 6


def test_no_flight_waits_for_nothing():
    problem = {"gates": [gate("A")], "flights": [flight("F", max_delay_minutes=30)]}
    solution = solve(problem, "unassigned", initial_plan=plan(F=("A", 20)))
    assert solution.kpis.delay_minutes == 0


def test_exploring_alone_finds_the_proved_front_of_a_small_day(compiled):
    request = gate_schedule(flights=8, gates=3)
    request["problem"]["rules"]["congestion_period_minutes"] = DAY // 2
    request["options"]["time_limit_seconds"] = 200
    request["objective"]["max_points"] = 1000
    proved = airopt.solve(GATE, request)
    missing = {tuple(each.value for each in point.objectives) for point in proved.front}
    assert proved.front_complete
    assert len(missing) > 4
    run = Run(GATE, GATE.request_model.model_validate(request), Budget(60))
    explorer = FrontSearcher(run, Workspace(run).translator, seed=0)
    while missing and not run.budget.expired:
        explorer.explore(run.goal({}, {}, run.budget.part(at_most=0.1)))
        missing -= {tuple(abs(c.values[n]) for n in run.terms) for c in run.archive.within({})}
    assert not missing


def test_nsga2_runs_its_generations_and_is_repeatable():
    request = gate_schedule(flights=20, gates=4)
    evolution = {"population": 20, "generations": 8}
    request["options"].update(method="nsga2", time_limit_seconds=200, evolution=evolution)
    first, second = (airopt.solve(GATE, request) for _ in range(2))
    assert (first.solver.method, first.stop_reason) == ("nsga2", "search_finished")
    assert len(first.front) > 3
    assert [each.plan for each in first.front] == [each.plan for each in second.front]


@pytest.mark.parametrize("name", GATE.examples)
def test_every_example_gets_a_valid_plan(name):
    request, stop = airopt.example(GATE, name), threading.Event()
    request["options"] = {"time_limit_seconds": 200}
    solution = airopt.solve(GATE, request, stop=stop, on_progress=lambda _: stop.set())
    assert airopt.check(GATE, request["problem"], solution.plan).valid


@pytest.mark.parametrize(
    ("name", "best"), [("gate-pudong", [47, 65]), ("gate-counters-48h", [600_100])]
)
def test_public_cases_reach_their_known_optima(public_case, name, best):
    solution = airopt.solve(GATE, {**public_case(name), "options": {"time_limit_seconds": 250}})
    assert solution.status == "optimal"
    assert ([solution.weighted.value] if solution.weighted else values(solution)) == best
