import pytest

import airopt
from airopt.problems.crew_pairing import CREW_PAIRING, CrewPairingPlan, CrewPairingProblem
from airopt.problems.crew_pairing.rules import RULES
from tests.problems.crew_pairing.samples import flight, plan, problem

TRIP = "F1 F2 F3 F4"


def codes(stated, planned):
    return {each.code for each in airopt.check("crew-pairing", stated, planned).violations}


def duty(**fields):
    return {"rules": {"duty": {"min_rest_minutes": 600, **fields}}}


def limit(**fields):
    return {"rules": {"duty": {"min_rest_minutes": 600}, **fields}}


def test_a_legal_plan_passes_even_at_every_limit():
    rules = limit(min_connection_minutes=60, max_duties=2, max_days=2, max_away_minutes=1560)
    bases = [{"airport": "A", "max_credit_minutes": 300, "max_duties_per_day": 1}]
    assert codes(problem(**rules, bases=bases), plan(TRIP)) == set()


BREACHES = {
    "missing_flight": ({}, plan("F1 F2")),
    "repeated_flight": ({}, plan(TRIP, "F1 F2")),
    "unknown_flight": ({}, plan(TRIP, uncovered=["F9"])),
    "ride_only": ({"ride_only": "F2"}, plan(TRIP)),
    "repeated_pairing": ({}, {"pairings": plan("F1 F2")["pairings"] + plan("F3 F4")["pairings"]}),
    "unknown_base": ({"bases": [{"airport": "B"}]}, plan(TRIP)),
    "start_base": ({}, plan("F2 F3 F4", uncovered=["F1"])),
    "end_base": ({}, plan("F1 F2 F3", uncovered=["F4"])),
    "nothing_operated": ({}, plan(TRIP, "f1 f2")),
    "continuity": ({}, plan("F1 F4", uncovered=["F2", "F3"])),
    "connection": (limit(min_connection_minutes=61), plan(TRIP)),
    "rest_at_base": (duty(min_rest_minutes=120), plan(TRIP)),
    "max_duties": (limit(max_duties=1), plan(TRIP)),
    "max_days": (limit(max_days=1), plan(TRIP)),
    "max_away": (limit(max_away_minutes=1559), plan(TRIP)),
    "base_credit": ({"bases": [{"airport": "A", "max_credit_minutes": 299}]}, plan(TRIP)),
    "base_duties": ({"bases": [{"airport": "A", "max_duties_per_day": 1}]}, plan("F1 F2", "F3 F4")),
    "duty_minutes": (duty(max_duty_minutes=419), plan(TRIP)),
    "duty_flight_minutes": (duty(max_flight_minutes=239), plan(TRIP)),
    "duty_legs": (duty(max_legs=2), plan(TRIP)),
    "duty_credit": (duty(max_credit_minutes=209), plan("f1 F2 F3 F4", uncovered=["F1"])),
    "rest": (duty(rest_matches_duty=True, report_minutes=345, min_rest_minutes=60), plan(TRIP)),
    "cumulative": (
        duty(cumulative=[{"counts": "flight", "max_minutes": 299, "window_hours": 48}]),
        plan(TRIP),
    ),
    "long_rest": (duty(long_rest={"minutes": 1200, "every_hours": 30}), plan(TRIP)),
    "night_duties": (duty(max_night_duties=1, night_until="10:00"), plan(TRIP)),
    "night_legs": (duty(max_night_legs=2, night_until="10:00"), plan(TRIP)),
}


@pytest.mark.parametrize("code", BREACHES)
def test_each_breach_is_reported_as_itself(code):
    changes, planned = BREACHES[code]
    assert codes(problem(**changes), planned) == {code}


def test_every_rule_has_a_breach_and_every_breach_a_rule():
    assert {code for rule in RULES for code in rule.violations or [rule.code]} == set(BREACHES)


def test_legs_out_of_order_and_empty_pairings_are_violations_not_errors():
    assert "connection" in codes(problem(), plan("F3 F4 F1 F2"))
    assert codes(problem(), plan(TRIP, "", "F9")) == {"nothing_operated", "unknown_flight"}


def test_dates_are_those_of_the_base():
    """08:00 to 11:00 in UTC spans midnight in Honolulu."""
    planned, rules = plan("F1 F2", uncovered=["F3", "F4"]), limit(max_days=1)
    assert codes(problem(**rules), planned) == set()
    bases = [{"airport": "A", "timezone": "Pacific/Honolulu"}]
    assert codes(problem(**rules, bases=bases), planned) == {"max_days"}


