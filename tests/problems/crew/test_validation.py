"""Bad input is refused at submission, and a flawed schedule is explained."""

import pytest

import airopt
from airopt.documents.faults import InputError
from airopt.problems.crew import CREW
from tests.problems.crew.builders import at, crew, flight, positioning, problem, span, tail, untimed

ONE = flight("F", "AB", 8, 9)


@pytest.mark.parametrize(
    ("case", "pointer", "words"),
    [
        (problem([ONE], [], []), "/aircraft", "aircraft, crews or both"),
        (problem([ONE, ONE]), "/flights/1/id", "'F' is listed twice"),
        (problem([flight("F", "AB", 9, 9)]), "/flights/0/arrival", "arrive after"),
        (problem([flight("F", "AB", 9, 9000)]), "/flights/0/arrival", "the limit is"),
        (problem([untimed("F", "AB")]), "/flights/0/earliest", "a horizon"),
        (problem([untimed("F", "AB")], horizon=span(0, 0.5)), "/flights/0/duration_minutes", "fit"),
        (
            problem([untimed("F", "AB", earliest=at(9), latest=at(8))]),
            "/flights/0/latest",
            "before",
        ),
        (problem([{**ONE, "latest": at(9)}]), "/flights/0/departure", "one or the other"),
        (problem([{**ONE, "duration_minutes": 5}]), "/flights/0/duration_minutes", "60 minutes"),
        (problem([{**ONE, "arrival": None}]), "/flights/0/arrival", "needs either"),
        (problem([{**ONE, "fleets": ["jets"]}]), "/flights/0/fleets/0", "Did you mean 'jet'"),
        (problem([{**ONE, "fixed_crew": "X"}]), "/flights/0/fixed_crew", "crew 'X'"),
        (problem([{**ONE, "crew_costs": {"X": 1}}]), "/flights/0/crew_costs/X", "crew 'X'"),
        (problem([ONE], [tail(fleet="X")]), "/aircraft/0/fleet", "fleet 'X'"),
        (problem([ONE], [tail(unavailable=[span(2, 1)])]), "/aircraft/0/unavailable/0/end", "T1"),
        (problem([ONE], positioning=[positioning("AA")]), "/positioning/0/destination", "nowhere"),
        (problem([ONE], positioning=[positioning("AB")] * 2), "/positioning/1", "twice"),
        (problem([ONE], rules={"duty": {}}), "/rules/duty/min_rest_minutes", "or a preset"),
        (problem([ONE], [tail(available_from=at(1e6))]), "/aircraft/0/available_from", "ten years"),
        (
            problem([ONE], [tail(minutes_since_check=9)], fleet={"max_minutes_between_checks": 8}),
            "/aircraft/0/minutes_since_check",
            "limit of 8",
        ),
    ],
)
def test_a_fault_names_its_place_and_cause(case, pointer, words):
    with pytest.raises(InputError) as refusal:
        airopt.check(CREW, case)
    [fault] = refusal.value.faults
    assert fault.pointer == "/problem" + pointer
    assert words in fault.message


@pytest.mark.parametrize(
    ("case", "code", "words"),
    [
        (
            problem([flight(k, "AB", k, k + 1) for k in range(3)]),
            "unbalanced_airport",
            "A has 3 more",
        ),
        (problem([ONE], crews=[crew(fleets=[])]), "unflyable_flight", "No crew is rated"),
        (problem([ONE], crews=[crew(max_flight_minutes=59)]), "unflyable_flight", "longer than"),
        (problem([ONE], [tail(), tail("T2", "a")]), "stranded", "T2"),
        (problem([ONE], rules={"max_away_minutes": 60}), "no_base", "C1"),
    ],
)
def test_a_flaw_is_explained_before_solving(case, code, words):
    assert any(w.code == code and words in w.message for w in airopt.check(CREW, case).warnings)


def test_a_sound_schedule_has_no_warnings():
    assert airopt.check(CREW, airopt.example(CREW)["problem"]).warnings == []


def test_the_tap_month_lacks_its_flights_back_to_lisbon(public_case):
    first = airopt.check(CREW, public_case("crew-tap-month")["problem"]).warnings[0]
    assert first.message.startswith("LIS has 809 more departures than arrivals")
