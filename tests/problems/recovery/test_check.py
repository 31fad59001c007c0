"""The checker on plans that break each rule, its figures, and the errors of bad input."""

import pytest

import airopt
from airopt.problems.recovery import RECOVERY
from airopt.problems.recovery.rules import RULES
from airopt.problems.recovery.rules.day import Day
from tests.problems.recovery.days import dated, flight, shuttle, solve

OUT_AT_TEN = {"start": 590, "end": 610}


def changed(table, row, **fields):
    problem = shuttle()
    problem[table][row] |= fields
    return problem


def plan(cancelled=(), ferries=(), **changes):
    rows = {"F1": "T1", "F2": "T1", "G1": "T2", "G2": "T2"}
    return {
        "flights": [
            {"flight": id_, "aircraft": tail, **changes.get(id_, {})}
            for id_, tail in rows.items()
            if id_ not in cancelled
        ],
        "cancelled": [{"flight": each} for each in cancelled],
        "ferries": list(ferries),
    }


def check(problem, plan, **more):
    return airopt.check(RECOVERY, dated(problem), dated(plan), **more)


def ferry(departure):
    return {"origin": "A", "destination": "B", "departure": departure, "aircraft": "T1"}


def limit(most, **more):
    return [{"airport": "A", "start": 600, "end": 780, "max_flights": most, **more}]


POSITIONING = [{"origin": "A", "destination": "B", "duration_minutes": 50}]
DUTY = {"id": "D", "flights": ["F1", "F2"]}
BREACHES = [
    ("missing_flight", shuttle(), {"flights": plan()["flights"][:3]}),
    ("repeated_flight", shuttle(), plan() | {"cancelled": [{"flight": "G2"}]}),
    ("unknown_flight", shuttle(), plan(["X"])),
    ("fact_changed", changed("flights", 0, actual_departure=605), plan(F1={"departure": 600})),
    ("fact_changed", changed("flights", 0, actual_departure=605), plan(F1={"aircraft": "T2"})),
    ("fact_changed", changed("flights", 0, actual_departure=605), plan(["F1"])),
    ("fact_changed", changed("flights", 3, cancelled=True), plan()),
    ("before_now", shuttle(now=601), plan()),
    ("too_early", changed("flights", 3, min_delay_minutes=20), plan(G2={"delay_minutes": 10})),
    ("too_late", shuttle(), plan(G2={"delay_minutes": 250})),
    ("off_step", shuttle(), plan(G2={"departure": 825})),
    ("unknown_aircraft", shuttle(), plan(G2={"aircraft": "T9"})),
    ("fleet_not_allowed", changed("flights", 0, fleets=["Prop"]), plan()),
    ("fixed_aircraft", changed("flights", 0, fixed_aircraft="T2"), plan()),
    ("continuity", shuttle(), plan(["F1"])),
    ("turn", shuttle(), plan(F1={"delay_minutes": 20})),
    ("turn", changed("flights", 1, turn_minutes=41), plan()),
    ("turn", changed("flights", 0, actual_departure=600, actual_arrival=671), plan()),
    ("unavailable", changed("aircraft", 0, unavailable=[OUT_AT_TEN]), plan()),
    ("unavailable", changed("aircraft", 0, available_from=601), plan()),
    ("airport_limit", shuttle(airport_limits=limit(2)), plan()),
    ("airport_limit", shuttle(airport_limits=limit(1, window_minutes=60)), plan()),
    ("duty_broken", shuttle(duties=[DUTY], rules={"min_connection_minutes": 41}), plan()),
    ("duty_broken", shuttle(duties=[DUTY], rules={"duty": {"max_duty_minutes": 159}}), plan()),
    ("duty_broken", shuttle(duties=[DUTY | {"flights": ["F1", "G1"]}]), plan()),
    ("ferry_not_allowed", shuttle(), plan(ferries=[ferry(900)])),
    ("ferry_time", shuttle(positioning=POSITIONING), plan(["F1"], [ferry(530)])),
    ("ferry_time", shuttle(positioning=POSITIONING), plan(ferries=[ferry(5000)])),
]


