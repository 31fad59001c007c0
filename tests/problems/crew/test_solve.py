"""One tiny problem for each rule, and the faults that other crew solvers are known for."""

import threading
from random import Random

import pytest

import airopt
from airopt.documents.validation import parse_request
from airopt.problems.crew import CREW
from airopt.problems.crew.generate import airline, paper
from airopt.problems.crew.generate import untimed as untimed_request
from airopt.problems.crew.solver import METHODS
from airopt.problems.crew.solver.flows.bounds import Bounds
from airopt.problems.crew.solver.flows.column_generation import ColumnGeneration
from airopt.problems.crew.solver.flows.diving import Diving
from airopt.problems.crew.solver.instance import Instance
from airopt.problems.crew.solver.local_search.cross_exchange import cheaper_crews
from airopt.problems.crew.solver.schedule import plan_of, schedule_of
from airopt.solving.budget import Budget
from airopt.solving.run import Run
from airopt.solving.runner import run_request
from tests.problems.crew.builders import (
    at,
    crew,
    flight,
    flown,
    positioning,
    problem,
    proved,
    solve,
    span,
    stored,
    tail,
    untimed,
)

TRIP = [flight("out", "AB", 8, 9), flight("back", "BA", 10, 11)]
BOTH_WAYS = [positioning("AB"), positioning("BA")]


def test_solving_together_is_cheaper_than_aircraft_first_and_crews_after():
    """Swapping tails at B saves 10, but then the cheap crew cannot connect and a dear one flies."""
    flights = [TRIP[0], {**TRIP[1], "aircraft_costs": {"T1": 10, "T2": 0}}]
    aircraft, crews = [tail(), tail("T2", "B")], [crew(), crew("C2", "B", cost_per_hour=500)]
    rules = {"aircraft_change_minutes": 90}
    routed = solve(problem(flights, aircraft, []), "cost").plan.flights
    pinned = [{**f, "fixed_aircraft": r.aircraft} for f, r in zip(flights, routed, strict=True)]
    assert proved(problem(pinned, aircraft, crews, rules=rules), "cost") == [500]
    assert proved(problem(flights, aircraft, crews, rules=rules), "cost") == [10]


@pytest.mark.parametrize("side", ["aircraft", "crews"])
def test_unavailability_on_the_day_of_arrival_counts(side):
    case = problem([flight("red-eye", "AB", 23, 26)])
    case[side][0]["unavailable"] = [span(25, 48)]
    assert proved(case) == [1, 0]
    case[side][0]["unavailable"] = [span(26, 48)]
    assert proved(case) == [0, 0]


@pytest.mark.parametrize(("minutes", "uncovered"), [(0, 0), (60, 0), (61, 1)])
def test_the_connection_time_is_the_planners_to_set(minutes, uncovered):
    assert proved(problem(TRIP, rules={"min_connection_minutes": minutes})) == [uncovered, 0]


def test_the_first_plan_of_a_large_request_covers_most_of_it():
    request = {**airline(1000), "options": {"time_limit_seconds": 200}}
    others = {method.name for method in METHODS} - {"greedy"}
    assert run_request(CREW, parse_request(CREW, request), without=others).kpis.covered > 900


def test_a_tight_schedule_whose_flights_are_all_required_gets_a_plan():
    assert solve(stored("all-required")["problem"], "uncovered").status == "optimal"


def test_a_ferry_takes_an_aircraft_to_its_check():
    """Only C does checks, and three flights are too many without one."""
    flights = [untimed("F1", "AB"), untimed("F2", "BA"), untimed("F3", "AB")]
    fleet = {"max_minutes_between_checks": 150, "check_airports": ["C"], "check_minutes": 120}
    ferries = [positioning("AC", 30), positioning("CA", 30)]
    solution = solve(
        problem(flights, fleet=fleet, positioning=ferries, horizon=span(0, 6)), "ferries"
    )
    assert (solution.status, solution.kpis.uncovered, solution.kpis.ferries) == ("optimal", 0, 2)
    assert [(check.airport, check.start.hour) for check in solution.plan.checks] == [("C", 2)]


def test_as_many_ferries_are_flown_as_it_takes():
    """The flight is six ferries away, and there is no horizon."""
    ferries = [positioning(route) for route in ("AB", "BC", "CD", "DE", "EF", "FG")]
    assert proved(problem([flight("F", "GA", 8, 9)], positioning=ferries), "ferries") == [6]


