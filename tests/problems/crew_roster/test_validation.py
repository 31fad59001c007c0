import pytest

import airopt
from tests.problems.crew_roster.months import at, flown, member, problem, solved, trip

P = [trip("P", 1)]
BARE = {"id": "P", "base": "A", "steps": [{"flight": "F"}]}
LEG = {"id": "F", "origin": "A", "destination": "A", "departure": at(1), "arrival": at(1, "02:00")}
PIN = {"pairing": "P", "member": "M"}


def asking(**request):
    return problem(P, [member(requests=[request])])


@pytest.mark.parametrize(
    ("month", "pointer", "words"),
    [
        (problem(P * 2), "pairings/1/id", "'P' is listed twice"),
        (problem(P, [member()] * 2), "members/1/id", "'M' is listed twice"),
        (problem([trip("P", 2, 1)]), "pairings/0/end", "'P' must end after"),
        (problem([trip("P", 8)]), "pairings/0", "'P', from 2027-03-08 08:00, lies outside"),
        (problem([trip("P", 1, credit_minutes=None)]), "pairings/0/credit_minutes", "'P' needs"),
        (problem(P, duty={"preset": "faa-117"}), "pairings/0/steps", "'P' has no steps"),
        (problem([BARE]), "pairings/0/steps/0/flight", "'P' names flight 'F'"),
        (problem([flown("P", 1) | {"base": "B"}]), "pairings/0/steps/0/flight", "crew is at 'B'"),
        (
            problem([BARE]) | {"flights": [LEG | {"destination": "B"}]},
            "pairings/0/steps/0/flight",
            "not at its base",
        ),
        (asking(pairing="Q"), "members/0/requests/0/pairing", "member 'M' names pairing 'Q'"),
        (asking(flight="G"), "members/0/requests/0/flight", "member 'M' names flight 'G'"),
        (asking(), "members/0/requests/0", "member 'M' needs exactly one"),
        (asking(start=at(1)), "members/0/requests/0/end", "member 'M' needs both"),
        (asking(start=at(1), end=at(2), wanted=False), "members/0/requests/0/wanted", "'M'"),
        (
            problem(P, [member(unavailable=[{"start": at(2), "end": at(1)}])]),
            "members/0/unavailable/0/end",
            "member 'M' must end after",
        ),
        (problem(P, pinned=[PIN | {"member": "Z"}]), "pinned/0/member", "member 'Z'"),
        (problem(P, [member(base="B")], [PIN]), "pinned/0", "belongs to base 'A'"),
        (problem(P, pinned=[PIN], seats={"CA": 1}), "pinned/0", "has no seat"),
        (
            problem(P, [member(), member("N")], [PIN, PIN | {"member": "N"}]),
            "pinned/1",
            "'N' is pinned to pairing 'P', whose seats are pinned to others",
        ),
        (problem(P, min_days_off=8), "rules/min_days_off", "horizon's 7 days"),
        (problem(P, frozen_until=at(2)), "rules/frozen_until", "needs a reference_plan"),
    ],
)
def test_bad_input_names_the_item(month, pointer, words):
    with pytest.raises(airopt.InputError) as refusal:
        solved(month)
    assert refusal.value.faults[0].pointer == f"/problem/{pointer}"
    assert words in refusal.value.faults[0].message


def test_likely_slips_draw_warnings():
    pairings = [trip("P", 1, qualifications=["X"]), trip("Q", 1, base="B")]
    month = problem(pairings, [member(ranks=["ca"])], seats={"CA": 1})
    warnings = airopt.check("crew-roster", month | {"uncovered": [{"flight": "F"}]}).warnings
    assert {each.code: each.items for each in warnings} == {
        "ids_differ_in_case": ["ca", "CA"],
        "uncovered_flights": ["F"],
        "base_without_members": ["B"],
        "qualification_not_held": ["X"],
        "no_seat_for_member": ["M"],
    }


def test_steps_over_flights_give_the_times_and_the_credit():
    ridden = LEG | {"id": "G", "departure": at(1, "03:00"), "arrival": at(1, "04:01")}
    pairing = BARE | {"steps": [{"flight": "F"}, {"flight": "G", "deadhead": True}]}
    duty = {"min_rest_minutes": 600, "report_minutes": 60, "release_minutes": 30}
    line = solved(problem([pairing], duty=duty) | {"flights": [LEG, ridden]}).plan.lines[0]
    assert line.credit_minutes == 150
    assert f"{line.pairings[0].start:%d %H:%M} {line.pairings[0].end:%H:%M}" == "28 23:00 04:31"


def test_a_pairing_solution_without_a_plan_is_refused_as_that():
    month = problem(P) | {"pairings": {"status": "no_solution", "plan": None}}
    with pytest.raises(airopt.InputError, match="has a solution without a plan as its pairings"):
        airopt.check("crew-roster", month)
