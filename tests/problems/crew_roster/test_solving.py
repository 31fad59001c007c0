import threading

import pytest

import airopt
from airopt.documents.validation import parse_request
from airopt.problems.crew_roster import CREW_ROSTER, generate
from airopt.solving.runner import load_solver, run_request
from tests.problems.crew_roster.months import at, flown, member, plan, problem, solved, trip

CLASHING = [trip("P", 1, 2), trip("Q", 2, 3), trip("R", 2)]


@pytest.fixture(autouse=True, scope="module")
def _compiled():
    load_solver(CREW_ROSTER)


def crews(solution):
    return {each.pairing: each.member for each in solution.plan.assignments}


def test_too_few_people_is_a_plan_that_says_how_many_and_when():
    solution = solved(problem(CLASHING, pinned=[{"pairing": "R", "member": "M"}]))
    assert (solution.status, crews(solution)) == ("optimal", {"R": "M"})
    short = [(each.base, each.date.day, each.members_short) for each in solution.plan.shortages]
    assert short == [("A", 1, 1), ("A", 2, 2), ("A", 3, 1)]
    assert solution.kpis.members_short == 2


@pytest.mark.parametrize(("pairings", "members"), [([], []), ([], [member()]), (CLASHING, [])])
def test_an_empty_table_is_solved(pairings, members):
    solution = solved(problem(pairings, members))
    assert (solution.status, len(solution.plan.open)) == ("optimal", len(pairings))


def test_an_open_seat_says_what_keeps_each_member_out():
    people = [
        member("Away", qualifications=["X"], unavailable=[{"start": at(1), "end": at(2)}]),
        member("Capped", qualifications=["X"], max_credit_minutes=0),
        *(member(id_) for id_ in ("New", "Newer")),
    ]
    pairings = [trip("P", 1, qualifications=["X"]), trip("Q", 1, 5), trip("R", 1, base="B")]
    left = solved(problem(pairings, people, max_days_in_a_row=4)).plan.open
    assert {each.pairing: each.reason for each in left} == {
        "P": "Of the 4 members at A, 2 lack a qualification, 1 is unavailable and 1 would pass "
        "the credit limit.",
        "Q": "Nobody may fly it: it touches 5 days in a row, and the limit is 4.",
        "R": "B has no member.",
    }


def test_a_denied_request_says_what_stands_in_its_way():
    people = [
        member("M", requests=[{"pairing": "P", "weight": 3}, {"pairing": "Q"}]),
        member("N", requests=[{"pairing": "P"}, {"start": at(3), "end": at(4), "weight": 0.5}]),
    ]
    denied = solved(problem(CLASHING[:2], people)).plan.denied
    assert [each.reason for each in denied] == [
        "M asked for Q. It went to N. It clashes with P, which M flies.",
        "N asked for P. It went to M, who asked for it too.",
        "N asked for time off from 2027-03-03 00:00 to 2027-03-04 00:00, but is needed on Q. "
        "Of the 1 other member at A, 1 is flying or resting.",
    ]


def test_pins_that_break_a_rule_are_named():
    solution = solved(problem(CLASHING, pinned=plan("P M", "Q M")["assignments"]))
    assert solution.status == "infeasible"
    assert [(each.code, each.items) for each in solution.conflict] == [("min_rest", list("MPQ"))]


def test_two_pinned_nights_are_parted_by_a_day_duty():
    nights = [flown("P", 1, "03:00", "04:00"), flown("Q", 2, "03:00", "04:00")]
    duty, pins = {"min_rest_minutes": 300, "max_night_duties": 1}, plan("P M", "Q M")["assignments"]
    assert solved(problem(nights, pinned=pins, duty=duty)).status == "infeasible"
    parted = solved(problem([*nights, flown("Day", 1, "12:00", "13:00")], pinned=pins, duty=duty))
    assert (parted.status, len(crews(parted))) == ("optimal", 3)


def test_a_sick_call_takes_the_fewest_changes_even_through_a_chain():
    sick = member("M", qualifications=["X"], unavailable=[{"start": at(2), "end": at(3)}])
    people = [sick, member("N", qualifications=["X"]), member("O"), member("Spare")]
    pairings = [trip("P", 2, qualifications=["X"]), trip("Q", 2), trip("R", 2), trip("S", 5)]
    solution = solved(
        problem(pairings, people),
        reference_plan=plan("P M", "Q N", "R O", "S M"),
        objective={"terms": [{"name": "changes"}]},
    )
    assert solution.status == "optimal"
    assert crews(solution) == {"P": "N", "Q": "Spare", "R": "O", "S": "M"}


@pytest.mark.parametrize("without", [[], ["annealing"]], ids=["annealing", "first fit"])
def test_a_month_is_filled_without_the_reference_model(without):
    request = generate.generated_month(60, preset="easa-ftl", load=0.12)
    request |= {"objective": {"terms": [{"name": "open_seats"}]}}
    request["options"]["time_limit_seconds"] = 120
    parsed = parse_request(CREW_ROSTER, request)
    solution = run_request(CREW_ROSTER, parsed, without=["reference", *without])
    assert len(solution.plan.open) <= (5 if without else 0)
    assert len(solution.plan.lines) == 60


def test_a_cancelled_solve_keeps_a_plan_with_its_reasons():
    request, stop = generate.generated_month(80, load=0.3), threading.Event()
    request["options"]["time_limit_seconds"] = 600
    solution = airopt.solve(CREW_ROSTER, request, on_progress=lambda _: stop.set(), stop=stop)
    assert solution.stop_reason == "cancelled"
    assert len(solution.plan.open) == solution.kpis.open_seats > 0
    assert all(each.reason for each in solution.plan.open)