def test_no_number_of_ferries_helps_a_crew_that_is_out_of_hours():
    """The second flight needs a ferry back first, which would be the duty's second leg of two."""
    flights = [flight("F1", "AB", 8, 9), flight("F2", "AB", 10, 11)]
    rules = {"duty": {"min_rest_minutes": 600, "max_legs": 2}}
    assert proved(problem(flights, positioning=BOTH_WAYS, rules=rules), "uncovered") == [1]


def test_an_aircraft_is_ferried_to_its_booked_maintenance_and_back():
    aircraft = [tail(unavailable=[span(2, 6, airport="B")])]
    assert proved(problem(TRIP, aircraft, positioning=BOTH_WAYS), "uncovered", "ferries") == [0, 2]


def test_a_crew_deadheads_home():
    crews = [crew(base="A", max_flight_minutes=60), crew("C2", "B")]
    solution = solve(problem(TRIP, crews=crews, rules={"deadhead_cost": 40}))
    assert [each.value for each in solution.objectives] == [0, 40]
    assert [step.activity for step in solution.plan.duties[0].steps] == ["flight", "deadhead"]


def test_untimed_flights_wait_for_a_rest():
    flights = [untimed("out", "AB", 300), untimed("back", "BA", 300)]
    rules = {"duty": {"preset": "faa-117"}, "allow_uncovered": False}
    first, second = solve(problem(flights, rules=rules, horizon=span(0, 20))).plan.flights
    assert (first.departure.hour, second.departure.hour) == (0, 15)


def test_duty_tables_follow_the_clock_across_daylight_saving():
    """Only duties that report at 03:00 or later may fly, and Paris skips from 02:00 to 03:00."""
    limits = [{"report_from": "00:00", "report_until": "03:00", "legs": 1, "max_duty_minutes": 1}]
    window = {"earliest": "2027-03-28T00:00", "latest": "2027-03-28T03:00"}
    rules = {"duty": {"min_rest_minutes": 600, "limits": limits}}
    solution = solve(problem([untimed("F", "AB", **window)], rules=rules, timezone="Europe/Paris"))
    assert solution.plan.flights[0].departure.isoformat() == "2027-03-28T03:00:00+02:00"


def test_replanning_changes_only_what_the_disruption_forces():
    flights = [*TRIP, flight("late out", "AB", 12, 13), flight("late back", "BA", 14, 15)]
    aircraft = [tail(unavailable=[span(11.5, 24)]), tail("T2")]
    reference = {"flights": [flown(each["id"]) for each in flights]}
    assert proved(problem(flights, aircraft), "changes", reference_plan=reference) == [2]


def test_each_uncovered_flight_has_its_reason():
    flights = [*TRIP, flight("rival", "AC", 8, 9), flight("far", "DA", 8, 9)]
    flights.append(flight("none", "AB", 20, 21, fleets=[]))
    reasons = {each.flight: each.reason for each in solve(problem(flights)).plan.uncovered}
    assert reasons == {
        "rival": "Every aircraft ready at A is needed for other legs: T1.",
        "far": "No aircraft that may fly it is ready at D in time.",
        "none": "No aircraft is of a fleet that may fly it.",
    }


def test_a_conflict_names_only_what_it_needs():
    rules = {"allow_uncovered": False, "duty": {"min_rest_minutes": 600, "max_legs": 1}}
    solution = solve(problem(TRIP, fleet={"turn_minutes": 5}, rules=rules))
    assert solution.status == "infeasible"
    assert [(each.code, each.items) for each in solution.conflict] == [
        ("cover", ["back"]),
        ("duty", []),
        ("supply", []),
    ]


def test_two_flights_pinned_to_one_aircraft_conflict():
    flights = [flight(id_, "AB", 8, 9, fixed_aircraft="T1") for id_ in ("F1", "F2")]
    conflict = solve(problem([*flights, TRIP[1]], [tail(), tail("T2")], [])).conflict
    assert [each.items for each in conflict if each.code == "pin"] == [["F1", "T1"], ["F2", "T1"]]


def test_a_required_flight_that_nothing_may_fly_is_refuted_at_once():
    solution = solve(problem(TRIP, crews=[crew(fleets=[])], rules={"allow_uncovered": False}))
    assert (solution.status, solution.conflict[0].items) == ("infeasible", ["out"])


