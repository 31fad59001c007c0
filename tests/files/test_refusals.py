"""Nothing is guessed and nothing is dropped in silence; each message says where, and what to do."""

import io
import struct
import zipfile

import pytest

from airopt.files.formats.archive import Archive
from airopt.files.options import Limits
from airopt.files.writing import zipped
from airopt.problems.catalog import KINDS
from tests.files.samples import (
    EXPECTED,
    FLIGHTS,
    GATES,
    VISIT,
    flights_of,
    flights_refused,
    members_of,
    read,
    refused,
    warnings_of,
    with_xml,
    workbook,
)

DAY = {"gates": GATES, "flights": FLIGHTS}
UNSURE_DATES = "id,arrival,departure\nF,03/04/2027 08:00,03/04/2027 09:00\n"


def test_an_ambiguous_date_names_its_cell_and_the_option_once():
    assert flights_refused(UNSURE_DATES) == (
        "flights.csv, row 2, column B (arrival): '03/04/2027 08:00' could be 3 April 2027 (dmy) or "
        "4 March 2027 (mdy). Give the option date_order (--date-order)."
    )
    assert flights_of(UNSURE_DATES, date_order="dmy")[0]["arrival"] == "2027-04-03T08:00"
    assert flights_of(UNSURE_DATES, date_order="mdy")[0]["arrival"] == "2027-03-04T08:00"


def test_another_date_of_the_sheet_settles_the_order_unless_a_third_contradicts_it():
    rows = UNSURE_DATES + "G,13/04/2027 08:00,13/04/2027 09:00\n"
    assert flights_of(rows)[0]["arrival"] == "2027-04-03T08:00"
    assert "--date-order" in flights_refused(rows + "H,04/14/2027 08:00,04/14/2027 09:00\n")
    assert "row 3, column B (arrival): '13/04/2027 08:00' is not a date in the order mdy" in (
        flights_refused(rows, date_order="mdy")
    )


def test_a_short_year_could_come_first():
    assert "27 April 2013 (ymd)" in flights_refused(UNSURE_DATES.replace("03/04/2027", "13/04/27"))


@pytest.mark.parametrize(
    ("text", "point", "comma"), [("1,234", 1234, 1.234), ("1.234", 1.234, 1234)]
)
def test_an_ambiguous_number_names_its_cell_and_the_option(text, point, comma):
    rows = f"id;arrival;departure;priority\nF;{VISIT.replace(',', ';')};{text}\n"
    message = flights_refused(rows)
    assert message.startswith("flights.csv, row 2, column D (priority)")
    assert "--decimal" in message
    assert flights_of(rows, decimal="point")[0]["priority"] == point
    assert flights_of(rows, decimal="comma")[0]["priority"] == comma
    assert flights_of(rows + f"G;{VISIT.replace(',', ';')};0,5")[0]["priority"] == comma


def test_a_point_among_commas_is_a_decimal_point():
    assert flights_of(f"id,arrival,departure,priority\nF,{VISIT},1.234")[0]["priority"] == 1.234


