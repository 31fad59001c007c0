import airopt
from airopt.problems.crew_pairing import CREW_PAIRING
from tests.files.samples import leg, read, ssim
from tests.problems.crew_pairing.samples import plan, problem
from tests.reports.samples import charts_in, check_page, page_of

SETTINGS = {"settings": "setting,value\nrules.duty.preset,easa-ftl"}


def test_an_ssim_file_and_a_sheet_of_bases_make_a_request():
    back = leg("CDG12001200+0100  LHR12151215+0000").replace("  41", "  42", 1)
    request = read({"s.ssim": ssim(leg(), back), "bases": "base\nLHR"} | SETTINGS, CREW_PAIRING)
    solution = airopt.solve("crew-pairing", request)
    assert [[step.origin for step in each.steps] for each in solution.plan.pairings] == [
        ["LHR", "CDG"]
    ]


def test_a_planners_sheet_reads_as_pairings():
    flights = "\n".join(",".join(map(str, each.values())) for each in problem()["flights"])
    sheets = {
        "flights": f"id,origin,destination,departure,arrival,ride_only\n{flights}",
        "bases": "airport\nA",
        "initial_plan": "trip,base,flight,dh\nP1,A,F1,yes\nP1,,F2,no\nP2,A,F3,no\n,,F1\nP2,A,F4,no",
    }
    request = read(sheets | SETTINGS, CREW_PAIRING)
    assert request["initial_plan"] == plan("f1 F2", "F3 F4", uncovered=["F1"])


def test_the_report_shows_the_trips_by_base_and_the_duties_of_each_day():
    page = page_of("crew-pairing", {"problem": problem()}, plan("f1 F2", "F3 F4", uncovered=["F1"]))
    assert "1 of 4 flights has no crew." in page
    assert "A (2 pairings)" in str(charts_in(page)["Trips by base"])
    for words in ("Duties to staff each day", "Mon 2027-03-01", "Tue 2027-03-02", "Cost by term"):
        assert words in page


def test_a_broken_plan_is_drawn_with_its_violations():
    page = check_page("crew-pairing", {"problem": problem()}, plan("F4 F1 F9", "", "F2"))
    assert "Trips by base" in charts_in(page)
    assert "which is not listed" in page
