"""What a stand planner expects of towing, lanes, facts on the day and the last pass."""

import numpy as np
import pytest

import airopt
from airopt.problems.gate import GATE, GateProblem
from airopt.problems.gate.solver.bounds import prove_simple_bounds
from airopt.problems.gate.solver.instance import Instance
from airopt.problems.gate.solver.mip.build import build
from airopt.problems.gate.solver.mip.relaxation import Relaxation
from airopt.problems.gate.solver.mip.subproblem import EarlierRelaxation
from airopt.solving.budget import Budget
from airopt.solving.run import Run
from benchmarks.gate import delays
from tests.problems.gate.airport import (
    at,
    closed,
    counter,
    flight,
    gate,
    gates_of,
    plan,
    solve,
    towed,
    towing,
    values,
)
from tests.reports.samples import charts_in, page_of

NIGHT = {
    "gates": [gate("A"), gate("P", uses=["parking"])],
    "flights": [flight("long", 0, 600), flight("short", 200, 260)],
    "rules": towing(),
}


def objectives(solution):
    return dict(zip((each.name for each in solution.objectives), values(solution), strict=True))


def test_a_long_stay_is_towed_off_to_let_another_flight_in():
    solution = solve(NIGHT)
    rows = [(r.gate, f"{r.start:%H:%M}", f"{r.end:%H:%M}") for r in solution.plan.assignments[:3]]
    assert rows == [("A", "00:00", "01:00"), ("P", "01:00", "08:30"), ("A", "08:30", "10:00")]
    assert [(tow.from_gate, tow.to_gate) for tow in solution.plan.tows] == [("A", "P"), ("P", "A")]
    assert objectives(solution)["tows"] == solution.kpis.tows == 2


def test_the_report_draws_tows_as_moves():
    chart = charts_in(page_of("gate", {"problem": NIGHT}, solve(NIGHT).plan))["Gates"]
    assert len(chart["connectors"]) == 2


def test_a_reply_has_no_new_field_where_the_request_has_none():
    reply = solve({"gates": [gate("A")], "flights": [flight("F")]}).model_dump()
    assert "tows" not in reply["plan"] | reply["kpis"]


def test_a_conflict_names_the_tugs():
    rules = towing(tugs=0, tow_minutes=10) | {"allow_unassigned": False}
    assert [each.code for each in solve(NIGHT | {"rules": rules}).conflict] == [
        "short_of_stands",
        "tugs",
    ]


def test_reasons_name_lanes_and_restricting_neighbours():
    problem = {
        "gates": [gate(id_) for id_ in "ABC"],
        "flights": [flight("F", fixed_gate="A"), flight("G", 2, 50)],
        "restrictions": [{"gate": "A", "other_gates": ["B"]}],
        "lanes": [{"id": "L", "gates": ["A", "C"], "separation_minutes": 5}],
    }
    [left_out] = solve(problem).plan.unassigned
    assert left_out.reason.endswith("A by F and F in lane L, B by F on A and C by F in lane L.")
    assert left_out.blocked_by == ["F"]


def test_a_conflict_says_how_many_stands_are_short_at_the_worst_time():
    flights = [flight(f"F{n}", 100 * (n > 1), 100 * (n > 1) + 60) for n in range(6)]
    [short] = solve(
        {"gates": [gate("A")], "flights": flights, "rules": {"allow_unassigned": False}}
    ).conflict
    assert "4 flights" in short.message
    assert "3 stands are short" in short.message


@pytest.mark.parametrize(
    ("closures", "second"), [([], [flight("G", 70, 99, fixed_gate="A")]), (closed(0, 99), [])]
)
def test_fixed_flights_that_break_a_rule_point_to_on_stand_which_gives_a_plan(closures, second):
    flights = [flight("F", fixed_gate="A"), *second]
    problem = {
        "gates": [gate("A", closures=closures)],
        "flights": flights,
        "rules": {"buffer_minutes": 15},
    }
    assert solve(problem).conflict[-1].code == "on_stand"
    solution = solve(problem | {"flights": [each | {"on_stand": True} for each in flights]})
    assert values(solution) == [0, 0, 0]
    assert [each.items[0] for each in solution.warnings] == ["F"]


def test_a_wait_at_night_need_not_move_the_mornings_departure():
    night = flight("night", 60, 540, max_delay_minutes=30)
    others = [flight("out", 0, 70, fixed_gate="A"), flight("first", 540, 600)]
    for ground, wanted in ((None, [1, 0, 0]), (45, [0, 10, 0])):
        flights = [night | {"min_ground_minutes": ground}, *others]
        assert values(solve({"gates": [gate("A")], "flights": flights})) == wanted


def test_a_wait_moves_a_towable_flights_departure_no_further_unless_it_is_towed():
    late = flight("late", 0, 300, min_ground_minutes=40, max_delay_minutes=240)
    flights = [flight("out", 0, 240, fixed_gate="A"), late, flight("next", 300, 360)]
    solution = solve({"gates": [gate("A")], "flights": flights, "rules": towing()})
    assert values(solution) == [0, 240, 0, 0]
    assert solution.model_dump()["plan"]["tows"] == []

    rows = towed("late", ("A", 240), ("B", 300))
    rows["assignments"][1]["end"] = at(390)
    problem = {"gates": [gate("A"), gate("B")], "flights": [late], "rules": towing()}
    assert airopt.check(GATE, problem, rows).valid