def test_times_with_no_date_name_the_option_that_gives_one():
    rows = "id,arrival,departure\nF,5,805\n"
    assert "row 2, column B (arrival): '5' has no date" in flights_refused(rows)
    assert "--date" in flights_refused(rows)
    assert flights_of(rows, date="2027-03-14")[0]["arrival"] == "2027-03-14T00:05"
    assert "could be 05:00 or 00:05" in flights_refused(rows.replace("805", "8"), date="2027-03-14")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1200", "n/a", "row 2, column D (passengers): 'n/a' is not a number"),
        ("1200", "NaN", "row 2, column D (passengers): 'NaN' is not a number"),
        ("1200", "#REF!", "row 2, column D (passengers): The cell holds the spreadsheet error"),
        ("yes", "maybe", "row 2, column F (wide_body): 'maybe' is neither yes nor no"),
        ("2027-03-14T22:00", "", "row 3, column B (arrival): The cell is empty"),
        (
            "03-14T22:00",
            "02-30T22:00",
            "row 3, column B (arrival): '2027-02-30T22:00' is not a day",
        ),
        (
            "T22:00",
            "T25:00",
            "row 3, column B (arrival): '2027-03-14T25:00' is not a date or a time",
        ),
        ("2027-03-14T22", "1405/12/23 22", "Write it in the Gregorian calendar"),
        ("1.5", "1,5", "row 2, column G: The row has more cells than the header"),
        ("33E", '"33E', "row 3: A double quote opens a cell"),
        ("80,2,no\n", "80,2,no\nTotal,,,1280,,\n", "row 4: It looks like a row of totals"),
        ("passengers", "pasengers", "row 1, column D (pasengers): Did you mean 'passengers'?"),
        (
            "priority",
            "Passengers",
            "row 1, column E (Passengers): It gives the same field as column D",
        ),
        ("departure", "leaves", "row 1: No column gives departure"),
        (
            "priority",
            "attributes",
            "row 2, column E (attributes): attributes takes a column for each key",
        ),
        # These are the kind's own validation, which knows nothing of files.
        ("33E", "007", "row 3, column A (id): Flight '007' is listed twice"),
        ("1200", "-5", "row 2, column D (passengers): Flight '007': passengers is -5"),
        ("80", "80.5", "row 3, column D (passengers): Flight '33E': passengers is 80.5"),
        ("03-15T00:00", "03-14T00:00", "row 3, column C (departure): Flight '33E'"),
        (
            "wide_body",
            "forbidden gates",
            "row 2, column F (forbidden gates): Flight '007' names gate 'yes'",
        ),
    ],
)
def test_a_fault_is_placed_by_file_row_and_column(old, new, message):
    found = flights_refused(FLIGHTS.replace(old, new))
    assert found.startswith("flights.csv, row ")
    assert message in found


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (
            {"settings": "setting,value\nbufer_minutes,5"},
            "is not a setting. Did you mean 'buffer_minutes'?",
        ),
        (
            {"settings": "setting,value\n\ntimezone,Mars"},
            "settings.csv, row 3, column B (value): timezone is 'Mars'",
        ),
        ({"settings": "setting,value\nseed,1\noptions.seed,2"}, "'options.seed' is set twice"),
        (
            {"closures": f"gate,start,end\nA3,{VISIT}"},
            "row 2, column A (gate): 'A3' is not in gates",
        ),
        ({"closures": "gate,end,start\nA2," + VISIT}, "closures.csv, row 2, column B (end): "),
        (
            {"gate_preferences": "flight,A1,B7\n33E,1,2"},
            "gate_preferences.csv, row 2, column C (B7): ",
        ),
        ({"objectives": "name\nspeed"}, "objectives.csv, row 2, column A (name): "),
        ({"conters": "id"}, "conters.csv: Did you mean 'counters'?"),
        ({"stands": GATES}, "stands.csv: gates.csv gives gates too"),
        ({"settings": "\n"}, "settings.csv: It is empty"),
        ({"counters": ""}, "counters.csv: It is empty"),
        ({"gates": "Position\nA1"}, "gates.csv: No row holds the headers of gates"),
    ],
)
def test_a_fault_in_any_other_table_is_placed_too(files, message):
    assert message in refused(DAY | files)


def test_faults_are_listed_together():
    assert len(flights_refused(FLIGHTS.replace("1200", "x").replace("no", "?")).splitlines()) == 2


def test_an_absent_table_or_setting_says_how_to_give_it():
    assert "No sheet or file is named 'flights'; found 'gates' and 'export'" in refused(
        {"gates": GATES, "export": "Flug,An,Ab"}
    )
    message = refused({"flights": "id\nF"}, KINDS["flight-timing"])
    assert message.startswith("horizon is required. Give it in the settings sheet")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"encoding": "punycode"}, "must name a code page"),
        ({"date_order": "dym"}, "date_order is 'dym'"),
        ({"airport": "LHR"}, "Only an SSIM file"),
        ({"from_date": "2027-03-02", "to_date": "2027-03-01"}, "before it starts"),
        ({"set": ["timezone"]}, "must read name=value"),
    ],
)
def test_an_option_that_cannot_be_heeded_is_refused(options, message):
    assert message in refused(DAY, **options)


def test_all_that_is_not_read_is_named_in_a_warning():
    rows = [["x", "y", "z"], ["id", "Remarks", None, "terminal"], ["A1", "#N/A", "stray", "T"]]
    book = workbook(gates=rows, Notes=[["call ops"]], plan=[["flight"]])
    request = read({"day.zip": zipped({"a.xlsx": book, "flights.csv": FLIGHTS, "b.pdf": "%PDF"})})
    assert request["problem"] == {"gates": [{"id": "A1", "terminal": "T"}], "flights": EXPECTED}
    for name in (
        "'Remarks'",
        "'Notes'",
        "'b.pdf'",
        "row 3, column C",
        "Rows above",
        "sheet 'plan'",
    ):
        assert name in warnings_of(request)


