import pytest

import airopt
from airopt.problems.crew_roster import CREW_ROSTER
from tests.problems.crew_roster.months import at, flown, member, plan, problem, trip

TWO = [trip("P", 1), trip("Q", 2)]
DUTIES = [flown("P", 1), flown("Q", 2)]
NIGHTS = [flown("P", 1, "03:00", "07:00", legs=2), flown("Q", 2, "03:00", "07:00")]
YESTERDAY = [{"start": "2027-02-28T10:00", "end": "2027-02-28T22:00", "flight_minutes": 100}]


def checked(month, *rows, **more):
    return airopt.check("crew-roster", month, plan(*rows), **more)


def codes(month, *rows, **more):
    return {each.code for each in checked(month, *rows, **more).violations}


def values(month, *rows, **more):
    return {each.name: each.value for each in checked(month, *rows, **more).objectives}


def rule(name, pairings=TWO, **person):
    return lambda value: problem(pairings, [member(**person)], **{name: value})


def duty(name, pairings=DUTIES, **person):
    rules = rule("duty", pairings, **person)
    return lambda value: rules({"min_rest_minutes": 600, name: value})


def window(minutes):
    return [{"counts": "flight", "max_minutes": minutes, "window_hours": 100}]


def long_rest(hours):
    return {"minutes": 1800, "every_hours": hours, "counted": "between_rests"}


def away_until(time):
    return problem(TWO, [member(unavailable=[{"start": at(1), "end": at(1, time)}])])


# The code, a problem with a parameter, and values that just allow and just refuse both pairings.
LIMITS = [
    ("min_rest", rule("min_rest_minutes"), 840, 841),
    ("min_rest", rule("min_rest_minutes", history=YESTERDAY), 600, 601),
    ("max_credit", rule("max_credit_minutes"), 600, 599),
    ("max_credit", lambda n: rule("max_credit_minutes", max_credit_minutes=n)(0), 600, 599),
    ("days_off", rule("min_days_off"), 5, 6),
    ("days_in_a_row", rule("max_days_in_a_row"), 2, 1),
    ("days_in_a_row", rule("max_days_in_a_row", history=YESTERDAY), 3, 2),
    ("unavailable", away_until, "08:00", "08:01"),
    ("base", lambda base: problem(TWO, [member(base=base)]), "A", "B"),
    ("rank", rule("seats", ranks=["CA", "FO"]), {"FO": 1}, {"SO": 1}),
    ("rank", rule("seats"), None, {"CA": 1}),
    ("qualification", lambda q: problem([TWO[0], trip("Q", 2, qualifications=q)]), [], ["X"]),
    ("rest", duty("min_rest_minutes"), 960, 961),
    ("rest", duty("rest_matches_duty", history=YESTERDAY), False, True),
    ("duty_minutes", duty("max_duty_minutes"), 480, 479),
    ("duty_flight_minutes", duty("max_flight_minutes"), 480, 479),
    ("duty_credit", duty("max_credit_minutes"), 480, 479),
    ("duty_legs", duty("max_legs", NIGHTS), 2, 1),
    ("cumulative", duty("cumulative"), window(960), window(959)),
    ("cumulative", duty("cumulative", history=YESTERDAY), window(1060), window(1059)),
    ("long_rest", duty("long_rest"), long_rest(32), long_rest(31)),
    ("night_duties", duty("max_night_duties", NIGHTS), 2, 1),
    ("night_legs", duty("max_night_legs", NIGHTS), 2, 1),
]


@pytest.mark.parametrize(("code", "month", "allowed", "refused"), LIMITS)
def test_each_limit_holds_to_the_minute(code, month, allowed, refused):
    assert codes(month(allowed), "P M", "Q M") == set()
    violations = checked(month(refused), "P M", "Q M").violations
    assert {each.code for each in violations} == {code}
    assert "M" in violations[0].items
    assert {"P", "Q"} & set(violations[0].items)
    assert any(each.is_broken_by(code) for each in CREW_ROSTER.rules)


@pytest.mark.parametrize(
    ("rows", "code"),
    [
        (["P M", "P N"], "seats"),
        (["P M", "P M"], "seats"),
        (["P M FO"], "seats"),
        (["Z M"], "unknown_pairing"),
        (["P Z"], "unknown_member"),
    ],
)
def test_a_seat_holds_one_known_member(rows, code):
    people = [member(id_, ranks=["CA", "FO"]) for id_ in "MN"]
    assert codes(problem(TWO, people, seats={"CA": 1}), *rows) == {code}


def test_pinned_and_frozen_assignments_must_stay():
    people = [member("M"), member("N")]
    pinned = problem(TWO, people, [{"pairing": "P", "member": "M"}])
    assert (codes(pinned, "P M"), codes(pinned, "P N")) == (set(), {"pinned"})
    frozen, before = problem(TWO, people, frozen_until=at(2, "08:00")), plan("P M", "Q M")
    assert codes(frozen, "P M", "Q N", reference_plan=before) == set()
    assert codes(frozen, "Q M", reference_plan=before) == {"frozen"}
    assert codes(frozen, "P N", reference_plan=plan()) == {"frozen"}


def test_a_working_day_is_a_local_date_and_the_end_is_excluded():
    def days_off(pairing, zone=None):
        month = problem([pairing], [member(timezone=zone)])
        request = CREW_ROSTER.check_request_model(problem=month, plan=plan("P M"))
        return CREW_ROSTER.complete(request.problem, request.plan).lines[0].days_off

    assert days_off(trip("P", 1, 2, end="00:00")) == 6
    assert days_off(trip("P", 1, 2, end="00:01")) == 5
    assert days_off(trip("P", 7, 10)) == 6
    assert days_off(trip("P", 1), "Asia/Tokyo") == 5


def test_the_objectives_are_counted_as_defined():
    wishes = [
        {"start": at(1), "end": at(2), "weight": 0.5},
        {"start": at(2), "end": at(3), "weight": 100},
        {"pairing": "Q", "weight": 2},
        {"pairing": "P", "wanted": False, "weight": 4},
        {"flight": "P-0", "weight": 100},
        {"flight": "Q-0", "weight": 8},
    ]
    people = [
        member("M", ranks=["CA", "FO"], requests=wishes),
        member("N", ranks=["CA"]),
        member("O", ranks=["FO"]),
    ]
    month = problem(DUTIES, people, seats={"CA": 1, "FO": 1})
    before = plan("P M CA", "Q N", "Q left", "cancelled M")
    assert values(month, "P M FO", "P N", "Q N", reference_plan=before) == {
        "open_seats": 1,
        "denied_requests": 14.5,
        "credit_spread": 480,
        "below_rank": 1,
        "changes": 2,
    }


@pytest.mark.parametrize(("name", "spread"), [("crew-roster-1", 7092), ("crew-roster-7", 8067)])
def test_the_published_rosters_pass(public_case, name, spread):
    published = public_case(f"{name}.published-plan")
    result = airopt.check("crew-roster", public_case(name)["problem"], published)
    assert result.valid
    assert (result.kpis.open_seats, result.kpis.credit_spread_minutes) == (0, spread)
