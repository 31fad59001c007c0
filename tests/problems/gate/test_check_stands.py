"""The checker on towing, sizes, neighbours, lanes, aircraft on stand and counters' windows."""

import pytest

from tests.problems.gate.airport import at, closed, counter, flight, gate, plan, towed, towing
from tests.problems.gate.test_check import SPLIT, TWO_TERMINALS, codes, judged, value

LONG = flight("F", 0, 600, passengers=100)
APRON = [gate("A"), gate("B"), gate("R", remote=True), gate("P", remote=True, uses=["parking"])]
FACT = {"on_stand": True, "fixed_gate": "A"}


@pytest.mark.parametrize(
    ("fields", "places", "found"),
    [
        ({}, [("A", 0), ("P", 60), ("A", 510)], []),
        ({}, [("B", 510), ("A", 0)], []),
        ({}, [("A", 0), ("B", 70)], ["tow_times"]),
        ({}, [("A", 0), ("P", 60)], ["gate_use"]),
        ({}, [("P", 0), ("A", 510)], ["gate_use"]),
        ({}, [("A", 0), ("A", 0)], ["repeated_flight"]),
        ({"tow": "never"}, [("A", 0), ("B", 60)], ["not_towable"]),
        ({"departure": at(299)}, [("A", 0), ("B", 60)], ["not_towable"]),
        ({"departure": at(299), "tow": "allowed"}, [("A", 0), ("B", 60)], []),
        ({"tow": "required"}, [("A", 0)], ["tow_required"]),
        ({"max_delay_minutes": 20}, [("A", 20), ("P", 80), ("B", 530)], []),
        ({"max_delay_minutes": 20, "min_ground_minutes": 200}, [("A", 20), ("B", 510)], []),
    ],
)
def test_a_tow_comes_after_disembarking_or_before_boarding(fields, places, found):
    assert codes([LONG | fields], towed("F", *places), APRON, rules=towing()) == found


def test_rows_that_follow_on_at_one_gate_are_one_segment():
    rows = towed("F", ("A", 0), ("A", 60))
    rows["assignments"][0]["end"] = at(60)
    assert value("tows", [LONG], rows, APRON, rules=towing() | {"buffer_minutes": 30}) == 0


def test_each_end_is_matched_and_counted_at_its_own_gate():
    gates = [
        gate("A", accepts={"zone": ["intl"]}),
        gate("R", remote=True, accepts={"zone": ["dom"]}),
    ]
    ends = {"arrival_attributes": {"zone": "intl"}, "departure_attributes": {"zone": "dom"}}
    placed = towed("F", ("A", 0), ("R", 60))
    assert codes([LONG | ends], plan(F="A"), gates, rules=towing()) == ["not_accepted"]
    assert value("remote_passengers", [LONG | ends], placed, gates, rules=towing()) == 100
    each_way = LONG | ends | {"arrival_passengers": 7, "departure_passengers": 30}
    assert value("remote_passengers", [each_way], placed, gates, rules=towing()) == 30


