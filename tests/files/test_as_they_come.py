"""Tables under their own names and in their own shapes, and columns that must not go unread."""

import gzip

import pytest

from airopt import InputError
from airopt.documents.json_text import read_json
from airopt.documents.judging import judge
from airopt.files.options import Limits
from airopt.files.reading import Reading
from airopt.files.writing import zipped
from airopt.problems.crew import CREW
from airopt.problems.flight_timing import FLIGHT_TIMING
from airopt.problems.gate import GATE
from airopt.problems.hub_network import HUB_NETWORK
from tests.files.samples import GATES, as_files, codes_of, leg, read, refused, ssim, workbook

TURNS = (
    "Flight,Date,STA,STD,Pax,Stand\n"
    "X1,2027-03-01,08:00,09:00,100,A1\nX2,2027-03-01,08:30,09:30,9,A2"
)
NODES = "id\nFRA\nMUC\nHAM"
DEMAND = "origin,destination,passengers\nFRA,MUC,100\nMUC,HAM,50\nHAM,FRA,70"
PIVOT = (
    "Sum of pax,Column Labels,,\nRow Labels,FRA,MUC,Grand Total\n"
    "FRA,,100,100\nHAM,70,,70\nGrand Total,70,100,170"
)
PAIRS = "origin,destination,km\nFRA,MUC,300\nFRA,HAM,410\nMUC,HAM,600"
DISTANCES = [[0, 300, 410], [300, 0, 600], [410, 600, 0]]
SLOTS = "SCR\nS27\n01FEB\nFRA\nNXX101 XX102 05APR25OCT 1000000 180320 MUC0800 0845MUC JJ\nGI END"


def network(**files):
    return read(files, HUB_NETWORK, set=["hubs=1"])


def checked(kind, files, plan):
    reading = Reading(
        kind, as_files(files), plans={"plan": as_files({"mine": plan})}, to_check=True
    )
    return judge(kind, reading.check_request(kind))


def test_a_column_in_a_join_is_still_read():
    flights = "Flight,movement,requested\nX,arrival,2027-03-01 08:00\nX,departure,2027-03-01 09:00"
    join = "[tables.flights.columns]\nid = {{ column = {}, join = '-' }}".format
    request = read({"flights": flights, "m.toml": join(["Flight", "movement"])}, FLIGHT_TIMING)
    assert [each["movement"] for each in request["problem"]["flights"]] == ["arrival", "departure"]
    request = read({"flights": TURNS, "gates": GATES, "m.toml": join(["Flight", "Date"])})
    assert request["problem"]["flights"][0]["arrival"] == "2027-03-01T08:00"
    legs = "No,origin,destination,departure,arrival\n1,FRA,MUC,2027-03-01 08:00,2027-03-01 09:00"
    request = read({"flights": legs, "crews": "id\nC", "m.toml": join(["No", "origin"])}, CREW)
    assert request["problem"]["flights"][0].items() >= {"id": "1-FRA", "origin": "FRA"}.items()


def test_a_plan_is_not_judged_without_its_column_of_assignments():
    files = {"flights": TURNS, "gates": GATES}
    assert not checked(GATE, files, "Flight,Gate No\nX1,A1\nX2,A1").valid
    with pytest.raises(
        InputError, match="No column gives gate; the headers are 'Flight' and 'Pos'"
    ):
        checked(GATE, files, "Flight,Pos\nX1,A1\nX2,A1")
    with pytest.raises(InputError, match="No column gives is_hub or hub"):
        checked(HUB_NETWORK, {"demand": DEMAND}, "node,via\nFRA,MUC")


def test_a_plan_with_dates_names_the_flights_of_those_days():
    files = {"flights": TURNS.replace("X2,2027-03-01", "X1,2027-03-02"), "gates": GATES}
    assert checked(GATE, files, files["flights"]).valid


