"""Workbooks as spreadsheets store them."""

from datetime import date, datetime, time, timedelta

import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from airopt.files.writing import zipped
from tests.files.samples import EXPECTED, members_of, read, refused, with_xml, workbook

HEADER = ["id", "arrival", "departure", "passengers", "priority", "wide_body"]
FIRST = ["007", datetime(2027, 3, 14, 8, 5), datetime(2027, 3, 14, 9, 30), 1200, 1.5, True]
SECOND = ["33E", datetime(2027, 3, 14, 22), datetime(2027, 3, 15), 80, 2, False]


def book(rows=(HEADER, FIRST, SECOND), edit=None, **cells):
    def change(whole):
        for name, value in cells.items():
            whole["Flights"][name] = value
        if edit:
            edit(whole)

    return workbook(change, Flights=rows, GATES=[["id"], ["A1"]])


def flights_in(data):
    request = read({"day.xlsx": data})
    assert "warnings" not in request
    return request["problem"]["flights"]


def number_format(cell, code):
    return lambda whole: setattr(whole["Flights"][cell], "number_format", code)


def with_shared_strings():
    """As Excel stores text: in a table, in runs, with a reading aid and an escaped line break."""
    members = members_of(book(A1="first", F1="second"))
    sheet, links = "xl/worksheets/sheet1.xml", "xl/_rels/workbook.xml.rels"
    for index, text in enumerate((b"first", b"second")):
        inline = b't="inlineStr"><is><t>%s</t></is>' % text
        members[sheet] = members[sheet].replace(inline, b't="s"><v>%d</v>' % index)
    link = b'<Relationship Id="s" Type="x/sharedStrings" Target="sharedStrings.xml"/></Rel'
    members[links] = members[links].replace(b"</Rel", link)
    members["xl/sharedStrings.xml"] = (
        b"<x:sst xmlns:x='x'><x:si><x:r><x:t>i</x:t></x:r><x:r><x:t>d</x:t></x:r>"
        b"<x:rPh><x:t>aid</x:t></x:rPh></x:si><x:si><x:t>wide_x000D_body</x:t></x:si></x:sst>"
    )
    assert b"first" not in members[sheet]
    return zipped(members)


APART = ["ID", "Arrival\nDate", "Arrival\nTime", "Departure date", "Departure time", *HEADER[3:]]
DAY = date(2027, 3, 14)
FORMS = {
    "Excel dates": book,
    "the 1904 date system": lambda: book(edit=lambda b: setattr(b, "epoch", CALENDAR_MAC_1904)),
    "a title, empty rows and an empty column": lambda: book(
        [["Flights of 14 March"], [], [None, *HEADER], [None, *FIRST], [], [None, *SECOND]]
    ),
    "dates apart from times": lambda: book(
        [
            APART,
            ["007", DAY, " 8:5", datetime(2027, 3, 14), time(9, 30), *FIRST[3:]],
            ["33E", "14.03.2027", 2200, DAY, timedelta(hours=24), *SECOND[3:]],
        ]
    ),
    "a time shown as a date": lambda: book(edit=number_format("B2", "d-mmm-yy")),
    "an id padded by its format": lambda: book(A2=7, edit=number_format("A2", "000")),
    "numbers as text": lambda: book(D2="1 200", E2="1,5", F2="Yes"),
    "a number a hair off": lambda: book(D3=80.00000000000001),
    "rich text": lambda: book(A3=CellRichText("33", TextBlock(InlineFont(b=True), "E"))),
    "shared strings": with_shared_strings,
    "a calculated formula": lambda: with_xml(book(D3="=40*2"), b"<v />", b"<v>80</v>"),
    "a wrong stated size": lambda: with_xml(book(), b'ref="A1:F3"', b'ref="A1"'),
    "a style in the last cell": lambda: book(edit=number_format("XFD1048576", "0.0")),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_form_gives_the_clean_result(form):
    assert flights_in(FORMS[form]()) == EXPECTED


def test_a_number_is_an_id_without_a_decimal_point():
    assert flights_in(book(A2=321.0))[0]["id"] == "321"


def test_a_cell_merged_down_a_column_holds_for_each_row():
    merged = book(edit=lambda whole: whole["Flights"].merge_cells("E2:E3"))
    assert [each["priority"] for each in flights_in(merged)] == [1.5, 1.5]


def test_the_zero_that_a_library_stores_for_a_formula_is_not_its_value():
    data = with_xml(book(D3="=40*2"), b"<v />", b"<v>0</v>")
    assert "no stored value" in refused({"day.xlsx": data})
    calculated = with_xml(data, b'fullCalcOnLoad="1"', b"", "xl/workbook.xml")
    assert flights_in(calculated)[1]["passengers"] == 0


def test_a_formula_that_gave_empty_text_is_an_empty_cell():
    data = with_xml(book(D3='=""'), b'<c r="D3">', b'<c r="D3" t="str">')
    assert "passengers" not in flights_in(data)[1]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"D3": "=40*2"}, "row 3, column D (passengers): The formula has no stored value"),
        ({"E2": "#DIV/0!"}, "row 2, column E (priority): The cell holds the spreadsheet error"),
        ({"A2": "#N/A"}, "row 2, column A (id): The cell holds the spreadsheet error #N/A"),
        ({"E1": "=A9"}, "row 1, column E: The formula has no stored value"),
        ({"A2": date(2027, 1, 2)}, "row 2, column A (id): The cell holds the date or time"),
        (
            {"B2": DAY, "edit": number_format("B2", "d-mmm")},
            "row 2, column B (arrival): '2027-03-14' has no time",
        ),
        (
            {"B2": datetime(2027, 3, 14, 8, 5, 30)},
            "row 2, column B (arrival): '2027-03-14 08:05:30' is not",
        ),
        ({"D2": True}, "row 2, column D (passengers): The cell holds true, which is not a number"),
    ],
)
def test_a_cell_with_no_usable_value_is_refused_by_sheet_row_and_column(cells, message):
    assert refused({"day.xlsx": book(**cells)}).startswith(f"day.xlsx, sheet 'Flights', {message}")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b"id,arrival", "is not what its name says"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "Save it as .xlsx with no password"),
        (b"PK\x03\x04 cut short", "damaged or incomplete"),
    ],
)
def test_what_is_no_workbook_is_refused_by_name(data, message):
    assert message in refused({"day.xlsx": data})