def test_a_date_range_keeps_the_flights_that_touch_it_and_counts_the_rest():
    request = read(DAY | {"gate_preferences": "flight,A1\n007,1\n33E,2"}, from_date="2027-03-15")
    assert request["problem"]["flights"] == [EXPECTED[1] | {"gate_preferences": {"A1": 2}}]
    assert "left out: 1." in warnings_of(request)


NODES = {"nodes": "id\nLHR\nCDG\nAMS"}


def test_a_matrix_is_matched_to_its_labels_in_any_order():
    flow = "Passengers\n;ams;LHR;CDG\nCDG;1,5;2;\nLHR;3;;4\nAMS;;5;6\n"
    request = read(NODES | {"flow": flow}, KINDS["hub-network"])
    assert request["problem"]["flow"] == [[0, 4, 3], [2, 0, 1.5], [5, 6, 0]]
    labels_last = "Remarks,LHR,CDG,AMS,node\nnew,0,4,3,LHR\n,2,0,1.5,CDG\n,5,6,0,AMS"
    again = read(NODES | {"flow": labels_last}, KINDS["hub-network"])
    assert again["problem"] == request["problem"]
    assert "'Remarks'" in warnings_of(again)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("CDG,3,0,4", "CDG,3,0,", "distance.csv, row 3, column D (AMS): The cell is empty"),
        ("CDG,3,0,4", "CDG,3,0,-4", "distance.csv, row 3, column D (AMS): distance[1][2] is -4"),
        ("CDG,3,0,4\n", "", "There is no row for 'CDG'"),
        ("CDG,3", "LHR,3", "row 3: 'LHR' has a row already"),
        (",AMS\n", ",AMX\n", "distance.csv: There is no column for 'AMS'"),
    ],
)
def test_a_fault_in_a_matrix_is_placed(old, new, message):
    square = ",LHR,CDG,AMS\nLHR,0,1,2\nCDG,3,0,4\nAMS,5,6,0\n"
    files = NODES | {"flow": square, "distance": square.replace(old, new)}
    assert message in refused(files, KINDS["hub-network"])


SMALL = Limits(unpacked_bytes=100_000, cells=1000)


@pytest.mark.parametrize("name", ["day.xlsx", "day.zip"])
def test_an_archive_beyond_the_limit_is_refused_before_any_of_it_is_unpacked(name, monkeypatch):
    members = members_of(workbook(gates=[["id"]])) if name == "day.xlsx" else {}
    data = zipped(members | {"flights.csv": b" " * 100_001})
    monkeypatch.delattr(Archive, "chunks")
    assert (
        refused({name: data}, limits=SMALL) == f"{name} unpacks beyond the limit of 100,000 bytes."
    )


def test_an_archive_that_understates_its_size_is_not_believed():
    data = zipped({"flights.csv": b" " * 1_000_000})
    data = data.replace(struct.pack("<I", 1_000_000), struct.pack("<I", 10))
    assert "damaged" in refused({"day.zip": data}, limits=SMALL)


def test_workbooks_inside_a_zip_share_its_limit():
    book = zipped(members_of(workbook(gates=[["id"]])) | {"pad": b" " * 40_000})
    assert "b.xlsx unpacks beyond" in refused(
        {"day.zip": zipped({"a.xlsx": book, "b.xlsx": book})}, limits=SMALL
    )


def test_a_compression_that_cannot_be_bounded_and_a_crowd_of_files_are_refused():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_BZIP2) as archive:
        archive.writestr("flights.csv", FLIGHTS)
    assert "unusual compression" in refused({"day.zip": stream.getvalue()})
    assert "2,000 files" in refused({"day.zip": zipped({f"{n}.csv": "" for n in range(2001)})})


def test_a_sheet_with_too_many_cells_is_refused():
    many = {"a.xlsx": workbook(gates=[["id"], *([n] for n in range(1000))]), "flights": FLIGHTS}
    assert "sheet 'gates' goes beyond the limit of 1,000 cells" in refused(many, limits=SMALL)
    assert "1,000 cells" in refused(DAY | {"gates": "id" + "," * 1001}, limits=SMALL)


def test_a_workbook_may_not_declare_entities():
    data = with_xml(
        workbook(gates=[["id"]]), b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet'
    )
    assert "is damaged" in refused({"a.xlsx": data, "flights": FLIGHTS})
