"""The checker, on plans that break one rule each."""

import pytest

import airopt
from airopt.problems.gate import GATE
from tests.problems.gate.airport import at, closed, counter, flight, gate, plan

ROW = [gate("A", adjacent=["B"]), gate("B", adjacent=["C"]), gate("C")]
SPLIT = [gate("W", blocks=["L", "R"]), gate("L"), gate("R")]
TWO_TERMINALS = [gate("A", terminal="T"), gate("B", terminal="T"), gate("C", terminal="U")]
COUNTERS = [
    counter("near", 100, A=10, B=10),
    counter("far", 100, A=30, B=30),
    counter("other", 500, "U", C=5),
]
BALANCED = {"terminal_balance": {"period_minutes": 60, "max_difference": 1}}


def judged(flights, placed, gates=ROW, reference=None, **more):
    problem = {"gates": gates, "flights": flights, **more}
    return airopt.check(GATE, problem, placed, reference_plan=reference)


def codes(*arguments, **more):
    return [each.code for each in judged(*arguments, **more).violations]


def value(name, *arguments, **more):
    result = judged(*arguments, **more)
    assert result.valid
    return next(each.value for each in result.objectives if each.name == name)


@pytest.mark.parametrize(
    ("fields", "place", "code"),
    [
        ({"max_delay_minutes": 10}, ("A", 15), "delay_limit"),
        ({}, ("A", -5), "delay_limit"),
        ({"min_delay_minutes": 5, "max_delay_minutes": 10}, "A", "delay_limit"),
        ({"max_delay_minutes": 10}, ("A", 7), "delay_step"),
        ({"attributes": {"size": "E"}}, "A", "not_accepted"),
        ({"allowed_gates": ["B"]}, "A", "not_allowed"),
        ({"allowed_gates": []}, "A", "not_allowed"),
        ({"forbidden_gates": ["A"]}, "A", "forbidden_gate"),
        ({"fixed_gate": "B"}, "A", "fixed_gate"),
        ({"fixed_gate": "B"}, None, "fixed_gate"),
        ({}, "Z", "unknown_gate"),
        ({}, ("A", 0, "desk"), "unknown_counter"),
    ],
)
def test_one_flight_in_the_wrong_place_is_one_violation(fields, place, code):
    gates = [gate("A", accepts={"size": ["C"], "airline": ["X"]}), gate("B")]
    rules = {"delay_step_minutes": 5}
    assert codes([flight("F", **fields)], plan(F=place), gates, rules=rules) == [code]


def test_a_flight_is_listed_exactly_once():
    twice = plan(F="A")
    twice["unassigned"] += [{"flight": "F"}, {"flight": "stranger"}]
    found = codes([flight("F"), flight("G")], twice)
    assert found == ["repeated_flight", "unknown_flight", "missing_flight"]


def test_a_stay_keeps_its_length():
    short = {"assignments": [{"flight": "F", "gate": "A", "start": at(0), "end": at(50)}]}
    assert codes([flight("F")], short) == ["stay_length"]


def test_no_flight_is_left_out_where_that_is_forbidden():
    assert codes([flight("F")], plan(F=None), rules={"allow_unassigned": False}) == ["unassigned"]


@pytest.mark.parametrize(("gap", "valid"), [(-1, False), (14, False), (15, True)])
def test_the_buffer_holds_at_a_gate_and_across_blocking_gates(gap, valid):
    flights, rules = [flight("F"), flight("G", 60 + gap, 200)], {"buffer_minutes": 15}
    for other, code in (("W", "gate_overlap"), ("L", "blocked_gate")):
        found = codes(flights, plan(F=other, G="W"), SPLIT, rules=rules)
        assert found == ([] if valid else [code])


def test_a_long_stay_clashes_with_every_stay_inside_it():
    flights = [flight("long", 0, 3000), flight("F", 100, 160), flight("G", 1500, 1560)]
    assert codes(flights, plan(long="A", F="A", G="A")) == ["gate_overlap"] * 2


@pytest.mark.parametrize(("start", "valid"), [(40, True), (41, False), (199, False), (200, True)])
def test_a_stay_may_touch_a_closure_but_not_overlap_it(start, valid):
    gates = [gate("A", closures=closed(100, 200) + closed(110, 120))]
    found = codes([flight("F", start, start + 60)], plan(F="A"), gates, rules={"buffer_minutes": 9})
    assert found == ([] if valid else ["closure"])


@pytest.mark.parametrize(
    ("fields", "code"),
    [({"wide_body": True}, "wide_bodies_adjacent"), ({"equipment": ["x"]}, "equipment_adjacent")],
)
def test_adjacency_is_symmetric_and_not_transitive(fields, code):
    flights = [flight("F", **fields), flight("G", 59, 100, **fields)]
    assert codes(flights, plan(F="B", G="A")) == codes(flights, plan(F="B", G="C")) == [code]
    assert codes(flights, plan(F="A", G="C")) == []