@pytest.mark.parametrize(("code", "problem", "broken"), BREACHES)
def test_each_breach_is_found_and_nothing_else(code, problem, broken):
    assert [each.code for each in check(problem, broken).violations] == [code]


def test_every_violation_of_every_rule_is_tried():
    assert {c for rule in RULES for c in rule.violations or [rule.code]} == {b[0] for b in BREACHES}


def test_facts_may_break_every_rule_between_them():
    problem = shuttle(airport_limits=limit(0, movement="departure"), duties=[DUTY])
    problem["rules"]["duty"] = {"max_duty_minutes": 10}
    problem["aircraft"][0] |= {"unavailable": [OUT_AT_TEN], "location": "C"}
    problem["flights"][0] |= {"actual_departure": 603, "fleets": ["Prop"]}
    problem["flights"][1] |= {"actual_departure": 610}
    result = check(problem, plan(["G1", "G2"]))
    assert result.valid
    assert (result.kpis.cost, result.kpis.delay_minutes) == (60_000, 0)


def test_each_price_is_counted():
    prices = {"spill_cost": 3, "fleet_change_cost": 50, "swap_cost": 7, "ferry_cost": 1000}
    problem = shuttle(
        positioning=POSITIONING,
        end_positions=[{"airport": "A", "fleets": ["Jet"], "aircraft": 2, "shortfall_cost": 11}],
        connections=[{"from_flight": "F2", "to_flight": "G1", "passengers": 4, "missed_cost": 13}],
        duties=[{"id": "D", "flights": ["F2", "G1"], "replacement_cost": 17}],
        rules=prices,
    )
    problem["fleets"][1]["cost_per_hour"] = 90
    problem["aircraft"].append({"id": "T3", "fleet": "Prop", "location": "A"})
    moves = plan(["F1", "G2"], [ferry(560)], G1={"aircraft": "T3", "delay_minutes": 20})
    result = check(problem, moves)
    costs = {name: value for name, value in result.kpis if name.endswith("_cost")}
    assert result.valid
    assert costs == {
        "do_nothing_cost": 30,
        "delay_cost": 2000,
        "cancel_cost": 60_000,
        "spill_cost": 90,
        "fleet_change_cost": 50,
        "swap_cost": 7,
        "ferry_cost": 1000,
        "flying_cost": 90,
        "shortfall_cost": 0,
        "connection_cost": 13,
        "crew_cost": 17,
    }
    assert result.kpis.cost == 63_267


def test_doing_nothing_propagates_a_delay_and_cancels_what_is_stranded():
    late = check(changed("flights", 0, min_delay_minutes=30), plan()).kpis
    assert (late.do_nothing_cost, late.do_nothing_delay_minutes) == (5000, 50)
    broken = changed("aircraft", 0, unavailable=[{"start": 500, "end": 841}])
    assert check(broken, plan()).kpis.do_nothing_cancellations == 2


@pytest.mark.parametrize(("known_delay", "cancelled"), [(0, 0), (230, 2)])
def test_doing_nothing_flies_a_crew_to_its_later_fact_if_it_can(known_delay, cancelled):
    flights = [
        flight("F1", "AB", 600),
        flight("F2", "BC", 700, min_delay_minutes=known_delay),
        flight("G1", "CA", 800, "T2", actual_departure=800),
    ]
    problem = shuttle(flights=flights, duties=[DUTY | {"flights": ["F1", "F2", "G1"]}])
    assert check(problem, {}).kpis.do_nothing_cancellations == cancelled


def test_the_reference_plan_is_the_plan_in_force():
    reference = {"flights": [{"flight": "F1", "aircraft": "T2"}]}
    assert check(shuttle(), plan(), reference_plan=reference).kpis.swaps == 1


def test_standard_prices_apply_only_where_there_is_no_price():
    problem = shuttle() | {"rules": {}}
    result = check(problem, plan(["G2"]))
    assert (result.kpis.cost, [w.code for w in result.warnings]) == (30_000, ["standard_prices"])
    result = check(problem | {"rules": {"swap_cost": 1}}, plan(["G2"]))
    assert (result.kpis.cost, [w.code for w in result.warnings]) == (0, ["free_cancellation"])