@pytest.mark.parametrize(
    ("leaves", "returns", "lands", "legal"),
    [
        ("10-30T08:00", "10-31T22:00", "10-31T23:30", True),
        ("03-27T08:00", "03-28T23:00", "03-29T00:30", False),
    ],
)
def test_dates_are_true_dates_when_the_clocks_change(leaves, returns, lands, legal):
    stated = problem(**limit(max_days=2), timezone="Europe/Berlin")
    times = [(leaves, leaves.replace("T08", "T09")), (returns, lands)]
    stated["flights"] = [
        each | {"departure": f"2027-{start}", "arrival": f"2027-{end}"}
        for each, (start, end) in zip(stated["flights"], times, strict=False)
    ]
    assert codes(stated, plan("F1 F2")) == (set() if legal else {"max_days"})
    solution = airopt.solve("crew-pairing", {"problem": stated})
    assert (solution.status, len(solution.plan.pairings)) == ("optimal", legal)


@pytest.mark.parametrize(
    ("pay", "term", "cost"),
    [
        ({}, "pay", 30),
        ({"deadhead_credit": 1}, "pay", 60),
        ({"min_duty_credit_minutes": 100}, "pay", 30 + 40),
        ({"duty_share": 0.75}, "pay", 315 + 60 - 240),
        ({"away_share": 0.25, "min_duty_credit_minutes": 100}, "pay", 390 - 240),
        ({"deadhead_cost": 7, "deadhead_cost_per_hour": 5}, "deadheads", 12),
        ({"hotel_cost": 90}, "hotels", 90),
        ({"hotel_cost": 90, "hotel_costs": {"C": 130, "B": 1}}, "hotels", 130),
        ({"away_cost_per_hour": 2}, "allowance", 52),
        ({"gaps": [{"from_minutes": 61, "cost": 40, "cost_per_hour": -60}]}, "gaps", -19 - 979),
        ({"gaps": [{"from_minutes": 60, "cost": 5}, {"from_minutes": 1080}]}, "gaps", 10),
    ],
)
def test_each_price_gives_its_term(pay, term, cost):
    """A duty of 420 minutes rides 60 and operates 180. After 1,080 minutes, one operates 60."""
    stated = problem(pay={"cost_per_hour": 60, **pay})
    kpis = airopt.check("crew-pairing", stated, plan("f1 F2 F3 F4", uncovered=["F1"])).kpis
    assert getattr(kpis.costs, term) == pytest.approx(cost)
    assert kpis.cost == pytest.approx(cost + (30 if term != "pay" else 0))


def test_a_ride_on_an_uncovered_flight_draws_a_warning():
    result = airopt.check("crew-pairing", problem(), plan("f1 F2 F3 F4", uncovered=["F1"]))
    assert [(each.code, each.items) for each in result.warnings] == [("ride_on_uncovered", ["F1"])]


def test_changes_counts_the_pairings_that_are_not_kept_whatever_their_ids():
    stated, before = CrewPairingProblem(**problem()), CrewPairingPlan(**plan("F1 F2", "F3 F4"))
    after = [plan("F3 F4", "F1 F2"), plan("F3 F4", uncovered=["F1", "F2"]), plan(TRIP)]
    verdicts = [CREW_PAIRING.check(stated, CrewPairingPlan(**each), before) for each in after]
    assert [each.objectives["changes"] for each in verdicts] == [0, 1, 2]


@pytest.mark.parametrize(
    ("extra", "changes", "words"),
    [
        ([flight("X", "Z", "A", "01T09:00", "01T10:00")], {}, "from a base to Z"),
        ([flight("X", "A", "Z", "01T09:00", "01T10:00")], {}, "from Z to a base"),
        (
            [flight("X", "A", "Z", "01T09:00", "01T10:00")],
            {"bases": [{"airport": "A"}, {"airport": "Z"}]},
            "reached again",
        ),
        ([flight("X", "A", "C", "01T01:00", "01T14:00")], duty(max_duty_minutes=600), "alone"),
        ([flight("X", "A", "C", "01T01:00", "01T02:00")], limit(max_away_minutes=1600), "Every"),
        (
            [flight("X", "A", "C", "01T13:00", "01T16:00")],
            {"bases": [{"airport": "A", "max_duties_per_day": 1}]},
            "the limits of A",
        ),
    ],
)
def test_an_uncovered_flight_has_its_own_reason(extra, changes, words):
    stated = problem(**changes)
    stated["flights"] += extra
    [left] = airopt.solve("crew-pairing", {"problem": stated}).plan.uncovered
    assert words in left.reason


@pytest.mark.parametrize(("month", "cost"), [(1, 226_880), (4, 811_646)])
def test_the_published_plans_have_their_stated_values(public_case, month, cost):
    stated = public_case(f"crew-pairing-{month}")["problem"]
    result = airopt.check(
        "crew-pairing", stated, public_case(f"crew-pairing-{month}.published-plan")
    )
    assert (result.violations, result.kpis.uncovered, round(result.kpis.cost)) == ([], 0, cost)