@pytest.mark.parametrize(
    ("held", "code"),
    [
        (["near"], "counter_capacity"),
        (["other"], "counter_terminal"),
        (["near", "far", "far"], "repeated_counter"),
    ],
)
def test_counters_cover_a_flight_in_its_own_terminal(held, code):
    placed = plan(F=("A", 0, *held))
    assert codes([flight("F", passengers=150)], placed, TWO_TERMINALS, counters=COUNTERS) == [code]


def test_counters_are_limited_in_number_and_serve_one_flight():
    flights = [flight("F", passengers=50), flight("G", 30, 90, passengers=50)]
    placed = plan(F=("A", 0, "near", "far"), G=("B", 30, "far"))
    rules = {"max_counters_per_flight": 1}
    found = codes(flights, placed, TWO_TERMINALS, counters=COUNTERS, rules=rules)
    assert found == ["too_many_counters", "counter_overlap"]


def test_a_group_keeps_to_one_terminal_and_terminals_stay_balanced():
    flights = [flight(id_, terminal_group="g") for id_ in "FG"]
    assert codes(flights, plan(F="A", G="C"), TWO_TERMINALS, rules=BALANCED) == ["terminal_group"]
    assert codes(flights, plan(F="A", G="B"), TWO_TERMINALS, rules=BALANCED) == ["terminal_balance"]
    assert codes(flights, plan(F="A", G=None), TWO_TERMINALS, rules=BALANCED) == []


@pytest.mark.parametrize(("every", "meters"), [(False, 100 * 10 + 50 * 30), (True, 150 * 40)])
def test_walking_fills_the_nearest_counter_first_or_charges_each(every, meters):
    more = {"counters": COUNTERS, "rules": {"charge_every_counter": every}}
    placed = plan(F=("A", 0, "far", "near"))
    assert value("walking", [flight("F", passengers=150)], placed, TWO_TERMINALS, **more) == meters


def test_congestion_counts_idle_gates_but_not_remote_ones_in_the_period_of_arrival():
    gates = [gate("A"), gate("B"), gate("R", remote=True)]
    flights = [
        flight("F", 230, 290, passengers=100, max_delay_minutes=30),
        flight("G", 100, 160, passengers=70),
        flight("H", 300, 360, passengers=40),
        flight("I", 300, 360, passengers=900),
    ]
    assert value("congestion", flights, plan(F=("A", 260), G="B", H="B", I="R"), gates) == 30 + 40


def test_a_transfer_takes_its_category_then_the_general_row_then_the_longest():
    rows = [("T", "U", None, 20), ("T", "U", "intl", 50), ("T", "T", None, 5), ("U", "T", None, 7)]
    fields = ("from_terminal", "to_terminal", "category", "minutes")
    more = {
        "transfer_times": [dict(zip(fields, row, strict=True)) for row in rows],
        "transfers": [
            {"from_flight": "F", "to_flight": to, "passengers": count, "category": category}
            for to, count, category in [("G", 1, "intl"), ("G", 10, "x"), ("F", 100, None)]
        ],
    }
    flights = [flight("F", allowed_gates=["A"]), flight("G")]
    assert value("transfer_time", flights, plan(F="A", G="C"), TWO_TERMINALS, **more) == 750
    assert value("transfer_time", flights, plan(F="A", G=None), TWO_TERMINALS, **more) == 1050


def test_only_successive_flights_make_a_tight_turn():
    flights = [flight("F", 0, 60), flight("G", 65, 70), flight("H", 80, 99)]
    assert value("tight_turns", flights, plan(F="A", G="A", H="A")) == 25 + 20


def test_gaining_or_losing_a_gate_is_a_change_but_a_new_flight_is_not():
    flights = [flight(id_, 100 * n, 100 * n + 60) for n, id_ in enumerate("FGHIJ")]
    before = plan(F="A", G="A", H=None, I="A", cancelled="B")
    now = plan(F="A", G="B", H="A", I=None, J="A")
    assert value("changes", flights, now, reference=before) == 3


def test_the_kpis_show_contact_use_and_the_peak():
    gates = [gate("A"), gate("R", remote=True)]
    flights = [
        flight("F", 0, 60, passengers=300),
        flight("G", 30, 120, passengers=50),
        flight("H", 45, 60, passengers=50),
        flight("I", 60, 120),
    ]
    kpis = judged(flights, plan(F="A", G="R", H=None, I="A"), gates).kpis
    assert (kpis.contact_rate, kpis.passenger_contact_rate) == (0.5, 0.75)
    assert (kpis.peak_demand, kpis.peak_demand_time) == (3, "2027-03-01T00:45:00+00:00")
    assert [(use.flights, use.utilisation) for use in kpis.gate_use] == [(2, 1), (1, 0.75)]
