"""Small files made in memory, and short ways to read them."""

import io
import zipfile

import openpyxl
import pytest

from airopt import InputError
from airopt.files.formats.sources import File
from airopt.files.options import ImportOptions
from airopt.files.reading import Reading
from airopt.problems.gate import GATE

GATES = "id\nA1\nA2\n"
FLIGHTS = (
    "id,arrival,departure,passengers,priority,wide_body\n"
    "007,2027-03-14T08:05,2027-03-14T09:30,1200,1.5,yes\n"
    "33E,2027-03-14T22:00,2027-03-15T00:00,80,2,no\n"
)
EXPECTED = [
    {"id": "007", "arrival": "2027-03-14T08:05", "departure": "2027-03-14T09:30"}
    | {"passengers": 1200, "priority": 1.5, "wide_body": True},
    {"id": "33E", "arrival": "2027-03-14T22:00", "departure": "2027-03-15T00:00"}
    | {"passengers": 80, "priority": 2, "wide_body": False},
]
VISIT = "2027-03-14T08:00,2027-03-14T09:00"


def as_files(contents):
    return [
        File(name if "." in name else f"{name}.csv", data.encode() if type(data) is str else data)
        for name, data in contents.items()
    ]


def read(contents, kind=GATE, limits=None, **options):
    """The validated request, as plain data. A name with no extension is a CSV file's."""
    return Reading(kind, as_files(contents), ImportOptions.of(options), limits=limits).imported()


def refused(contents, kind=GATE, limits=None, **options):
    with pytest.raises(InputError) as caught:
        read(contents, kind, limits, **options)
    return "\n".join(each.message for each in caught.value.faults)


def flights_of(text, **options):
    request = read({"gates": GATES, "flights": text}, **options)
    assert "warnings" not in request
    return request["problem"]["flights"]


def flights_refused(text, **options):
    return refused({"gates": GATES, "flights": text}, **options)


def warnings_of(request):
    return "\n".join(each["message"] for each in request.get("warnings", []))


def codes_of(request):
    return {each["code"] for each in request.get("warnings", [])}


def workbook(edit=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book)
    return saved(book)


def saved(book):
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def members_of(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def with_xml(data, old, new, part="xl/worksheets/sheet1.xml"):
    """The workbook, with a piece of XML that openpyxl would not write."""
    from airopt.files.writing import zipped

    members = members_of(data)
    assert old in members[part], members[part]
    return zipped(members | {part: members[part].replace(old, new)})


def ssim(*legs, mode="L", trailer=True):
    records = ["1AIRLINE STANDARD SCHEDULE DATA SET", "0" * 200]
    records += [f"2{mode}XX          01MAR2728MAR2701JAN27", *legs, *(["5 XX"] if trailer else [])]
    return "".join(f"{each:200}\n" for each in records)


def leg(
    route="LHR08050805+0000  CDG10201020+0100",
    period="01MAR2701MAR27",
    days="1234567",
    number="  410101J",
    rate=" ",
    variation="  ",
    disclosure=" ",
    aircraft="320",
    onward="",
):
    start = f"3 XX {number}{period}{days}{rate}{route}  {aircraft}"
    return f"{start:137}{onward:11}{disclosure:44}{variation}"
