from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

import airopt
from airopt.problems.flight_timing import FLIGHT_TIMING
from tests.problems.flight_timing.days import at, day, plan

FLEET = [{"id": "V1", "airline": "A"}, {"id": "V2", "airline": "B"}]
TRIP = {"block_minutes": 60, "route": "R"}
ROLLING = [{"window_minutes": 60, "every_minutes": 15, "max_flights": 1}]


def check(problem, rows, **reference):
    return airopt.check(FLIGHT_TIMING, problem, plan(*rows), **reference)


def flown(time, aircraft):
    return {"time": time, "aircraft": aircraft}


def gated(time, gate="G1"):
    return {"time": time, "gate": gate}


def turnaround():
    return day([{}, {"after": {"flight": "F1", "min_minutes": 30, "max_minutes": 90}}])


# For each violation: a problem, a plan that only just keeps the rule, and one that breaks it.
RULES = [
    ("missing_flight", day([{}, {}]), [at(1), at(1)], [at(1)]),
    ("unknown_flight", day([{}]), [at(1)], [at(1), at(2)]),
    ("repeated_flight", day([{}]), [at(1)], [at(1), {"flight": "F1", "time": at(2)}]),
    ("outside_horizon", day([{}]), [at(23, 59)], [at(24)]),
    ("outside_horizon", day([{}]), [at(0)], [at(0, -1)]),
    ("off_step", day([{}], step_minutes=7), [at(1, 3)], [at(1)]),
    ("too_early", day([{"earliest": at(7)}]), [at(7)], [at(6, 59)]),
    ("too_late", day([{"latest": at(7)}]), [at(7)], [at(7, 1)]),
    (
        "curfew",
        day([{}], curfews=[{"start": at(1), "end": at(6)}, {"start": at(2), "end": at(3)}]),
        [at(6)],
        [at(5, 59)],
    ),
    ("capacity", day([{}, {}], capacity=ROLLING), [at(7, 44), at(8, 30)], [at(7, 44), at(8, 29)]),
    (
        "capacity",
        day([{}, {}], capacity=[{"window_minutes": 60, "max_flights": 1, "end": at(7, 1)}]),
        [at(8), at(8)],
        [at(7, 59), at(7, 59)],
    ),
    (
        "capacity",
        day([{}, {}, {"movement": "arrival"}], capacity=[{**ROLLING[0], "movement": "departure"}]),
        [at(7), at(8), at(7)],
        [at(7), at(7, 45), at(12)],
    ),
    (
        "route_spacing",
        day([TRIP, TRIP], routes=[{"id": "R", "min_spacing_minutes": 100}]),
        [at(9), at(7, 20)],
        [at(9), at(7, 21)],
    ),
    ("no_aircraft", day([TRIP], aircraft=FLEET), [flown(at(1), "V1")], [at(1)]),
    ("unknown_aircraft", day([TRIP], aircraft=FLEET), [flown(at(1), "V1")], [flown(at(1), "V9")]),
    (
        "aircraft_not_allowed",
        day([{**TRIP, "allowed_aircraft": ["V2"]}], aircraft=FLEET),
        [flown(at(1), "V2")],
        [flown(at(1), "V1")],
    ),
    (
        "aircraft_away",
        day([TRIP, TRIP], aircraft=FLEET),
        [flown(at(4), "V1"), flown(at(1), "V1")],
        [flown(at(3, 59), "V1"), flown(at(1), "V1")],
    ),
    (
        "aircraft_max_flights",
        day([TRIP, TRIP], aircraft=[{"id": "V1", "max_flights": 1}, {"id": "V2"}]),
        [flown(at(1), "V1"), flown(at(9), "V2")],
        [flown(at(1), "V1"), flown(at(9), "V1")],
    ),
    (
        "airline_quota",
        day([TRIP], aircraft=FLEET, routes=[{"id": "R", "airline_flights": {"B": 1}}]),
        [flown(at(1), "V2")],
        [flown(at(1), "V1")],
    ),
    ("no_gate", day([{}], gates=[{"id": "G1"}]), [gated(at(1))], [at(1)]),
    ("unknown_gate", day([{}], gates=[{"id": "G1"}]), [gated(at(1))], [gated(at(1), "G9")]),
    (
        "gate_overlap",
        day([{"movement": "arrival"}, {}], gates=[{"id": "G1"}]),
        [gated(at(7)), gated(at(9))],
        [gated(at(7)), gated(at(8, 59))],
    ),
    ("turnaround", turnaround(), [at(7), at(7, 30)], [at(7), at(7, 29)]),
    ("turnaround", turnaround(), [at(7), at(8, 30)], [at(7), at(8, 31)]),
]


@pytest.mark.parametrize(("code", "problem", "kept", "broken"), RULES, ids=[r[0] for r in RULES])
def test_each_rule_holds_up_to_its_edge_and_no_further(code, problem, kept, broken):
    assert check(problem, kept).valid
    assert {each.code for each in check(problem, broken).violations} == {code}


def test_objectives_are_counted_from_the_plan():
    """Counts of 2, 1, 0 and 0 differ by 1 + 2 + 2 + 1 + 1 over their pairs."""
    problem = day(
        [{"requested": at(1)}, {"requested": at(2)}, {"requested": at(6)}], period_minutes=360
    )
    result = check(problem, [at(1), at(1, 50), at(6, 25)], reference_plan=plan(at(1), at(2)))
    assert {each.name: each.value for each in result.objectives} == {
        "imbalance": 7,
        "peak": 2,
        "displacement": 35,
        "max_displacement": 25,
        "moved_flights": 2,
        "aircraft_used": 0,
        "changes": 1,
    }


def test_kpis_show_periods_before_and_after_and_the_windows_that_bind():
    limit = {"window_minutes": 60, "max_flights": 2}
    problem = day([{**TRIP, "requested": at(7)}] * 3, capacity=[limit], aircraft=FLEET)
    kpis = check(problem, [flown(at(7), "V1"), flown(at(7), "V2"), flown(at(10), "V1")]).kpis
    assert [(p.start.hour, p.before, p.after) for p in kpis.periods if p.after] == [
        (7, 3, 2),
        (10, 0, 1),
    ]
    assert [(w.start.hour, w.before, w.after) for w in kpis.binding_windows] == [(7, 3, 2)]
    assert [(a.flights, a.block_minutes, a.away_minutes) for a in kpis.aircraft] == [
        (2, 240, 360),
        (1, 120, 180),
    ]


def test_the_two_readings_of_a_repeated_hour_are_an_hour_apart():
    zone = ZoneInfo("America/New_York")
    first, second = (datetime(2027, 11, 7, 1, 30, tzinfo=zone, fold=fold) for fold in (0, 1))
    horizon = {"start": "2027-11-07T00:00", "end": "2027-11-08T00:00"}
    problem = day([{"requested": first}], horizon=horizon, timezone=zone.key)
    assert airopt.check("flight-timing", problem, plan(second)).kpis.displacement_minutes == 60
