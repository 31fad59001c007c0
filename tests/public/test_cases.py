"""Each builder gives the case that the benchmarks' figures were measured on."""

import shutil
from collections import defaultdict

import pytest

from airopt.documents.validation import parse_request
from airopt.problems.flight_timing import FLIGHT_TIMING
from benchmarks.public import SOURCES
from benchmarks.public.source import Folder
from tests.public import published
from tests.public.published import rows_of


def folder_of(name, data):
    return Folder(next(source for source in SOURCES if source.folder == name), data)


def assert_builds(folder, public_case, names=None):
    for name in names or folder.source.cases:
        built, given = folder.source.cases[name](folder), public_case(name)
        # Table by table, since pytest takes minutes to show a difference between whole cases.
        ours, theirs = (case | case.get("problem", {}) | {"problem": 0} for case in (built, given))
        assert [key for key in ours | theirs if ours.get(key) != theirs.get(key)] == [], name


def assert_cleans(folder, public_data):
    for name in folder.source.tables:
        same = folder.table(name) == rows_of(public_data / "data" / folder.source.folder / name)
        assert same, name


@pytest.mark.parametrize(
    "name", ["ap", "db1b", "nyc2013", "split-stands", "tail-assignment", "tap2009"]
)
def test_a_set_gives_its_cases(name, public_data, public_case):
    assert_builds(folder_of(name, public_data), public_case)


def test_the_pudong_workbook_gives_its_tables_and_cases(public_data, public_case):
    folder = folder_of("pudong", public_data)
    assert_cleans(folder, public_data)
    assert_builds(folder, public_case)


def test_the_generated_cases_are_drawn_again(tmp_path, public_case):
    folder = folder_of("generated", tmp_path)
    assert_builds(folder, public_case, ["gate-counters-48h", "crew-paper-120"])


def test_the_papers_example_differs_only_in_the_order_of_its_aircraft(tmp_path, public_case):
    name, folder = "flight-timing-paper-1", folder_of("generated", tmp_path)
    cases = folder.source.cases[name](folder), public_case(name)
    for case in cases:
        case["problem"]["aircraft"].sort(key=lambda aircraft: aircraft["id"])
    built, given = (parse_request(FLIGHT_TIMING, case).model_dump() for case in cases)
    assert built == given


def test_the_roadef_day_gets_its_crews(public_data, public_case):
    assert_builds(folder_of("roadef2009", public_data), public_case, ["crew-roadef-day"])


@pytest.mark.parametrize(
    ("name", "write"), [("hong-kong", published.hong_kong), ("brussels", published.brussels)]
)
def test_tables_written_back_as_workbooks(name, write, tmp_path, public_data, public_case):
    folder = folder_of(name, tmp_path)
    write(folder.path, *(rows_of(public_data / "data" / name / t) for t in folder.source.tables))
    assert_cleans(folder, public_data)
    assert_builds(folder, public_case)


def test_the_202_stands_written_back(tmp_path, public_case):
    folder = folder_of("stands-202", tmp_path)
    published.stands_202(folder.path, public_case("gate-taxi-lanes")["problem"])
    assert_builds(folder, public_case)


@pytest.mark.parametrize("name", ["recovery-a01", "recovery-a03-connections", "recovery-a04"])
def test_a_disruption_written_back(name, tmp_path, public_data, public_case):
    folder = folder_of("roadef2009", tmp_path)
    instance, day = folder.path / name[9:12].upper(), folder_of("roadef2009", public_data)
    published.roadef_disruption(instance, public_case(name)["problem"])
    for file in ("aircraft.csv", "flights.csv", "rotations.csv"):
        shutil.copyfile(day.file(f"A01/{file}", file), instance / file)
    assert_builds(folder, public_case, [name])


def test_the_first_gerad_month_written_back(tmp_path, public_case):
    folder, month = folder_of("gerad", tmp_path), public_case("crew-pairing-1")["problem"]
    pairings = public_case("crew-pairing-1.published-plan")["pairings"]
    roster, flights = (
        public_case("crew-roster-1")["problem"],
        {f["id"]: f for f in month["flights"]},
    )
    plan = public_case("crew-roster-1.published-plan")["assignments"]
    pilot_of, own = {row["pairing"]: row["member"] for row in plan}, defaultdict(list)
    pilots = {(p["start"], p["end"], p["base"]): pilot_of[p["id"]] for p in roster["pairings"]}
    for pairing in pairings:
        first, last = (flights[pairing["steps"][at]["flight"]] for at in (0, -1))
        own[pilots[first["departure"], last["arrival"], pairing["base"]]].append(pairing)
    rosters = [(member["base"], own[member["id"]]) for member in roster["members"]]
    published.gerad(folder.path / "instance1", month["flights"], month["bases"], pairings, rosters)
    assert_builds(folder, public_case, [name for name in folder.source.cases if "-1" in name])