@pytest.mark.parametrize("cell", ["2027-03-01 08:00", "08:00", "0800"])
def test_a_column_of_times_is_not_left_out_where_the_flights_have_none(cell):
    files = {"flights": f"id,Wunsch\nX,{cell}"}
    horizon = ["horizon.start=2027-03-01 00:00", "horizon.end=2027-03-02 00:00"]
    message = "column B (Wunsch): It holds times, and no column gives requested"
    assert message in refused(files, FLIGHT_TIMING, set=horizon)
    assert read(files | {"m.toml": "tables.flights.ignore = 'Wunsch'"}, FLIGHT_TIMING, set=horizon)
    assert read({"flights": "id,Pax\nX,120"}, FLIGHT_TIMING, set=horizon)


def test_a_timetable_is_not_read_as_turns_that_last_all_night():
    legs = "Flight,From,To,Date,STD,STA\nX,FRA,JFK,2027-03-01,10:00,18:00"
    assert "It holds legs. Give the option airport" in refused({"flights": legs, "gates": GATES})


def test_ticks_and_blanks_are_yes_and_no():
    request = network(nodes="id,candidate\nFRA,\nMUC,x\nHAM,", demand=DEMAND)
    assert [each["candidate"] for each in request["problem"]["nodes"]] == [False, True, False]
    assert codes_of(request) == {"blank_is_no"}
    request = network(nodes="id,candidate\nFRA,\nMUC,no\nHAM,", demand=DEMAND)
    assert [each.get("candidate") for each in request["problem"]["nodes"]] == [None, False, None]


def test_a_table_is_known_by_its_headers_or_its_workbooks_name():
    expected = read({"flights": TURNS, "gates": GATES})["problem"]
    request = read({"Stand plan March": TURNS, "apron": GATES})
    assert request["problem"] == expected
    assert "table_recognised" in codes_of(request)
    rows = [line.split(",") for line in TURNS.splitlines()]
    books = {
        "flights.xlsx": workbook(Sheet1=rows),
        "gates.xlsx": workbook(A=[["id"], ["A1"], ["A2"]], B=[]),
    }
    assert read(books)["problem"] == expected


def test_a_table_is_not_picked_from_two_that_fit_nor_taken_twice():
    assert "each look like flights" in refused({"March": TURNS, "April": TURNS, "gates": GATES})
    request = read({"flights": TURNS, "old": TURNS, "notes": "id\n1", "gates": GATES})
    assert len(request["problem"]["flights"]) == 2
    assert "table_recognised" not in codes_of(request)


@pytest.mark.parametrize(
    "distance",
    [
        PAIRS,
        ",FRA,MUC,HAM\nFRA,,300,410\nMUC,,,600\nHAM",
        "x,FRA,MUC,HAM\nFRA,0\nMUC,300,0\nHAM,410,600,0",
    ],
    ids=["rows", "upper half", "lower half"],
)
def test_distances_come_as_rows_or_as_half_a_matrix(distance):
    assert (
        network(nodes=NODES, demand=DEMAND, distance=distance)["problem"]["distance"] == DISTANCES
    )


def test_rows_of_distances_may_differ_by_direction_but_not_be_missing_or_repeated():
    files = {"nodes": NODES, "demand": DEMAND}
    assert network(**files, distance=PAIRS + "\nMUC,FRA,310")["problem"]["distance"][1][0] == 310
    assert "none for 'MUC to HAM'" in refused(files | {"distance": PAIRS[:-12]}, HUB_NETWORK)
    assert "has a row already" in refused(files | {"distance": PAIRS + "\nFRA,MUC,1"}, HUB_NETWORK)


def test_a_pivot_table_loses_its_totals():
    request = network(nodes=NODES, flow=PIVOT)
    assert request["problem"]["flow"] == [[0, 100, 0], [0, 0, 0], [70, 0, 0]]
    assert codes_of(request) == {"totals_skipped"}
    assert network(flow=PIVOT)["problem"] == request["problem"]


def test_demand_is_summed_where_another_column_tells_its_rows_apart():
    request = network(demand="origin,destination,passengers,carrier\nFRA,MUC,100,XX\nFRA,MUC,50,YY")
    assert [each["passengers"] for each in request["problem"]["demand"]] == [150]
    assert "rows_merged" in codes_of(request)
    assert "row 5" in refused({"demand": DEMAND + "\nFRA,MUC,100"}, HUB_NETWORK)


