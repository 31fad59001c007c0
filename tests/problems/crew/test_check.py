"""The checker accepts a legal plan, and names each rule that a plan breaks."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import airopt
from airopt.problems.crew import CREW
from airopt.problems.crew.generate import airline_with_plan
from tests.problems.crew.brute_force import random_problem
from tests.problems.crew.builders import (
    at,
    codes,
    crew,
    ferry,
    flight,
    flown,
    positioning,
    problem,
    span,
    tail,
    untimed,
)

TRIP = [flight("out", "AB", 8, 9), flight("back", "BA", 10, 11)]
BOTH = {"flights": [flown("out"), flown("back")]}


def duty(**limits):
    return {"duty": {"min_rest_minutes": 600, **limits}}


def band(first, until, legs, minutes):
    return {"report_from": first, "report_until": until, "legs": legs, "max_duty_minutes": minutes}


@pytest.mark.parametrize(
    ("code", "legal", "illegal"),
    [
        ("turn", {"fleet": {"turn_minutes": 60}}, {"fleet": {"turn_minutes": 61}}),
        ("aircraft_location", {"aircraft": [tail(location=None)]}, {"aircraft": [tail("T1", "B")]}),
        ("crew_location", {"crews": [crew(location=None)]}, {"crews": [crew("C1", "B")]}),
        ("base", {"crews": [crew(base="A")]}, {"crews": [crew(base="B")]}),
        ("rating", {"crews": [crew(fleets=["jet"])]}, {"crews": [crew(fleets=[])]}),
        *(
            (code, *({"aircraft": [tail(**{field: value})]} for value in values))
            for code, field, *values in [
                ("aircraft_unavailable", "available_from", at(8), at(8.1)),
                ("aircraft_unavailable", "unavailable", [span(9, 10)], [span(8.9, 10)]),
                ("aircraft_unavailable", "unavailable", *([span(9, 10, airport=a)] for a in "BA")),
                ("aircraft_unavailable", "unavailable", *([span(20, 21, airport=a)] for a in "AB")),
            ]
        ),
        *(
            (code, *({"crews": [crew(**{field: value})]} for value in values))
            for code, field, *values in [
                ("crew_flight_minutes", "max_flight_minutes", 120, 119),
                ("crew_unavailable", "unavailable", [span(9, 10)], [span(10.9, 12)]),
            ]
        ),
        ("check_due", *({"fleet": {"max_minutes_between_checks": m}} for m in (120, 119))),
        ("connection", *({"rules": {"min_connection_minutes": m}} for m in (60, 61))),
        ("duty_legs", *({"rules": duty(max_legs=legs)} for legs in (2, 1))),
        ("duty_flight_minutes", *({"rules": duty(max_flight_minutes=m)} for m in (120, 119))),
        (
            "duty_minutes",
            *(
                {"rules": duty(max_duty_minutes=m, report_minutes=45, release_minutes=15)}
                for m in (240, 239)
            ),
        ),
        (
            "duty_minutes",
            *({"rules": duty(limits=[band("22:00", end, 2, 179)])} for end in ("08:00", "08:01")),
        ),
        (
            "duty_minutes",
            *(
                {"rules": duty(limits=[band("00:00", "24:00", n, m) for n, m in rows])}
                for rows in ([(1, 60), (4, 180)], [(1, 180), (4, 60)])
            ),
        ),
        (
            "time_away",
            *({"crews": [crew(base="A")], "rules": {"max_away_minutes": m}} for m in (180, 179)),
        ),
    ],
)
def test_a_round_trip_just_keeps_and_just_breaks_each_rule(code, legal, illegal):
    assert codes(problem(TRIP, **legal), BOTH) == []
    assert codes(problem(TRIP, **illegal), BOTH) == [code]


@pytest.mark.parametrize(
    ("code", "plan"),
    [
        ("missing_flight", {"flights": [flown("out")]}),
        ("unknown_flight", {**BOTH, "uncovered": [{"flight": "ghost"}]}),
        ("repeated_flight", {**BOTH, "uncovered": [{"flight": "out"}]}),
        ("unknown_aircraft", {"flights": [flown("out"), flown("back", aircraft="ghost")]}),
        ("unknown_crew", {"flights": [flown("out"), flown("back", deadheads=["ghost"])]}),
        ("repeated_crew", {"flights": [flown("out"), flown("back", deadheads=["C1"])]}),
        ("no_crew", {"flights": [flown("out"), flown("back", crew=None)]}),
        ("no_aircraft", {"flights": [flown("out"), flown("back", aircraft=None)]}),
        ("departure", {"flights": [flown("out"), flown("back", departure=at(12))]}),
        ("ferry_not_allowed", {**BOTH, "ferries": [ferry("AB", 12)]}),
    ],
)
def test_a_malformed_plan_is_a_violation(code, plan):
    assert codes(problem(TRIP), plan) == [code]


def test_an_untimed_flight_needs_a_departure_in_its_window():
    case = problem([untimed("F", "AB")], horizon=span(6, 9))
    assert codes(case, {"flights": [flown("F", departure=at(8))]}) == []
    assert codes(case, {"flights": [flown("F", departure=at(8.5))]}) == ["departure"]
    assert codes(case, {"flights": [flown("F")]}) == ["no_departure"]


def test_ferries_keep_to_the_horizon():
    case = problem([], positioning=[positioning("AB")], horizon=span(6, 9))
    assert codes(case, {"ferries": [ferry("AB", 8)]}) == []
    assert codes(case, {"ferries": [ferry("AB", 8.5)]}) == ["horizon"]


def test_pinned_flights_and_required_flights_may_not_be_left_out():
    left_out = {"uncovered": [{"flight": "F"}]}
    pinned = problem([flight("F", "AB", 8, 9, fixed_aircraft="T2")], [tail(), tail("T2")])
    assert codes(pinned, left_out) == codes(pinned, {"flights": [flown("F")]}) == ["pin"]
    required = problem([flight("F", "AB", 8, 9)], rules={"allow_uncovered": False})
    assert codes(required, left_out) == ["uncovered"]


def test_a_flight_takes_only_its_fleets():
    case = problem([flight("F", "AB", 8, 9, fleets=["prop"])])
    case["fleets"].append({"id": "prop"})
    assert codes(case, {"flights": [flown("F")]}) == ["fleet"]


def test_changing_aircraft_takes_longer_than_staying_aboard():
    case = problem(TRIP, [tail(), tail("T2", "B")], rules={"aircraft_change_minutes": 61})
    assert codes(case, BOTH) == []
    assert codes(case, {"flights": [flown("out"), flown("back", "T2")]}) == ["aircraft_change"]


@pytest.mark.parametrize(
    ("expected", "airport", "start", "end"),
    [
        ([], "B", 9, 10),
        (["check_length"], "B", 9.5, 10),
        (["check_place"], "B", 8.5, 9.5),
        (["check_airport", "check_place"], "A", 9, 10),
        (["check_due", "check_place"], "B", 12, 13),
    ],
)
def test_a_check_is_done_on_the_ground_at_a_check_airport(expected, airport, start, end):
    fleet = {"max_minutes_between_checks": 60, "check_minutes": 60, "check_airports": ["B"]}
    check = {"aircraft": "T1", **span(start, end, airport=airport)}
    case = problem(TRIP, fleet={**fleet, "turn_minutes": 60})
    assert codes(case, {**BOTH, "checks": [check]}) == expected


def test_a_rest_ends_a_duty_only_with_release_and_report_added():
    rules = {"max_legs": 1, "report_minutes": 20, "release_minutes": 10}
    assert codes(problem(TRIP, rules=duty(min_rest_minutes=30, **rules)), BOTH) == []
    assert codes(problem(TRIP, rules=duty(min_rest_minutes=31, **rules)), BOTH) == ["duty_legs"]


def test_a_deadhead_is_duty_time_but_neither_a_leg_nor_flying():
    crews = [crew(max_flight_minutes=60), crew("C2")]
    plan = {"flights": [flown("out", crew="C2", deadheads=["C1"]), flown("back")]}
    assert codes(problem(TRIP, crews=crews, rules=duty(max_legs=1)), plan) == []
    short = problem(TRIP, crews=crews, rules=duty(max_duty_minutes=179))
    assert codes(short, plan) == ["duty_minutes"]


def test_an_absence_between_two_legs_breaks_their_duty():
    case = problem(TRIP, crews=[crew(unavailable=[span(9.2, 9.8)])], rules=duty())
    assert codes(case, BOTH) == ["crew_unavailable"]


@pytest.mark.parametrize(
    ("preset", "leaves", "legs", "hours"),
    [
        ("faa-117", 7, 2, 14),
        ("faa-117", 6.5, 3, 12),
        ("faa-117", 17, 8, 9),
        ("easa-ftl", 6, 2, 13),
        ("easa-ftl", 14.5, 4, 11.25),
        ("easa-ftl", 3, 8, 9),
    ],
)
def test_presets_limit_a_duty_by_local_report_time_and_legs(preset, leaves, legs, hours):
    def verdict(length):
        starts = [leaves + k * (length - 0.5) / (legs - 1) for k in range(legs)]
        flights = [flight(k, "AA", start, start + 0.5) for k, start in enumerate(starts)]
        rules = duty(preset=preset, min_rest_minutes=1440)
        case = problem(flights, timezone="Asia/Tokyo", rules=rules)
        return codes(case, {"flights": [flown(k) for k in range(legs)]})

    assert verdict(hours) == []
    assert verdict(hours + 1 / 60) == ["duty_minutes"]


def test_a_preset_fills_in_only_what_is_not_given():
    def verdict(leaves, **given):
        rules = {"duty": {"preset": "faa-117", **given}}
        return codes(problem([flight("F", "AB", leaves, leaves + 8.5)], rules=rules), plan)

    plan = {"flights": [flown("F")]}
    assert verdict(9) == verdict(20, max_flight_minutes=510) == []
    assert verdict(20) == ["duty_flight_minutes"]


def test_objectives_count_every_cost_and_change():
    flights = [flight("out", "AB", 8, 9, aircraft_costs={"T1": 7}), flight("back", "BA", 12, 14)]
    case = problem(
        [*flights, flight("left", "CA", 1, 2)],
        [tail(), tail("T2"), tail("T3")],
        [crew(cost_per_hour=30), crew("C2", cost_per_hour=60), crew("C3")],
        fleet={"cost_per_hour": 1000, "check_cost": 0.5},
        positioning=[positioning("AB", 30, crew_costs={"C2": 2})],
        rules={"ferry_cost": 20_000, "deadhead_cost": 300},
    )
    plan = {
        "flights": [flown("out"), flown("back", "T2", deadheads=["C2"])],
        "ferries": [ferry("AB", 8, "T2", "C2")],
        "checks": [{"aircraft": "T1", **span(9, 9, airport="B")}],
        "uncovered": [{"flight": "left"}],
    }
    result = airopt.check(CREW, case, plan, reference_plan=BOTH)
    assert result.valid
    assert {each.name: each.value for each in result.objectives} == {
        "uncovered": 1,
        "cost": (7 + 2000 + 500) + (30 + 60 + 2) + 20_000 + 300 + 0.5,
        "ferries": 1,
        "deadheads": 1,
        "aircraft_changes": 1,
        "aircraft_used": 2,
        "crews_used": 2,
        "workload_spread": 180,
        "changes": 1,
    }


@pytest.mark.parametrize("seed", range(3))
def test_a_generated_week_is_built_around_a_legal_plan(seed):
    request, plan = airline_with_plan(300, seed=seed)
    result = airopt.check(CREW, request["problem"], plan)
    assert result.valid
    assert (result.kpis.covered, result.kpis.checks > 0) == (300, True)


@settings(max_examples=40)
@given(st.integers(0, 999), st.data())
def test_any_plan_gets_a_verdict_that_accounts_for_every_flight(seed, data):
    ids, hours = (
        st.sampled_from(["F0", "F1", "T0", "C0", "C1", "A", "B"]),
        st.integers(-9, 9).map(at),
    )
    staff = {"aircraft": st.none() | ids, "crew": st.none() | ids, "deadheads": st.lists(ids)}
    rows = {
        "flights": {"flight": ids, "departure": st.none() | hours, **staff},
        "ferries": {"origin": ids, "destination": ids, "departure": hours, **staff},
        "checks": {"aircraft": ids, "airport": ids, "start": hours, "end": hours},
    }
    plan = {
        k: data.draw(st.lists(st.fixed_dictionaries(row), max_size=3)) for k, row in rows.items()
    }
    kpis = airopt.check(CREW, random_problem(seed, ferries=True), plan, reference_plan=plan).kpis
    assert (kpis.covered + kpis.uncovered, kpis.changes) == (kpis.flights, 0)