def test_likely_slips_draw_warnings():
    problem = shuttle(now=850, end_positions=[{"airport": "Z", "aircraft": 1}])
    problem["flights"].append(flight("H", "AB", 900, None))
    codes = {each.code for each in check(problem, plan(["H"])).warnings}
    assert codes == {"overdue_flight", "unused_airport", "unplanned_flight"}
    problem = shuttle(
        duties=[DUTY | {"flights": ["F2", "F1"]}],
        connections=[{"from_flight": "F1", "to_flight": "G1"}],
        rules={"max_delay_minutes": 60},
    )
    problem["flights"][0]["min_delay_minutes"] = 70
    edited = plan(G2={"departure": 830, "delay_minutes": 0})
    stale = {"flights": [{"flight": "X", "aircraft": "T1"}]}
    assert {each.code for each in check(problem, edited, reference_plan=stale).warnings} == {
        "doubtful_duty",
        "doubtful_connection",
        "delay_beyond_limit",
        "delay_not_read",
        "reference_not_read",
    }


@pytest.mark.parametrize(
    ("problem", "pointer", "named"),
    [
        (changed("flights", 0, arrival=600), "flights/0/arrival", "F1"),
        (changed("flights", 0, actual_arrival=700), "flights/0/actual_departure", "F1"),
        (changed("flights", 0, actual_departure=9, actual_arrival=9), "flights/0/actual_a", "F1"),
        (changed("flights", 0, actual_departure=9, cancelled=True), "flights/0/cancelled", "F1"),
        (changed("flights", 0, actual_departure=9, aircraft=None), "flights/0/aircraft", "F1"),
        (changed("flights", 0, min_delay_minutes=9, max_delay_minutes=5), "flights/0/max", "F1"),
        (changed("flights", 0, aircraft="T9"), "flights/0/aircraft", "F1"),
        (changed("flights", 0, fleets=["Prop"], fixed_aircraft="T1"), "flights/0/fixed", "F1"),
        (changed("flights", 1, id="F1"), "flights/1/id", "F1"),
        (changed("aircraft", 0, fleet="Jot"), "aircraft/0/fleet", "T1"),
        (changed("aircraft", 0, unavailable=[{"start": 5, "end": 5}]), "aircraft/0/unav", "T1"),
        (shuttle(flights=shuttle()["flights"][:2]), "aircraft/1/location", "T2"),
        (shuttle(airport_limits=limit(1, end=1000, every_minutes=1)), "airport_limits/0", "'A'"),
        (shuttle(airport_limits=limit(1, end=10**6, window_minutes=1)), "airport_limits", "200,0"),
        (shuttle(connections=[{"from_flight": "F1", "to_flight": "X"}]), "connections/0", "'X'"),
        (shuttle(duties=[DUTY | {"flights": ["F1", "F1"]}]), "duties/0/flights", "F1"),
        (shuttle(positioning=POSITIONING * 2), "positioning/1", "'B'"),
    ],
)
def test_bad_input_is_refused_by_name(problem, pointer, named):
    with pytest.raises(airopt.InputError) as error:
        solve(problem)
    [fault] = error.value.faults
    assert fault.pointer.startswith(f"/problem/{pointer}")
    assert named in fault.message


def test_a_ferry_to_a_booking_waits_out_a_closure_without_trying_each_minute(monkeypatch):
    problem = shuttle(
        positioning=[{"origin": "A", "destination": "D", "duration_minutes": 47}],
        airport_limits=[
            {"airport": "A", "start": 0, "end": 903, "max_flights": 0},
            {"airport": "D", "start": 0, "end": 1201, "max_flights": 0},
        ],
    )
    problem["aircraft"][0]["unavailable"] = [{"start": 1100, "end": 1150, "airport": "D"}]
    tried, windows_of = [], Day.windows_of
    monkeypatch.setattr(Day, "windows_of", lambda d, leg: tried.append(leg) or windows_of(d, leg))
    result = check(problem, plan(["F1", "F2", "G1", "G2"]))
    [missed] = (each for each in result.warnings if each.code == "missed_booking")
    assert "cannot land there before 2027-03-01 20:01" in missed.message
    assert 0 < sum(leg.flight is None for leg in tried) < 5
