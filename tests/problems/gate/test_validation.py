"""Bad input is refused at submission, by name."""

import pytest

import airopt
from airopt.documents.faults import InputError
from airopt.documents.validation import parse_request
from airopt.problems.gate import GATE
from tests.problems.gate.airport import closed, counter, flight, gate, towing

TIME = {"from_terminal": "T", "to_terminal": "T", "minutes": 10}
TRANSFER = {"from_flight": "F", "to_flight": "G", "passengers": 3}
LANE = {"id": "L", "gates": ["A"], "separation_minutes": 5}
DESK = {"kind": "desk", "anchor": "departure", "from_minutes": 45, "to_minutes": 180}


def problem(**changes):
    return {"gates": [gate("A", terminal="T")], "flights": [flight("F"), flight("G")], **changes}


@pytest.mark.parametrize(
    ("changes", "pointer", "words"),
    [
        ({"gates": []}, "/gates", "at least 1"),
        (
            {"aircraft_types": {"X9": {"wingspan_meters": -1}}},
            "/aircraft_types/X9/wingspan_meters",
            "aircraft_types.X9.wingspan_meters is -1",
        ),
        (
            {"rules": {"counter_windows": {"belt": {"from_minutes": 10, "to_minutes": 40}}}},
            "/rules/counter_windows/belt/anchor",
            "belt.anchor is required",
        ),
        ({"gates": [gate("A"), gate("A")]}, "/gates/1/id", "'A' is listed twice"),
        ({"gates": [gate("A", blocks=["Z"])]}, "/gates/0/blocks/0", "'A' names gate 'Z'"),
        ({"gates": [gate("A", adjacent=["A"])]}, "/gates/0/adjacent", "'A' lists itself"),
        ({"gates": [gate("A", closures=closed(9, 9))]}, "/gates/0/closures/0/end", "Gate 'A'"),
        ({"flights": [flight("F"), flight("F")]}, "/flights/1/id", "'F' is listed twice"),
        ({"flights": [flight("F", 60, 60)]}, "/flights/0/departure", "not after its arrival"),
        ({"flights": [flight("F", 0, 10**6)]}, "/flights/0/departure", "longer than 400 days"),
        ({"flights": [flight("F", passengers=10**6)]}, "/flights/0/passengers", "Flight 'F'"),
        ({"flights": [flight("F", fixed_gate="a")]}, "/flights/0/fixed_gate", "Did you mean 'A'"),
        (
            {"flights": [flight("F", fixed_gate="A", forbidden_gates=["A"])]},
            "/flights/0/fixed_gate",
            "also forbids",
        ),
        (
            {"flights": [flight("F", gate_preferences={"Z": 1})]},
            "/flights/0/gate_preferences/Z",
            "'F' names gate 'Z'",
        ),
        ({"flights": [flight("F", min_delay_minutes=5)]}, "/flights/0/min_delay_minutes", "above"),
        (
            {
                "flights": [flight("F", min_delay_minutes=1, max_delay_minutes=4)],
                "rules": {"delay_step_minutes": 5},
            },
            "/flights/0/min_delay_minutes",
            "no delay from 1 to 4",
        ),
        ({"rules": {"delay_step_minutes": 0}}, "/rules/delay_step_minutes", "equal to 1"),
        ({"counters": [counter("C", 9)]}, "/counters/0/walk_meters", "no walk from gate 'A'"),
        ({"counters": [counter("C", 9, "U")]}, "/counters/0/terminal", "has no gate"),
        (
            {"gates": [gate("A", max_code="C")], "flights": [flight("F", aircraft_type="A32O")]},
            "/flights/0/aircraft_type",
            "'F' has the unknown aircraft_type 'A32O'",
        ),
        ({"lanes": [LANE | {"gates": ["Z"]}]}, "/lanes/0/gates/0", "Lane 'L' names gate 'Z'"),
        ({"lanes": [LANE | {"gates": []}]}, "/lanes/0/gates", "Lane 'L'"),
        ({"lanes": [LANE, LANE]}, "/lanes/1/id", "listed twice"),
        (
            {"restrictions": [{"gate": "A", "other_gates": ["A"]}]},
            "/restrictions/0/other_gates",
            "gate 'A'",
        ),
        ({"preferences": [{"gates": ["Z"], "score": 1}]}, "/preferences/0/gates/0", "gate 'Z'"),
        ({"flights": [flight("F", tow="allowed")]}, "/flights/0/tow", "no rules.towing"),
        (
            {"flights": [flight("F", tow="allowed")], "rules": towing()},
            "/flights/0/tow",
            "60 minutes is shorter",
        ),
        ({"rules": towing(tugs=1)}, "/rules/towing/tow_minutes", "needs tow_minutes"),
        ({"flights": [flight("F", on_stand=True)]}, "/flights/0/on_stand", "needs a fixed_gate"),
        ({"counters": [counter("C", 9, A=1) | {"kind": "belt"}]}, "/counters/0/kind", "no window"),
        (
            {"rules": {"counter_windows": [DESK]}},
            "/rules/counter_windows/0/to_minutes",
            "before the departure",
        ),
        ({"transfer_times": [TIME, TIME]}, "/transfer_times/1", "listed twice"),
        ({"transfers": [TRANSFER]}, "/transfers/0", "from terminal 'T' to terminal 'T'"),
        ({"transfers": [TRANSFER], "gates": [gate("A")]}, "/transfers/0", "has no terminal"),
        (
            {"transfers": [{**TRANSFER, "to_flight": "Z"}], "transfer_times": [TIME]},
            "/transfers/0/to_flight",
            "names flight 'Z'",
        ),
    ],
)
def test_a_fault_names_the_item_and_the_cause(changes, pointer, words):
    with pytest.raises(InputError) as refusal:
        airopt.check(GATE, problem(**changes))
    [fault] = refusal.value.faults
    assert fault.pointer == "/problem" + pointer
    assert words in fault.message