def test_a_tow_between_like_gates_may_take_a_departure_out_of_a_busy_lane():
    late = flight("late", 0, 300, min_ground_minutes=40, allowed_gates=["A", "B"])
    late.update(min_delay_minutes=240, max_delay_minutes=240)
    problem = {
        "gates": [gate(id_) for id_ in "ABC"],
        "flights": [late, flight("other", 300, 500, fixed_gate="C")],
        "lanes": [{"id": "L", "gates": ["A", "B", "C"], "separation_minutes": 5}],
        "rules": towing(disembark_minutes=30),
    }
    assert values(solve(problem, "unassigned", "tows")) == [0, 1]


def test_an_earlier_relaxation_rules_out_no_tow_within_a_pool_that_is_now_split():
    visit = flight("F", 0, 600, gate_preferences={"A": 1})
    problem = GateProblem(gates=[gate("A"), gate("B")], flights=[visit], rules=towing())
    instance = Instance(problem, ["unassigned", "preference"])
    pooled, matrix = build(instance, {"unassigned"}, Budget(200))
    split, later = build(instance, instance.names, Budget(200))
    dear = Relaxation(matrix, 0, np.ones(len(matrix.most)), np.zeros(len(matrix.lower)))
    earlier = EarlierRelaxation("unassigned", {}, pooled, dear)
    left = earlier.applied_to(split, later, {"unassigned": 0}).most[split.options]
    assert left.tolist() == (split.segment > 0).tolist()


def test_the_plans_of_nsga2_are_spread_too():
    flights = [flight(f"F{n}", 60 * n, 60 * n + 60) for n in range(8)]
    request = {
        "problem": {"gates": [gate(id_) for id_ in "ABCD"], "flights": flights},
        "objective": {"mode": "pareto", "terms": [{"name": "delay"}, {"name": "remote_flights"}]},
        "options": {
            "method": "nsga2",
            "time_limit_seconds": 200,
            "evolution": {"population": 4, "generations": 1},
        },
    }
    assert airopt.solve(GATE, request).kpis.shortest_gap_minutes == 180


def test_the_fewest_optional_gates_are_added():
    gates = [gate("A"), *(gate(f"N{n}", optional=True) for n in range(4))]
    flights = [flight(f"F{n}", 30 * n, 30 * n + 90) for n in range(6)]
    assert values(solve({"gates": gates, "flights": flights}, "added_gates")) == [2]


def test_the_default_objective_goes_on_with_what_the_problem_has_data_for():
    gates = [gate("R", remote=True), gate("A"), gate("B")]
    flights = [flight(id_, gate_preferences={"A": score}) for id_, score in (("F", 1), ("G", 100))]
    solution = solve({"gates": gates, "flights": flights})
    assert list(objectives(solution))[3:] == ["remote_flights", "preference"]
    assert gates_of(solution) == {"F": "B", "G": "A"}
    ignored = solve({"gates": gates, "flights": flights}, "unassigned")
    assert [each.code for each in ignored.warnings] == ["preference_unused"]


@pytest.mark.parametrize("unlike", [{}, {"closures": closed(900, 901)}])
def test_a_flight_takes_an_empty_gate_rather_than_follow_closely(unlike):
    flights = [flight("A", 0, 180), flight("B", 30, 60), flight("C", 180, 240)]
    problem = {"gates": [gate("1"), gate("2", **unlike)], "flights": flights}
    assert solve(problem, initial_plan=plan(A="1", B="2", C="1")).kpis.shortest_gap_minutes == 120


def test_spreading_worsens_no_objective_and_uses_no_remote_stand():
    flights, tight = [flight("F"), flight("G", 60, 99)], plan(F="A", G="A")
    for other, name in ((gate("B"), "gates_used"), (gate("B", remote=True), "unassigned")):
        solution = solve(
            {"gates": [gate("A"), other], "flights": flights}, name, initial_plan=tight
        )
        assert gates_of(solution) == {"F": "A", "G": "A"}


def test_needless_tows_and_bus_rides_are_taken_out():
    gates = [gate("A"), gate("R", remote=True), gate("P", uses=["parking"])]
    problem = {"gates": gates, "flights": [flight("F", 0, 600)], "rules": towing()}
    start = towed("F", ("R", 0), ("P", 60), ("R", 510))
    rows = solve(problem, "unassigned", initial_plan=start).plan.assignments
    assert [row.gate for row in rows] == ["A"]


def test_default_plans_survive_real_delays_as_well_as_the_longest_idle_rule(public_data):
    own = rule = 0
    for day in delays.days(public_data)[:3]:
        own += delays.minutes_waited(day, gates_of(airopt.solve(GATE, delays.request_of(day))))
        rule += delays.minutes_waited(day, delays.longest_idle(day))
    assert 0 < own <= 1.1 * rule


@pytest.mark.parametrize(
    ("name", "unassigned", "bound"),
    [
        ("walking", 0, 3000),
        ("walking", 1, 1000),
        ("gates_used", 0, 2),
        ("transfer_time", 0, 45),
        ("transfer_time", 1, 0),
    ],
)
def test_counting_gives_bounds_without_a_model(name, unassigned, bound):
    problem = {
        "gates": [gate(id_, terminal="T") for id_ in "AB"],
        "flights": [flight("F", passengers=100), flight("G", passengers=200, max_delay_minutes=9)],
        "counters": [counter("C", 200, A=10, B=20)],
        "transfers": [{"from_flight": "F", "to_flight": "G", "passengers": 3}],
        "transfer_times": [{"from_terminal": "T", "to_terminal": "T", "minutes": 15}],
        "rules": {"unassigned_transfer_minutes": 0},
    }
    request = {"problem": problem, "objective": {"terms": [{"name": name}]}}
    run = Run(GATE, GATE.request_model.model_validate(request), Budget(200))
    goal = run.goal({name: 1}, {"unassigned": unassigned}, run.budget)
    prove_simple_bounds(Instance(run.problem, run.names), goal)
    assert goal.bound == pytest.approx(bound)
