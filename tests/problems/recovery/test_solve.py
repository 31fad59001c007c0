"""What a controller gets: actions with causes, on any day, at once."""

import threading
from datetime import timedelta

import pytest

import airopt
from airopt.problems.recovery import RECOVERY
from airopt.problems.recovery.generate import disrupted_day
from airopt.solving.runner import run_request
from tests.problems.recovery.brute_force import tiny_day
from tests.problems.recovery.days import dated, flight, shuttle, solve
from tests.reports.samples import charts_in, check_page


def broken_down(end=700, **changes):
    problem = shuttle(**changes)
    problem["aircraft"][0]["unavailable"] = [{"start": 500, "end": end}]
    return problem


def told(solution):
    return [(each.description, each.cause) for each in solution.plan.actions]


def test_a_breakdown_is_met_by_swapping_and_each_action_has_its_cause():
    solution = solve(broken_down())
    assert (solution.status, solution.kpis.cost) == ("optimal", 0)
    assert solution.kpis.do_nothing_cost == 19_000
    assert told(solution) == [
        ("Fly F1 and F2 with T2 in place of T1.", "T1 is unavailable from 08:20 to 11:40."),
        (
            "Fly G1 and G2 with T1 in place of T2.",
            "T2 lands from F2 at 12:40, and needs 30 minutes to turn.",
        ),
    ]


def test_a_front_offers_doing_nothing_beside_the_swaps():
    solution = solve(broken_down(), objective={"mode": "pareto"})
    points = sorted([each.value for each in point.objectives] for point in solution.front)
    assert points == [[0, 4], [13_000, 2], [19_000, 0]]


def test_delays_name_the_closure_and_then_the_inbound():
    closed = [{"airport": "B", "start": 600, "end": 690, "max_flights": 0}]
    assert told(solve(shuttle(airport_limits=closed))) == [
        ("Delay F1 by 30 minutes, to 10:30.", "B is closed from 10:00 to 11:30."),
        (
            "Delay F2 by 20 minutes, to 12:00.",
            "T1 lands from F1 at 11:30, and needs 30 minutes to turn.",
        ),
    ]


def test_a_flight_waits_for_passengers_where_that_is_cheaper():
    link = {"from_flight": "F2", "to_flight": "G2", "min_minutes": 70, "passengers": 9}
    solution = solve(shuttle(connections=[link | {"missed_cost": 1001}]))
    assert [cause for _, cause in told(solution)] == ["It waits for 9 passengers from F2."]
    assert solve(shuttle(connections=[link | {"missed_cost": 999}])).kpis.missed_passengers == 9


def test_a_spare_is_ferried_in_at_whatever_minute_it_is_ready():
    leg = {"origin": "D", "destination": "A", "duration_minutes": 47}
    problem = broken_down(2000, positioning=[leg], rules={"ferry_cost": 500})
    problem["aircraft"].append({"id": "T3", "fleet": "Jet", "location": "D", "available_from": 643})
    solution = solve(problem)
    assert (solution.status, solution.kpis.cost) == ("optimal", 500)
    assert ("Ferry T3 from D to A at 10:43.", "T3 is needed at A for G1.") in told(solution)


def test_cancellations_come_first_unless_cost_is_a_term():
    problem = broken_down(830, rules={"passenger_cancel_cost": 1})
    assert solve(problem).kpis.cancellations == 2
    assert solve(problem, objective={"terms": [{"name": "delay"}]}).kpis.cancellations == 0


@pytest.mark.parametrize(
    ("booking", "why"),
    [
        ({"airport": "C", "start": 770}, "it cannot land there before 2027-03-01 13:00"),
        ({"airport": "Z", "start": 770}, "no flight or ferry that it may fly leads there"),
        ({"airport": "C", "start": 780}, None),
    ],
)
def test_a_booking_is_reached_at_any_cost_or_else_explained(booking, why):
    problem = shuttle()
    problem["aircraft"][0]["unavailable"] = [booking | {"end": 2000}]
    solution = solve(problem)
    assert solution.status == "optimal"
    missed = [each.message for each in solution.warnings if each.code == "missed_booking"]
    assert [each.split(": ")[1] for each in missed] == ([f"{why}."] if why else [])


@pytest.mark.parametrize(
    "problem",
    [
        shuttle(airport_limits=[{"airport": "A", "start": 0, "end": 9999, "max_flights": 0}]),
        shuttle(now=5000),
        shuttle(aircraft=[], flights=[flight("F", "AB", 600, None)]),
        shuttle(aircraft=[], flights=[], fleets=[]),
        shuttle(aircraft=[{"id": "T", "fleet": "Jet", "location": "A"}], flights=[]),
    ],
)
def test_a_hopeless_or_empty_day_has_a_proved_plan(problem):
    solution = solve(problem)
    assert solution.status == "optimal"
    assert solution.kpis.cancellations == len(problem["flights"])
    assert all(each.reason for each in solution.plan.cancelled)
    assert airopt.report(RECOVERY, dated({"problem": problem}), solution)


def test_a_cancelled_solve_still_has_a_plan():
    (stop := threading.Event()).set()
    solution = airopt.solve(RECOVERY, disrupted_day("hub-closed", 12), stop=stop)
    assert solution.kpis.cost <= solution.kpis.do_nothing_cost


