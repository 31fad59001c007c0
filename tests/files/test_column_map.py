from pathlib import Path

import pytest

from airopt.documents.validation import parse_request
from airopt.files.options import ImportOptions
from airopt.files.paths import read_request
from airopt.problems.crew import CREW
from airopt.problems.gate import GATE
from tests.files.samples import read, refused, warnings_of

EXPORT = (
    "Carrier;No;Y;M;D;Von;Nach;Ab;An;Typ;Status;Remark\n"
    "XX;007;2027;3;14;FRA;MUC;805;905;32N;ok;\n"
    "XX;008;2027;3;14;MUC;FRA;2300;2400;;OK;late\n"
    "XX;009;2027;3;14;MUC;FRA;?;?;E90;cancelled;\n"
)
MAP = """
ignore = ["notes.csv"]
[settings]
timezone = "Europe/Berlin"
rules.duty.min_rest_minutes = 600

[tables.flights]
sheet = "Export.csv"
ignore = ["remark"]
only = { Status = "ok" }
[tables.flights.columns]
id = { column = ["Carrier", "No"] }
date = { column = ["Y", "M", "D"], join = "-" }
origin = "von"
destination = "Nach"
departure = "Ab"
arrival = "An"
fleets = { column = "Typ", values = { 32N = "A320" }, value = "any" }

[tables.crew_unavailable]
options = { date_order = "mdy" }
"""
FILES = {
    "export": EXPORT,
    "crews": "id\nC1",
    "crew_unavailable": "crew,start,end\nC1,03/04/2027 00:00,03/05/2027 00:00",
    "notes": "anything",
}


def test_an_export_keeps_its_own_headers():
    request = read(FILES | {"map.toml": MAP.encode("utf-8-sig")}, CREW, date_order="dmy")
    problem = request["problem"]
    assert problem["flights"] == [
        {"id": "XX007", "origin": "FRA", "destination": "MUC", "fleets": ["A320"]}
        | {"departure": "2027-03-14T08:05", "arrival": "2027-03-14T09:05"},
        {"id": "XX008", "origin": "MUC", "destination": "FRA", "fleets": ["any"]}
        | {"departure": "2027-03-14T23:00", "arrival": "2027-03-15T00:00"},
    ]
    assert problem["crews"][0]["unavailable"][0]["start"] == "2027-03-04T00:00"
    assert problem["timezone"] == "Europe/Berlin"
    assert problem["rules"] == {"duty": {"min_rest_minutes": 600}}
    assert warnings_of(request) == "export.csv: The column map's `only` left out 1 of 3 rows."


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"Nach"', '"Nachh"', "names 'Nachh', which is not in the header. Did you mean 'Nach'?"),
        ("origin =", "orign =", "'orign' is not a field of flights. Did you mean 'origin'?"),
        ("tables.crew_unavailable", "tables.absences", "'absences' is not a table"),
        ("Export.csv", "Other.csv", "0 sheets or files are named 'Other.csv'"),
        ("sheet =", "shet =", "map.toml: tables.flights.shet is not a known field"),
        ("timezone =", "timezone", "map.toml is not valid TOML"),
        ("timezone =", "zone =", "The column map: 'zone' is not a setting"),
        ('origin = "von"', 'origin = "von"\nfrom = "Nach"', "'from' gives the same field"),
        ('only = { Status = "ok" }', "", "export.csv, row 4, column H (Ab): '?' is not a date or"),
    ],
)
def test_a_fault_of_the_map_is_named(old, new, message):
    assert message in refused(FILES | {"map.toml": MAP.replace(old, new)}, CREW)


def test_the_pudong_workbook_is_read_untouched(public_data, public_case):
    book, column_map = (
        public_data / "data/pudong/InputData.xlsx",
        Path(__file__).parent / "pudong.toml",
    )
    day = ImportOptions(from_date="2018-01-20", to_date="2018-01-20")
    request = read_request(GATE, book, column_map, options=day)
    assert request.problem == parse_request(GATE, public_case("gate-pudong")).problem
    assert [each.code for each in request.warnings] == ["rows_left_out"]
    assert len(read_request(GATE, book, column_map).problem.flights) == 753