@pytest.mark.parametrize(("ends", "passengers"), [("RR", 100), ("AR", 100), ("AB", 0)])
def test_plain_passengers_count_once_and_parking_not_at_all(ends, passengers):
    placed = towed("F", (ends[0], 0), ("P", 60), (ends[1], 510))
    for name, wanted in (("remote_passengers", passengers), ("remote_flights", passengers // 100)):
        assert value(name, [LONG], placed, APRON, rules=towing()) == wanted


@pytest.mark.parametrize(("later", "found"), [(19, ["tugs"]), (20, [])])
def test_a_tow_holds_its_tug(later, found):
    rows = towed("F", ("A", 0), ("R", 60))["assignments"]
    rows += towed("G", ("B", later), ("C", 60 + later))["assignments"]
    flights, rules = [LONG, flight("G", later, 700)], towing(tugs=1, tow_minutes=20)
    assert codes(flights, {"assignments": rows}, [*APRON, gate("C")], rules=rules) == found


def test_a_list_of_tows_that_the_assignments_do_not_bear_out_draws_a_warning():
    stale = plan(F="A") | {
        "tows": [{"flight": "F", "from_gate": "A", "to_gate": "B", "time": at(60)}]
    }
    assert [w.code for w in judged([LONG], stale, APRON, rules=towing()).warnings] == [
        "tows_differ"
    ]


@pytest.mark.parametrize(
    ("aircraft", "limit", "found"),
    [
        ({"aircraft_type": "a320"}, {"max_code": "C"}, []),
        ({"wingspan_meters": 36}, {"max_code": "C"}, ["too_wide"]),
        ({"wingspan_meters": 36}, {"max_wingspan_meters": 36}, []),
        ({"aircraft_type": "388"}, {"max_code": "E"}, ["too_wide"]),
        ({"aircraft_type": "388", "wingspan_meters": 60}, {"max_code": "E"}, []),
        ({"aircraft_type": "B77W"}, {"max_length_meters": 70}, ["too_long"]),
        ({"aircraft_type": "A321"}, {"max_code": "C"}, ["too_wide"]),
        ({}, {"automatic": False}, ["not_automatic"]),
        ({"fixed_gate": "A"}, {"automatic": False}, []),
    ],
)
def test_a_gate_takes_only_what_fits(aircraft, limit, found):
    types = [{"id": "A321", "wingspan_meters": 40}]
    flights, gates = [flight("F", **aircraft)], [gate("A", **limit)]
    assert codes(flights, plan(F="A"), gates, aircraft_types=types) == found


@pytest.mark.parametrize(
    ("rule", "places", "valid"),
    [
        ({"above_wingspan_meters": 52}, "AB", False),
        ({"above_wingspan_meters": 52}, "BA", True),
        ({"above_wingspan_meters": 60}, "AB", True),
        ({"max_wingspan_meters": 30}, "AB", True),
        ({"max_wingspan_meters": 29}, "AB", False),
        ({"when": {"registration": ["EI*"]}}, "AB", False),
        ({"when": {"registration": ["EI"]}}, "AB", True),
    ],
)
def test_a_restriction_is_one_sided(rule, places, valid):
    large = flight("F", wingspan_meters=60, attributes={"registration": "EI-DUO"})
    flights, rules = (
        [large, flight("G", 59, 99, wingspan_meters=30)],
        [{"gate": "A", "other_gates": ["B"], **rule}],
    )
    found = codes(flights, plan(F=places[0], G=places[1]), restrictions=rules)
    assert found == ([] if valid else ["restriction"])


@pytest.mark.parametrize(("arrival", "pairs"), [(14, 0), (13, 1), (2, 2)])
def test_a_lane_keeps_other_flights_movements_apart_or_counts_them(arrival, pairs):
    flights, placed = [flight("F", 0, 4), flight("G", arrival, 99)], plan(F="A", G="B")
    lane = {"id": "L", "gates": ["A", "B"], "separation_minutes": 10}
    assert codes(flights, placed, lanes=[lane]) == ["lane_separation"] * pairs
    assert value("lane_conflicts", flights, placed, lanes=[lane | {"soft": True}]) == pairs


@pytest.mark.parametrize(
    ("places", "found"), [("LL", []), ("WW", ["gate_overlap"]), ("LW", ["blocked_gate"])]
)
def test_a_gates_own_buffer_holds_there_and_the_longer_one_across_a_block(places, found):
    gates = [gate("W", blocks=["L"]), gate("L", buffer_minutes=5)]
    flights, placed = [flight("F"), flight("G", 70, 99)], plan(F=places[0], G=places[1])
    assert codes(flights, placed, gates, rules={"buffer_minutes": 20}) == found


def test_a_closed_half_draws_a_warning_unless_its_closure_blocks():
    gates = [SPLIT[0], gate("L", closures=closed(0, 30)), SPLIT[2]]
    result = judged([flight("F")], plan(F="W"), gates)
    assert (result.valid, [w.items for w in result.warnings]) == (True, [["F", "W", "L"]])
    gates[1]["closures"][0]["blocks"] = True
    assert codes([flight("F")], plan(F="W"), gates) == ["closure"]
    assert codes([flight("F")], plan(F="R"), gates) == []


def test_what_aircraft_on_stand_break_is_a_warning_and_they_still_keep_others_away():
    gates = [gate("A", closures=closed(0, 9), max_code="A", blocks=["B"]), gate("B")]
    flights = [flight("F", 0, 200, aircraft_type="A320", **FACT), flight("G", 50, 60, **FACT)]
    result = judged(flights, plan(F="A", G="A"), gates)
    assert result.valid
    assert {"closure", "too_wide", "gate_overlap"} <= {each.code for each in result.warnings}
    flights.append(flight("H", 100, 120))
    assert codes(flights, plan(F="A", G="A", H="B"), gates) == ["blocked_gate"]
    assert codes(flights, plan(F="A", G="A", H="A"), gates) == ["gate_overlap"]


def test_an_aircraft_on_stand_does_not_wait():
    assert codes([flight("F", max_delay_minutes=9, **FACT)], plan(F=("A", 5))) == ["on_stand"]


def test_the_first_preference_that_applies_counts_unless_the_flight_has_its_own():
    rows = [
        {"when": {"airline": ["X"]}, "gates": ["A"], "score": 5},
        {"gates": ["A", "B"], "score": 1},
    ]
    flights = [
        flight(id_, 100 * n, 100 * n + 9, attributes={"airline": "X"})
        for n, id_ in enumerate("FGH")
    ]
    flights[2]["gate_preferences"] = {"A": 30}
    assert value("preference", flights, plan(F="A", G="B", H="A"), preferences=rows) == 36


@pytest.mark.parametrize(
    ("window", "times", "most", "found"),
    [
        (("arrival", 10, 40), (30, 600), 1, []),
        (("arrival", 10, 40), (29, 600), 1, ["counter_overlap"]),
        (("arrival", 10, 40), (29, 600), 2, []),
        (("departure", 180, 45), (0, 735), 1, []),
        (("departure", 180, 45), (0, 734), 1, ["counter_overlap"]),
        (("departure", -180, -45), (0, 734), 1, ["counter_overlap"]),
    ],
)
def test_a_counter_of_a_kind_is_held_for_its_window_only(window, times, most, found):
    row = dict(zip(("anchor", "from_minutes", "to_minutes"), window, strict=True))
    more = {
        "counters": [counter("C", 100, A=1, B=1) | {"kind": "k", "max_flights": most}],
        "rules": {"counter_windows": {"k": row}},
    }
    flights = [LONG, flight("G", *times, passengers=100)]
    placed = plan(F=("A", 0, "C"), G=("B", times[0], "C"))
    assert codes(flights, placed, TWO_TERMINALS, **more) == found
    assert codes([LONG], plan(F="A"), TWO_TERMINALS, **more) == ["counter_capacity"]