def test_a_warm_start_is_kept_tidied_and_explained():
    rows = zip(("F1", "F2", "G1", "G2"), ("T2", "T2", "T1", "T1"), (0, 0, 0, 50), strict=True)
    start = {"flights": [{"flight": f, "aircraft": t, "delay_minutes": d} for f, t, d in rows]}
    solution = solve(broken_down(), only=["propagation"], initial_plan=start)
    assert (solution.kpis.cost, len(solution.plan.actions)) == (0, 2)


def test_needless_swaps_and_ferries_are_taken_out():
    rows = zip(("F1", "F2", "G1", "G2"), ("T2", "T2", "T1", "T1"), strict=True)
    ferry = {"origin": "A", "destination": "B", "departure": 1000, "aircraft": "T1"}
    start = {"flights": [{"flight": f, "aircraft": t} for f, t in rows], "ferries": [ferry]}
    problem = shuttle(positioning=[{"origin": "A", "destination": "B", "duration_minutes": 5}])
    objective = {"terms": [{"name": "cost"}]}
    assert told(solve(problem, initial_plan=start, objective=objective)) == []


@pytest.mark.parametrize("seed", range(25))
def test_no_flight_is_later_than_it_need_be(seed):
    problem = tiny_day(seed)
    solution = solve(problem, ["reference"], objective={"terms": [{"name": "swaps"}]})
    for row in (each for each in solution.plan.flights if each.delay_minutes):
        assert not row.delay_cause.startswith("No rule")
        row.departure -= timedelta(minutes=30)
        sooner = airopt.check(RECOVERY, dated(problem), solution.plan)
        row.departure += timedelta(minutes=30)
        assert not sooner.valid or any(
            getattr(sooner.kpis, name) > getattr(solution.kpis, name)
            for name in ("missed_connections", "replaced_crews", "missed_bookings")
        )


@pytest.mark.parametrize("seed", range(3))
def test_no_crew_is_kept_past_its_limit_unless_it_is_paid_for(seed):
    request = disrupted_day("hub-closed", 4, seed, duties=True)
    problem, solution = request["problem"], solve(request["problem"])
    parsed = RECOVERY.problem.model_validate(problem)
    lengths = {each.id: each.arrival - each.departure for each in parsed.flights}
    landings = {x.flight: x.departure + lengths[x.flight] for x in solution.plan.flights}
    replaced = {each.duty: each.cost for each in solution.kpis.broken_duties}
    for duty in parsed.duties:
        ends = [landings[each].replace(tzinfo=None) for each in duty.flights if each in landings]
        if ends and max(ends) - duty.reported_at > timedelta(minutes=570 - 15):
            assert replaced[duty.id] == duty.replacement_cost
    assert solution.kpis.crew_cost == sum(replaced.values())


@pytest.mark.parametrize("disruption", ["late-inbound", "hub-closed"])
def test_the_time_space_model_agrees_with_the_reference_model(disruption):
    problem = disrupted_day(disruption, 3, 1, connections=True, duties=True)["problem"]
    fast, plain = solve(problem, ["time_space"]), solve(problem, ["reference"])
    assert (fast.status, plain.status) == ("optimal", "optimal")
    assert [x.value for x in fast.objectives] == pytest.approx([x.value for x in plain.objectives])


def test_neighbourhoods_alone_reach_the_optimum():
    request = airopt.example(RECOVERY, "late-inbound") | {"objective": {}}
    best, stop = airopt.solve(RECOVERY, request).kpis.cost, threading.Event()
    parsed = RECOVERY.request_model.model_validate(
        request | {"options": {"time_limit_seconds": 200}}
    )

    def watch(solution):
        if solution.kpis.cost <= best:
            stop.set()

    found = run_request(
        RECOVERY, parsed, on_progress=watch, stop=stop, without=["time_space", "reference"]
    )
    assert found.kpis.cost == best < found.kpis.do_nothing_cost


def test_the_report_shows_each_day_before_and_after_with_the_line_of_now():
    request = dated({"problem": broken_down(rules={"passenger_cancel_cost": 0.1})})
    request["problem"]["flights"][2]["id"] = "<b>G1"
    page = airopt.report(RECOVERY, request, airopt.solve(RECOVERY, request))
    charts = charts_in(page)
    assert all("Now" in str(charts[title]["markers"]) for title in ("Before", "After"))
    assert "in place of T1" in page
    assert "<b>G1" not in page
    wrong = {"flights": [{"flight": "F2", "aircraft": "T1"}, {"flight": "X", "aircraft": "T9"}]}
    assert "After" in charts_in(check_page("recovery", request, wrong))


@pytest.mark.parametrize(
    ("name", "best"), [("a01", [74_530, 54]), ("a03-connections", [98_810, 38])]
)
def test_real_days_are_proved_at_their_known_optima(public_case, name, best):
    request = public_case(f"recovery-{name}") | {"objective": {}}
    solution = airopt.solve(RECOVERY, request | {"options": {"time_limit_seconds": 300}})
    assert (solution.status, [each.value for each in solution.objectives]) == ("optimal", best)
