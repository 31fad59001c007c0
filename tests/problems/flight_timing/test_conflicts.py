import pytest

from tests.problems.flight_timing.days import at, day, solve

MORNING = {"earliest": at(7), "latest": at(7, 59)}
TRIP = {"route": "R", "block_minutes": 60}


def conflict(problem):
    solution = solve(problem)
    assert solution.status == "infeasible"
    return [note.message for note in solution.conflict]


def limit(most, **fields):
    return {"window_minutes": 60, "max_flights": most, **fields}


def test_a_crowded_hour_is_named_with_its_flights_and_its_limit():
    solution = solve(day([MORNING] * 14 + [{}] * 5, capacity=[limit(12, every_minutes=5)]))
    [note] = solution.conflict
    assert note.message == "14 flights must leave between 07:00 and 08:00, and the limit is 12."
    assert note.items == [f"F{number}" for number in range(1, 15)]


def test_a_span_of_several_windows_gives_their_total_and_its_date_in_a_week():
    landing = {"earliest": at(31), "latest": at(33, 59), "movement": "arrival"}
    problem = day([landing] * 7 + [{}], capacity=[limit(2, movement="arrival")])
    problem["horizon"]["end"] = at(7 * 24)
    assert conflict(problem) == [
        "7 flights must land between 07:00 and 10:00 on 2027-03-02, and the limit is 6 "
        "(2 arrivals in 60 minutes)."
    ]


def test_an_hour_that_the_clocks_repeat_is_told_apart_by_its_offset():
    flight = {"earliest": "2027-11-07T01:00-05:00", "latest": "2027-11-07T01:59-05:00"}
    horizon = {"start": "2027-11-07T00:00", "end": "2027-11-08T00:00"}
    problem = day([flight] * 2, capacity=[limit(1)], timezone="America/New_York")
    assert conflict(problem | {"horizon": horizon}) == [
        "2 flights must leave between 01:00 (UTC-05:00) and 02:00, and the limit is 1."
    ]


def test_too_few_gates_are_named():
    assert conflict(day([MORNING] * 3, gates=[{"id": "G1"}, {"id": "G2"}])) == [
        "3 flights must leave between 07:00 and 08:00, and the limit is 2 "
        "(2 gates, held for 60 minutes a flight)."
    ]


def test_a_quota_beyond_an_airlines_aircraft_is_named():
    fleet = [{"id": "V1", "airline": "A", "max_flights": 2}, {"id": "V2", "airline": "B"}]
    problem = day([TRIP] * 3, aircraft=fleet, routes=[{"id": "R", "airline_flights": {"A": 3}}])
    assert conflict(problem) == [
        "Airline 'A' has a quota of 3 flights, which exceeds the 2 that its aircraft ('V1') "
        "can fly."
    ]


@pytest.mark.parametrize(
    ("flights", "quotas"), [(3, {"A": 2}), (3, {}), (3, {"A": 9}), (0, {"A": 1})]
)
def test_quotas_that_do_not_add_up_to_a_routes_departures_are_named(flights, quotas):
    routes = [{"id": "R", "airline_flights": quotas}]
    problem = day([TRIP] * flights, aircraft=[{"id": "V1", "airline": "A"}], routes=routes)
    total = sum(quotas.values())
    assert conflict(problem)[-1] == (
        f"Route 'R' has {flights} departures, but its airline quotas add up to {total}."
    )


def test_more_trips_at_once_than_aircraft_are_named():
    problem = day([{**TRIP, **MORNING}] * 3 + [TRIP], aircraft=[{"id": "V1"}, {"id": "V2"}])
    assert conflict(problem) == [
        "However they are timed, 3 flights need at least 3 aircraft at 07:59, and the fleet has 2."
    ]


def test_flights_that_share_too_few_aircraft_are_named():
    fleet = [{"id": "V1", "max_flights": 2}, {"id": "V2"}]
    assert conflict(day([TRIP, *[{**TRIP, "allowed_aircraft": ["V1"]}] * 3], aircraft=fleet)) == [
        "3 flights ('F2', 'F3' and 'F4') must be flown by aircraft 'V1', which can fly 2 at most."
    ]


def test_a_flight_inside_a_curfew_is_named():
    assert conflict(day([{}, MORNING], curfews=[{"start": at(6), "end": at(8)}])) == [
        "Flight 'F2' must leave from 07:00 to 07:59, but a curfew covers all of that time."
    ]


def test_a_route_with_too_little_room_is_named():
    problem = day([{**MORNING, **TRIP}] * 3, routes=[{"id": "R", "min_spacing_minutes": 30}])
    assert conflict(problem) == [
        "3 flights of route 'R' must leave between 07:00 and 08:00, and 30 minutes apart there is "
        "room for 2."
    ]


def test_a_conflict_that_no_count_shows_keeps_only_the_flights_and_rules_at_fault():
    trip = {**TRIP, **MORNING, "allowed_aircraft": ["V1"]}
    problem = day(
        [TRIP, trip, TRIP, trip, TRIP],
        aircraft=[{"id": "V1"}, {"id": "V2", "max_flights": 4}],
        capacity=[limit(3)],
        curfews=[{"start": at(0), "end": at(5)}],
    )
    assert conflict(problem) == [
        "Flights 'F2' and 'F4' must leave from 07:00 to 07:59.",
        "Flights 'F2' and 'F4' each need aircraft 'V1' for 180 minutes.",
    ]


def test_a_turnaround_that_does_not_fit_is_named_with_both_flights():
    departure = {"latest": at(7, 30), "after": {"flight": "F2", "min_minutes": 45}}
    assert conflict(day([{}, {**MORNING, "movement": "arrival"}, departure])) == [
        "Flight 'F2' must land from 07:00 to 07:59.",
        "Flight 'F3' must leave by 07:30.",
        "Flight 'F3' must be 45 or more minutes after 'F2'.",
    ]


def test_cp_sat_can_try_a_conflict_without_the_aircraft_that_its_flights_name():
    trip = {**TRIP, **MORNING, "allowed_aircraft": ["V1"]}
    solution = solve(day([trip, trip], aircraft=[{"id": "V1"}, {"id": "V2"}]), only={"cp_sat"})
    assert [each.code for each in solution.conflict] == ["flight_times", "aircraft"]
