"""Files that were made from the fields' names alone, with no sight of a template."""

import datetime as dt
import random

import pytest

from airopt import InputError
from airopt.files.cells.text import join_list, split_list, unquote
from airopt.files.reading import Reading
from airopt.problems.flight_timing import FLIGHT_TIMING
from airopt.problems.gate import GATE
from airopt.problems.hub import HUB
from airopt.problems.hub_network import HUB_NETWORK
from tests.files.samples import FLIGHTS, GATES, VISIT, as_files, read, refused, workbook

DAY = {"gates": GATES, "flights": FLIGHTS}


@pytest.mark.parametrize(
    "rules",
    [
        "buffer_minutes,allow_unassigned\n45,false",
        "Rules for March\n\nBuffer minutes;Allow unassigned\n45;no",
        "buffer_minutes,45\nallow_unassigned,no",
        "Rules\ndelay_step_minutes,\nbuffer_minutes,45\nallow_unassigned,no",
        "rule,value\nbuffer_minutes,45\nallow_unassigned,no",
    ],
)
def test_settings_run_across_or_down_with_or_without_a_header(rules):
    request = read(DAY | {"rules": rules, "settings": "timezone\nAsia/Tehran", "options": "seed,3"})
    assert request["problem"]["rules"] == {"buffer_minutes": 45, "allow_unassigned": False}
    assert (request["problem"]["timezone"], request["options"]) == ("Asia/Tehran", {"seed": 3})
    assert "warnings" not in request


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ("bufer_minutes,45\nallow_unassigned,no", "'bufer_minutes' is not a setting"),
        ("buffer_minutes,allow_unassigned,step\n45,no,5", "'step' is not a setting"),
        ("bufer_minutes\n45", "No column gives setting"),
        ("buffer_minutes\n45\n50", "row 3, column A (buffer_minutes): 'buffer_minutes' is set tw"),
        ("buffer_minutes\n45,50", "row 2, column B"),
        ("buffer_minutes,4,5", "must hold a setting and its value"),
        ("seed,2", "'seed' is set twice"),
    ],
)
def test_no_value_on_a_sheet_of_settings_is_dropped(rules, words):
    assert words in refused(DAY | {"rules": rules, "settings": "seed,1"})


def test_the_horizon_is_a_sheet_of_date_cells_under_a_title():
    start, end = dt.datetime(2027, 3, 1), dt.datetime(2027, 3, 2)
    book = workbook(Horizon=[["Summer"], [], ["Start", "End"], [start, end]], Flights=[["id"], [7]])
    problem = read({"day.xlsx": book}, FLIGHT_TIMING)["problem"]
    assert problem["horizon"] == {"start": "2027-03-01T00:00", "end": "2027-03-02T00:00"}


@pytest.mark.parametrize("header", ["id", "Candidate", "candidates"])
def test_candidates_are_a_sheet_with_one_on_each_row(header):
    files = {
        "airports": "id,value_of_time\nIKA,10\nMHD,10\nSYZ,5",
        "demand": "origin,destination,passengers\nMHD,SYZ,1000",
        "fleet": "id,seats,range_km,cost_per_seat_km,hours_per_aircraft,owned\nS,80,2000,1,5000,3",
        "candidates": f"{header}\nIKA\nMHD",
    }
    assert read(files, HUB)["problem"]["candidates"] == ["IKA", "MHD"]


@pytest.mark.parametrize("cell", ["N|W 2", '["N", "W 2"]', "['N', 'W 2']"])
def test_a_list_may_have_bars_or_be_as_a_program_prints_it(cell):
    request = read(DAY | {"gates": f"id;accepts.size\nA1;{cell}"})
    assert request["problem"]["gates"][0]["accepts"] == {"size": ["N", "W 2"]}


@pytest.mark.parametrize("items", [["[]"], ["[1", "2]"], ["['a']"], ["a|b"]])
def test_items_that_look_like_a_list_are_written_so_that_they_read_back(items):
    assert [unquote(each) for each in split_list(join_list(items))] == items


def test_a_map_may_be_one_cell_of_json():
    files = {
        "gates": 'id;accepts\nA1;{"Size": ["N", 330]}',
        "flights": "id;arrival;departure;attributes.flag;attributes;gate_preferences\n"
        f'F;{VISIT.replace(",", ";")};D;{{"Size": "N"}};{{"A1": 1.234}}',
    }
    problem = read(files)["problem"]
    assert problem["gates"][0]["accepts"] == {"Size": ["N", "330"]}
    assert problem["flights"][0]["attributes"] == {"Size": "N", "flag": "D"}
    assert problem["flights"][0]["gate_preferences"] == {"A1": 1.234}
    assert "for 'flag' too" in refused(
        files | {"flights": files["flights"].replace("Size", "flag")}
    )
    assert "or a JSON object" in refused(DAY | {"gates": 'id;accepts\nA1;{"size": NaN}'})


def test_a_field_that_no_cell_can_hold_is_refused_with_its_place():
    message = refused(DAY | {"gates": "id,closures\nA1,08:00-09:00"})
    assert "column B (closures): Give it as rows of a sheet named 'gate_closures'" in message
    assert "'after.flight'" in refused({"flights": "id,after\nF,\nG,F"}, FLIGHT_TIMING)


def test_a_bare_square_is_in_the_order_of_the_nodes():
    files = {"nodes": "id\n2\n1", "flow": "2,1\n3,4", "distance": ",1,2\n1,0,5\n2,6,0"}
    problem = read(files, HUB_NETWORK)["problem"]
    assert (problem["flow"], problem["distance"]) == ([[2, 1], [3, 4]], [[0, 6], [5, 0]])


def test_a_sheet_of_assignments_is_the_plan_that_is_checked():
    files = as_files(DAY | {"assignments": "flight,gate\n007,A2"})
    plan = Reading(GATE, files, to_check=True).data["plan"]
    assert plan["assignments"] == [{"flight": "007", "gate": "A2"}]


def test_any_sheet_of_settings_or_cell_of_json_gives_a_result_or_a_clear_error():
    pick = random.Random(0)
    words = [
        "",
        "",
        "id",
        "value",
        "hubs",
        "seed",
        "mode",
        "flow",
        "3",
        "x",
        "#N/A",
        "[1]",
        "(none)",
    ]
    values = ["1e999", "null", "true", '"x"', "[1, []]", "{}", '["N"]', "9" * 400]
    outcomes = set()
    for _ in range(300):
        rows = [",".join(pick.choices(words, k=pick.randint(1, 3))) for _ in range(3)]
        sheet = {pick.choice(["problem", "options", "flow"]): "\n".join(rows[: pick.randint(1, 3)])}
        cell = f'id;accepts\nA1;{{"size": {pick.choice(values)}}}'
        for files, kind in (
            ({"nodes": "id\nIKA\nMHD", "flow": "0,1\n1,0"} | sheet, HUB_NETWORK),
            (DAY | {"gates": cell}, GATE),
        ):
            try:
                outcomes.add(bool(read(files, kind)["problem"]))
            except InputError as error:
                outcomes.add(not error.faults[0].message)
    assert outcomes == {True, False}