def test_demand_alone_gives_the_nodes():
    assert network(demand=DEMAND) == network(nodes=NODES, demand=DEMAND)


def test_a_no_break_space_is_a_space():
    nodes = "id,latitude,longitude\nNorth\xa0town,52,13\nSouth town,48,11"
    request = network(
        nodes=nodes, demand="origin,destination,passengers\nNorth town,South\xa0town,1"
    )
    assert request["problem"]["nodes"][0]["id"] == "North town"


def test_a_row_for_each_stand_and_type_is_one_stand():
    gates = "id,remote,accepts.type\n1,no,320\n2,no,320\n1,no,738\n1,no,320"
    assert read({"flights": TURNS, "gates": gates})["problem"]["gates"] == [
        {"id": "1", "remote": False, "accepts": {"type": ["320", "738"]}},
        {"id": "2", "remote": False, "accepts": {"type": ["320"]}},
    ]
    for clash in ("2,yes,738", "2,no,"):
        assert "listed twice" in refused({"flights": TURNS, "gates": f"{gates}\n{clash}"})


def test_gzip_is_unpacked_within_the_limit():
    plain = {"s.ssim": ssim(leg()), "crews.csv": "id\nC1"}
    packed = {f"{name}.gz": gzip.compress(text.encode()) for name, text in plain.items()}
    assert read(packed, CREW) == read({"a.zip": zipped(packed)}, CREW) == read(plain, CREW)
    assert "beyond the limit" in refused(packed, CREW, Limits(unpacked_bytes=500))
    assert "damaged" in refused({"s.ssim.gz": packed["s.ssim.gz"][:-9]}, CREW)


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"request.scr": SLOTS}, "a slot message (SCR"),
        ({"a.zip": zipped({"request.scr": SLOTS.encode()})}, "a slot message (SCR"),
        ({"a.txt": "SSM\nUTC\n01FEB00001E001\nNEW"}, "a schedule message (SSM)"),
        ({"a.pdf": "%PDF-1.7"}, "a PDF document"),
        ({"flights.xls": "<html><table>"}, "a web page"),
    ],
)
def test_a_file_of_another_form_is_told_what_it_is(files, words):
    assert words in refused(files, FLIGHT_TIMING)


@pytest.mark.parametrize("data", [workbook(A=[[1]]), TURNS.encode()], ids=["workbook", "CSV"])
def test_a_table_sent_as_json_is_told_about_import(data):
    with pytest.raises(InputError, match=r"/v1/\{kind\}/import"):
        read_json(data)


@pytest.mark.parametrize(
    "square",
    [
        ",FRA,MUC,HAM\nFRA,-,,\nMUC,300,-,\nHAM,400,600,-",
        ",FRA,MUC\nMUC,300,\nHAM,400,600",
        ",MUC,HAM\nFRA,300,400\nMUC,,600",
    ],
)
def test_half_a_square_may_have_dashes_or_nothing_for_its_diagonal(square):
    sheets = {"demand": "origin,destination,pax\nFRA,MUC,9\nMUC,HAM,5", "distance": square}
    problem = read(sheets, HUB_NETWORK, set=["hubs=1"])["problem"]
    assert problem["distance"] == [[0, 300, 400], [300, 0, 600], [400, 600, 0]]


@pytest.mark.parametrize(
    "square",
    [
        ",Total,FRA,MUC\nTotal,30,20,10\nFRA,10,-,10\nMUC,20,20,-",
        "origin,FRA,MUC,All\nFRA,0,10,10\nMUC,20,0,20\nAll,20,10,30",
    ],
)
def test_totals_are_skipped_wherever_they_stand(square):
    request = read({"flow": square}, HUB_NETWORK, set=["hubs=1"])
    assert request["problem"]["flow"] == [[0, 10], [20, 0]]


def test_half_a_square_of_flows_draws_a_warning():
    square = ",FRA,MUC,HAM\nFRA,,10,20\nMUC,,,30\nHAM,,,"
    assert codes_of(read({"flow": square}, HUB_NETWORK, set=["hubs=1"])) == {"half_matrix"}
