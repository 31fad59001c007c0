"""`airopt map`, and the forms that a planner fills in."""

import io
import tomllib

import openpyxl
import pytest

import airopt
from airopt.documents.validation import parse_request
from airopt.files.drafting import draft_column_map
from airopt.files.options import ImportOptions
from airopt.files.reading import Reading
from airopt.files.writing import blank_csv_files, blank_workbook, request_workbook
from airopt.problems.catalog import KINDS
from airopt.problems.crew import CREW
from airopt.problems.gate import GATE
from tests.files.samples import FLIGHTS, GATES, as_files, read, saved, workbook

EXPORT = (
    "Wochenplan\n"
    "LVG;Nr;Tag;Von;Nach;Ist Ab;Plan Ab;Plan An;Bemerkung\n"
    "XX;7;14.03.2027;FRA;MUC;08:12;08:05;09:05;\n"
    "XX;8;14.03.2027;MUC;FRA;10:00;10:00;11:00;voll\n"
)
CREWS = {"crews": "id\nC1"}


def draft(kind, files, **options):
    return draft_column_map(kind, as_files(files), ImportOptions.of(options))


def test_a_draft_marks_its_guesses_and_reads_the_export():
    files = {"Export 12": EXPORT} | CREWS
    text = draft(CREW, files)
    assert 'origin = "Von"  # GUESS' in text
    assert "With this map the files are read (crews: 1, flights: 2)" in text
    assert read(files | {"m.toml": text}, CREW)["problem"]["flights"][0] == {
        "id": "XX7",
        "origin": "FRA",
        "destination": "MUC",
        "departure": "2027-03-14T08:05",
        "arrival": "2027-03-14T09:05",
    }


def test_values_overrule_a_header_that_is_known():
    files = {
        "flights": "Flight,Dep,Arr,T1,T2\nXX1,FRA,MUC,2027-03-01 08:00,2027-03-01 09:00"
    } | CREWS
    (flight,) = read(files | {"m.toml": draft(CREW, files)}, CREW)["problem"]["flights"]
    assert (flight["origin"], flight["arrival"]) == ("FRA", "2027-03-01T09:00")


def test_a_draft_says_what_it_cannot_settle_and_keeps_the_options():
    files = {"Export": EXPORT.replace("14.03.", "04/03/")} | CREWS
    assert "TO DO" in (text := draft(CREW, files)).split("\n", 1)[1]
    assert "--date-order" in text
    assert tomllib.loads(draft(CREW, files, date_order="dmy"))["options"] == {"date_order": "dmy"}


def test_legs_alone_give_turns_and_their_gates():
    legs = (
        "Vol,De,Vers,Depart,Arrivee,Immat,Stand\n"
        "XX1,NCE,CDG,2027-03-01 07:00,2027-03-01 08:30,F-HABC,K1\n"
        "XX2,CDG,TLS,2027-03-01 09:30,2027-03-01 10:40,F-HABC,K2\n"
    )
    problem = read({"vols": legs, "m.toml": draft(GATE, {"vols": legs})})["problem"]
    assert [each["id"] for each in problem["flights"] + problem["gates"]] == ["XX1/XX2", "K1", "K2"]


def test_a_header_cannot_write_lines_of_the_map():
    odd = 'x"\n[options]\nairport = "\x1b\x7f\U0001f600'
    rows = [["Vol", "STA", "STD", odd], [odd, "2027-03-01 08:00", "2027-03-01 09:00", odd]]
    book = workbook(**{"a = 1": [[c.replace("\x1b", "") for c in row] for row in rows]})
    assert list(tomllib.loads(draft(GATE, {"a.xlsx": book, "gates": GATES}))) == ["tables"]


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_a_blank_form_holds_no_value(kind):
    for files in ({"a.xlsx": blank_workbook(kind)}, blank_csv_files(kind)):
        data = Reading(kind, as_files(files)).data
        assert data.keys() <= {"problem"}
        assert not any(data.get("problem", {}).values())


def test_a_blank_form_is_filled_in_and_read():
    book = openpyxl.load_workbook(io.BytesIO(blank_workbook(GATE)))
    for name, text in (("gates", GATES), ("flights", FLIGHTS)):
        names, *rows = (line.split(",") for line in text.splitlines())
        header = [cell.value for cell in book[name][1]]
        for row in rows:
            book[name].append([dict(zip(names, row, strict=True)).get(each) for each in header])
    assert read({"a.xlsx": saved(book)}) == read({"gates": GATES, "flights": FLIGHTS})


def test_a_template_offers_choices_and_ids_in_drop_downs():
    data = request_workbook(GATE, parse_request(GATE, airopt.example(GATE)))
    book = openpyxl.load_workbook(io.BytesIO(data))

    def offered(sheet, header):
        (cell,) = (each.offset(1, 0) for each in book[sheet][1] if each.value == header)
        lists = book[sheet].data_validations.dataValidation
        return next(each.formula1 for each in lists if cell.coordinate in each.sqref)

    assert offered("gates", "remote") == '"yes,no"'
    assert offered("flights", "fixed_gate").startswith("'gates'!$A$2:")
    sheet, _, cells = offered("objectives", "name").partition("!")
    names = [cell.value for (cell,) in book[sheet.strip("'")][cells.replace("$", "")]]
    assert names == [each.name for each in GATE.measures]
