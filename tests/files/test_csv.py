"""CSV files as people save them give what a clean one gives."""

import json
import unicodedata

import pytest

from airopt.files.paths import read_request
from airopt.files.writing import zipped
from airopt.problems.gate import GATE
from tests.files.samples import (
    EXPECTED,
    FLIGHTS,
    GATES,
    VISIT,
    flights_of,
    flights_refused,
    read,
    refused,
    warnings_of,
)

HEADER, BODY = FLIGHTS.split("\n", 1)
SEMICOLONS = FLIGHTS.replace(",", ";")


def in_digits(zero):
    """All but the ids."""
    digits = {ord("0") + n: ord(zero) + n for n in range(10)} | {ord("."): 0x66B}
    rows = (row.split(",", 1) for row in BODY.splitlines())
    return HEADER + "".join(f"\n{id_},{rest.translate(digits)}" for id_, rest in rows)


FORMS = {
    "clean": FLIGHTS,
    "byte-order mark": FLIGHTS.encode("utf-8-sig"),
    "UTF-16": FLIGHTS.encode("utf-16"),
    "UTF-16 with no mark": FLIGHTS.encode("utf-16-le"),
    "UTF-16, big end first": b"\xfe\xff" + FLIGHTS.encode("utf-16-be"),
    "UTF-32": FLIGHTS.encode("utf-32"),
    "semicolons": SEMICOLONS,
    "tabs": FLIGHTS.replace(",", "\t"),
    "Excel's Unicode text": FLIGHTS.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "a declared separator": "sep=|\n" + FLIGHTS.replace(",", "|"),
    "decimal commas": SEMICOLONS.replace("1.5", "1,5"),
    "decimal commas in quotes": FLIGHTS.replace("1.5", '"1,5"'),
    "thousands points": SEMICOLONS.replace("1.5", "1,5").replace("1200", "1.200"),
    "thousands commas": FLIGHTS.replace("1200", '"1,200"'),
    "thousands spaces": FLIGHTS.replace("1200", "1\u202f200"),
    "exponents and 80.0": FLIGHTS.replace("1200", "1.2E+03").replace("80", "80.0"),
    "headers in capitals": HEADER.upper() + "\n" + BODY,
    "headers with spaces": FLIGHTS.replace("wide_body", " Wide Body "),
    "headers with line breaks": FLIGHTS.replace("wide_body", '"wide\r\nbody"'),
    "a planner's headers": "Flight,STA,STD,Pax,Priority,Wide-body\n" + BODY,
    "a title": "Flights; summer, 2027\n\n" + FLIGHTS,
    "a title with commas, over semicolons": "Stands, north, south, 2027\n" + SEMICOLONS,
    "export details": "Exported by,OPS\nDate,2027-01-01\n\n" + FLIGHTS,
    "empty rows": "\n" + FLIGHTS.replace("\n", "\n\n,,,,,\n  \n"),
    "a repeated header": FLIGHTS.replace("33E", HEADER + "\n33E"),
    "old Mac line ends": FLIGHTS.replace("\n", "\r"),
    "spaces around cells": FLIGHTS.replace(",", " , "),
    "a separator at the end": FLIGHTS.replace("\n", ",\n"),
    "a code fence": f"```csv\n{FLIGHTS}```\n",
    "ids guarded for Excel": FLIGHTS.replace("007", '"=""007"""').replace("33E", "'33E"),
    "Persian digits": in_digits("\u06f0"),
    "Arabic digits": in_digits("\u0660"),
    "full-width digits": in_digits("\uff10"),
    "direction marks": FLIGHTS.replace("1200", "\u200f1200\u200e").replace(
        "007", "\u202a007\u202c"
    ),
    "TRUE and 0": FLIGHTS.replace("yes", "TRUE").replace("no", "0"),
    "dates apart from times": (
        "id,Arrival Date,Arrival Time,departure date,departure,passengers,priority,wide_body\n"
        "007,14/03/2027,8:5,14-Mar-27,0930,1200,1.5,yes\n"
        "33E,2027-03-14,2200,2027-03-14,2400,80,2,no\n"
    ),
    "one date for the row": (
        "id,date,arrival,departure,passengers,priority,wide_body\n"
        "007,2027-03-14,805,9:30 AM,1200,1.5,yes\n33E,2027-03-14,10 pm,00:00+1,80,2,no\n"
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_form_gives_the_clean_result(form):
    assert flights_of(FORMS[form]) == EXPECTED


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("2027-03-14 8:5", "2027-03-14T08:05"),
        ("2027/03/14 0805", "2027-03-14T08:05"),
        ("2027-03-13 2400", "2027-03-14T00:00"),
        ("2027-03-13T24:00:00", "2027-03-14T00:00"),
        ("20270314T0805", "2027-03-14T08:05"),
        ("14.03.2027 08:05:00", "2027-03-14T08:05"),
        ("3/14/2027 12:05 AM", "2027-03-14T00:05"),
        ("3/14/27 12:05 pm", "2027-03-14T12:05"),
        ("03/03/2027 08:05", "2027-03-03T08:05"),
        ("14MAR27 0805", "2027-03-14T08:05"),
        ("Sunday, March 14, 2027 8h05", "2027-03-14T08:05"),
        ("2027年3月14日 8:05", "2027-03-14T08:05"),
        ("2027-03-14T08:05:00.000Z", "2027-03-14T08:05Z"),
        ("2027-03-14 08:05 -0330", "2027-03-14T08:05-03:30"),
    ],
)
def test_a_time_is_read_as_it_is_written(text, meaning):
    rows = f"id;arrival;departure\nF;{text};2027-03-20 00:00"
    assert flights_of(rows, set=["timezone=UTC"])[0]["arrival"] == meaning