def test_terminals_that_a_transfer_cannot_use_need_no_row():
    gates = [gate("A", terminal="T"), gate("B", terminal="U", accepts={"size": ["E"]})]
    flights = [flight(id_, attributes={"size": "C"}) for id_ in "FG"]
    given = problem(gates=gates, flights=flights, transfers=[TRANSFER], transfer_times=[TIME])
    assert airopt.check(GATE, given).valid


def test_week_long_delays_by_the_minute_are_too_large_a_model():
    flights = [flight(f"F{n}", max_delay_minutes=10_000) for n in range(100)]
    with pytest.raises(InputError, match="coarser steps"):
        parse_request(
            GATE, {"problem": problem(gates=[gate(n) for n in range(100)], flights=flights)}
        )


def test_nsga2_is_refused_outside_pareto_mode():
    with pytest.raises(InputError, match="must be 'pareto'"):
        parse_request(GATE, {"problem": problem(), "options": {"method": "nsga2"}})


def test_a_misspelt_attribute_and_a_flight_that_fits_nowhere_draw_warnings():
    gates = [gate("A", accepts={"sise": ["C"], "schengen": [True]})]
    flights = [flight("F", attributes={"size": "C", "schengen": False})]
    warnings = airopt.check(GATE, problem(gates=gates, flights=flights)).warnings
    assert [(w.code, w.items) for w in warnings] == [
        ("fits_no_gate", ["F"]),
        ("unused_attribute", ["sise"]),
    ]


@pytest.mark.parametrize(
    ("changes", "code", "items"),
    [
        ({"gates": [gate("A", max_code="C")]}, "missing_size", ["F", "G"]),
        (
            {
                "gates": [gate("A", accepts={"size": ["C"]})],
                "flights": [flight("F"), flight("G", attributes={"size": "C"})],
            },
            "missing_attribute",
            ["F"],
        ),
        (
            {
                "gates": [gate("A", accepts={"span": [36]})],
                "flights": [
                    flight("F", attributes={"span": 35.8}),
                    flight("G", attributes={"span": 36.0}),
                ],
            },
            "fits_no_gate",
            ["F"],
        ),
        (
            {
                "flights": [flight("F", 60, 99), flight("G")],
                "transfers": [TRANSFER],
                "transfer_times": [TIME],
            },
            "impossible_transfer",
            ["G"],
        ),
        (
            {"flights": [flight("F", aircraft_type="Zeppelin")]},
            "unknown_aircraft_type",
            ["Zeppelin"],
        ),
        (
            {"preferences": [{"when": {"airlin": ["X"]}, "gates": ["A"], "score": 1}]},
            "matches_no_flight",
            ["1"],
        ),
    ],
)
def test_doubtful_input_draws_a_warning_that_names_it(changes, code, items):
    warnings = airopt.check(GATE, problem(**changes)).warnings
    assert [(each.code, each.items) for each in warnings] == [(code, items)]