def test_no_flights_is_an_empty_plan():
    assert proved(problem([])) == [0, 0]
    assert proved(problem([], crews=[crew(base="B")], positioning=BOTH_WAYS), "ferries") == [1]


def test_a_flawed_initial_plan_is_only_a_start():
    start = {"flights": [flown("back"), flown("back", "ghost"), flown("x", departure=at(1))]}
    assert proved(problem(TRIP), initial_plan=start) == [0, 0]


def test_a_generated_week_is_fully_covered():
    assert proved(airline(150, days=4)["problem"], "uncovered") == [0]


def test_a_small_instance_of_the_paper_is_proved_within_one_per_cent():
    solution = solve(paper(4)["problem"], "cost", options={"relative_gap": 0.01})
    assert solution.objectives[0].gap <= 0.01


def test_dives_find_ever_cheaper_routes_near_the_bound_and_leave_it_alone():
    parsed = parse_request(CREW, untimed_request(8, 30, 5, 5, 3))
    run, instance, drafts = Run(CREW, parsed, Budget(200)), Instance(parsed.problem), []
    goal = run.goal({"cost": 1}, {}, run.budget)
    model = ColumnGeneration(goal, Bounds(instance, 0).flows({"cost"}, 1, run.budget), 0)
    assert model.relax(run.budget)
    bound = goal.bound
    Diving(model, lambda *draft: drafts.append(draft)).improve(run.budget)
    routes, values = zip(*drafts, strict=True)
    assert list(values) == sorted(values, reverse=True)
    assert goal.bound == bound <= values[-1] <= 1.05 * bound
    assert sorted(leg.listed for leg in routes[-1] if leg.listed < 30) == list(range(30))


@pytest.mark.parametrize("seed", range(6))
def test_cross_exchanges_make_a_legal_plan_cheaper_and_keep_it_legal(seed):
    """With bases, tight flying limits, a pin, a crew that starts anywhere, and crews alone."""
    case = untimed_request(6, 24, 4, 7, 2, seed)["problem"]
    case["rules"] |= {"allow_uncovered": True, "min_connection_minutes": 20}
    case["fleets"][0]["check_minutes"] = 90
    case["flights"][0]["fixed_crew"] = "C1"
    case["crews"][1]["base"] = case["crews"][1]["location"]
    del case["crews"][2]["location"]
    for team in case["crews"]:
        team["max_flight_minutes"] = 450
    if seed % 3 == 2:
        case["aircraft"] = []
        for leg in case["flights"] + case["positioning"]:
            leg.pop("aircraft_costs", None)
    start = solve(case, "uncovered").plan
    instance = Instance(parse_request(CREW, {"problem": case}).problem)
    found = cheaper_crews(instance, schedule_of(instance, start), 20_000, Budget(200), Random(seed))
    before, after = (
        CREW.check(instance.problem, p, None) for p in (start, plan_of(instance, found))
    )
    assert after.violations == []
    assert after.objectives["cost"] < before.objectives["cost"]


def test_crews_that_must_be_home_in_twelve_hours_get_a_plan_of_every_flight():
    case = airline(120, night_stops=False)["problem"]
    case["rules"]["allow_uncovered"] = False
    assert proved(case, "uncovered") == [0]


def test_cancelling_keeps_the_best_plan():
    stop = threading.Event()
    request = {**paper(10), "options": {"time_limit_seconds": 200}}
    solution = airopt.solve(CREW, request, on_progress=lambda _: stop.set(), stop=stop)
    assert (solution.stop_reason, solution.kpis.uncovered) == ("cancelled", 0)


@pytest.mark.parametrize("name", CREW.examples)
def test_each_example_covers_its_flights(name):
    request = {**airopt.example(CREW, name), "options": {"time_limit_seconds": 120}}
    request["objective"] = {"terms": [{"name": "uncovered"}]}
    solution = airopt.solve(CREW, request)
    assert solution.kpis.uncovered == 0
    assert {each.code for each in solution.warnings} <= {"preset_scope"}


def test_the_published_tail_assignment_is_proved(public_case):
    case = public_case("crew-tails-1490")["problem"]
    assert proved(case, seconds=250) == [0, 12_200_203]