def test_a_date_that_lost_its_format_is_read_with_a_warning():
    request = read({"gates": GATES, "flights": "id;arrival;departure\nF;46460,33681;46461"})
    assert request["problem"]["flights"][0]["arrival"] == "2027-03-14T08:05"
    assert "1900 date system" in warnings_of(request)


@pytest.mark.parametrize(
    ("code_page", "name"),
    [
        ("cp1252", "Zürich"),
        ("cp1256", "مشهد"),
        ("cp1251", "Москва"),
        ("gbk", "浦东"),
        ("cp932", "表"),
    ],
)
def test_a_legacy_code_page_is_read_once_it_is_named(code_page, name):
    data = FLIGHTS.replace("33E", name).encode(code_page)
    assert flights_of(data, encoding=code_page)[1]["id"] == name
    message = flights_refused(data)
    assert message.startswith("flights.csv, row 3, column A (id): The text is not UTF-8")
    assert "--encoding" in message


def test_the_code_page_does_not_matter_where_only_a_title_uses_it():
    assert flights_of(f"Flüge\n{FLIGHTS}".encode("cp1252")) == EXPECTED


def test_a_unicode_file_is_not_read_in_the_code_page_of_the_others():
    assert flights_of(f"{HEADER}\né,{VISIT}", encoding="cp1252")[0]["id"] == "é"


def test_ids_keep_their_own_digits_and_get_composed_accents():
    rows = (
        f"{HEADER}\n\u06f1\u06f2,{VISIT}\n1E5,{VISIT}\n{unicodedata.normalize('NFD', 'é')},{VISIT}"
    )
    assert [each["id"] for each in flights_of(rows)] == ["\u06f1\u06f2", "1E5", "é"]


def test_lists_and_maps_are_plain_cells_and_columns():
    flights = (
        "id,arrival,departure,Allowed Gates,ATTRIBUTES Body Class,"
        "gate_preferences.a1,max delay (min)\n"
        f'F,{VISIT},"A1; A2",W,5,1:30\nG,{VISIT},(none),,,\nH,{VISIT},,,,\n'
    )
    first, second, third = flights_of(flights)
    assert first["allowed_gates"] == ["A1", "A2"]
    assert (first["attributes"], first["gate_preferences"]) == ({"body_class": "W"}, {"A1": 5})
    assert first["max_delay_minutes"] == 90
    assert second["allowed_gates"] == []
    assert "allowed_gates" not in third


def test_a_title_is_not_taken_for_the_header_of_a_single_column():
    request = read({"gates": "Gate\n\nid\nA1\n", "flights": FLIGHTS})
    assert request["problem"]["gates"] == [{"id": "A1"}]


def test_a_folder_and_its_zip_are_read_alike(tmp_path):
    files = {"Gates.CSV": GATES, "Plan 2027 - flights (1).tsv": FORMS["tabs"], ".DS_Store": "\0"}
    (tmp_path / "day").mkdir()
    for name, text in files.items():
        (tmp_path / "day" / name).write_text(text)
    packed = {f"day/{name}": text for name, text in files.items()} | {"__MACOSX/._Gates.CSV": "\0"}
    (tmp_path / "day.zip").write_bytes(zipped(packed))
    request = read_request(GATE, tmp_path / "day")
    assert [each.id for each in request.problem.flights] == ["007", "33E"]
    assert not request.warnings
    assert read_request(GATE, tmp_path / "day.zip") == request


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_json_in_any_unicode_form_is_read_and_may_be_joined_by_tables(encoding):
    document = json.dumps({"problem": {"gates": [{"id": "é"}]}}, ensure_ascii=False)
    request = read({"airport.txt": document.encode(encoding), "flights": FLIGHTS})
    assert request == {"problem": {"gates": [{"id": "é"}], "flights": EXPECTED}}
    both = {"airport.json": document, "gates": GATES, "flights": FLIGHTS}
    assert "The JSON gives gates too" in refused(both)


def test_settings_go_by_their_short_names_and_an_option_replaces_them():
    settings = "Setting;Value\nBuffer minutes;10\nrules.allow_unassigned;no\nMODE;Weighted\nseed;"
    files = {"gates": GATES, "flights": FLIGHTS, "settings": settings}
    request = read(files, set=["buffer_minutes=45", "relative_gap=0.125"])
    assert request["problem"]["rules"] == {"buffer_minutes": 45, "allow_unassigned": False}
    assert (request["objective"], request["options"]) == (
        {"mode": "weighted"},
        {"relative_gap": 0.125},
    )
