import random
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from airopt.documents.times import Clock
from airopt.duty import line
from airopt.duty.check import DutyChecker
from airopt.duty.limits import DailyLimits
from airopt.duty.reading import Leg, Person, least_rest, past_duties
from airopt.duty.schema import CrewDutyRules, CrewPastDuty
from airopt.duty.table import DutyTable, clock_offsets, limit_of
from airopt.duty.validation import clock_warnings, duty_faults, duty_warnings, history_faults
from airopt.solving.backends.compiled import kernel

MONDAY = datetime(2027, 2, 1, tzinfo=UTC)
START = Clock(None).minute(MONDAY)
FAA, EASA = ({"preset": name, "report_minutes": 60} for name in ("faa-117", "easa-ftl"))


def legs_of(*hours, ridden=(), offset=0):
    """Each leg is the hours since Monday at which it leaves and lands. They go out and back."""
    return [
        Leg(f"F{k}", "AB"[k % 2], *(START + round(60 * h) for h in span), k not in ridden, offset)
        for k, span in enumerate(hours)
    ]


def daily(days, *hours):
    return [(24 * day + start, 24 * day + end) for day in days for start, end in hours]


def past(start, end, **fields):
    start, end = (MONDAY + timedelta(hours=hours) for hours in (start, end))
    return CrewPastDuty(start=start, end=end, **fields)


def codes(rules, legs, **person):
    checker = DutyChecker(CrewDutyRules(**rules), Clock(None))
    crew = Person("C1", "crew C1", "A", **person)
    return sorted({each.code for each in checker.violations(crew, checker.duties(crew, legs))})


SHUTTLE = [(1 + k, 1.5 + k) for k in range(6)]


@pytest.mark.parametrize(
    ("rules", "hours", "broken"),
    [
        (FAA, [(8, 12), (18, 21)], []),
        (FAA, [(8, 12), (18, 21.1)], ["duty_minutes"]),
        (FAA | {"release_minutes": 30}, [(8, 12), (18, 21)], []),
        (FAA, [(8, 13), (14, 18.1)], ["duty_flight_minutes"]),
        (FAA, [(8, 14), (24, 30)], ["rest"]),
        (FAA, [(8, 14), (25, 31)], []),
        (FAA, daily(range(5), (8, 9), (18, 19)), []),
        (FAA, daily(range(6), (8, 9), (18, 19)), ["cumulative"]),
        (FAA, daily(range(6), (9, 10), (11, 12)), []),
        (FAA, daily(range(7), (9, 10), (11, 12)), ["long_rest"]),
        (FAA, daily([0, 1, 2, 3, 4, 5, 7, 8], (9, 10), (11, 12)), []),
        (FAA, daily(range(3), (2, 3), (4, 5)), []),
        (FAA, daily(range(4), (2, 3), (4, 5)), ["night_duties"]),
        (FAA, daily([0, 1, 2, 4], (2, 3), (4, 5)), []),
        (FAA, daily(range(4), (7, 8), (9, 10)), []),
        (EASA, [(18, 20), (31, 34)], []),
        (EASA, [(12, 14), (18, 20), (32, 34), (35, 36)], ["rest"]),
        (EASA, [(7, 9), (17, 19), (32, 33), (34, 35)], ["rest"]),
        (EASA, [(7, 9), (17, 19), (33, 34), (35, 36)], []),
        (EASA, daily(range(0, 24, 2), (9, 13), (14, 18)), []),
        (EASA, daily(range(0, 26, 2), (9, 13), (14, 18)), ["cumulative"]),
        (EASA, daily(range(7), (9, 10), (11, 12)), []),
        (EASA, daily(range(8), (9, 10), (11, 12)), ["long_rest"]),
        # 37 hours free, but the second night is cut short.
        (
            EASA,
            [*daily(range(6), (9, 10), (11, 15)), *daily([7, 8], (5, 6), (7, 8))],
            ["long_rest"],
        ),
        (EASA, daily([0, 1], *SHUTTLE), ["night_legs"]),
        (EASA, daily([0, 1], *SHUTTLE[:4]), []),
        (EASA, daily([0, 2], *SHUTTLE), []),
        ({"min_rest_minutes": 600, "max_legs": 5}, SHUTTLE, ["duty_legs"]),
    ],
)
def test_each_rule_holds_up_to_its_limit_and_no_further(rules, hours, broken):
    assert codes(rules, legs_of(*hours)) == broken


def test_a_closing_deadhead_is_duty_but_not_flight_duty():
    legs = legs_of((8, 12), (18, 22), ridden=[1])
    assert codes(FAA, legs) == []
    assert codes(FAA | {"max_duty_minutes": 840}, legs) == ["duty_minutes"]
    assert codes(FAA, legs_of((8, 12), (18, 22), ridden=[0])) == ["duty_minutes"]


@pytest.mark.parametrize(("limit", "broken"), [(90, []), (89, ["duty_credit"])])
def test_credit_counts_half_of_a_ride_rounded_down(limit, broken):
    legs = legs_of((8, 9), (10, 11 + 1 / 60), ridden=[1])
    assert codes({"min_rest_minutes": 600, "max_credit_minutes": limit}, legs) == broken


def test_the_tables_are_read_on_the_crews_clock_or_else_as_the_flight_was_written():
    hours = (12.5, 14.5), (22, 24)
    assert codes(FAA, legs_of(*hours)) == []
    assert codes(FAA, legs_of(*hours), zone="America/Los_Angeles") == ["duty_minutes"]
    assert codes(FAA, legs_of(*hours, offset=-480)) == ["duty_minutes"]
    assert codes(FAA, legs_of(*hours, offset=-480), zone="UTC") == []


def test_history_counts_but_is_not_itself_judged():
    hard_week = [past(24 * day + 7, 24 * day + 20, flight_minutes=300) for day in range(-5, 0)]
    assert codes(FAA, legs_of((9, 10)), history=hard_week) == ["cumulative"]
    assert codes(FAA, legs_of((81, 82)), history=hard_week) == []
    assert codes(FAA, legs_of((5, 6)), history=[past(-8, -2)]) == ["rest"]


def random_rules(draw):
    return CrewDutyRules(
        min_rest_minutes=480,
        min_rest_away_minutes=draw.choice([None, 360]),
        report_minutes=draw.choice([0, 60]),
        release_minutes=draw.choice([0, 30]),
        rest_matches_duty=draw.random() < 0.3,
        cumulative=[
            {"counts": counts, "max_minutes": 60 * draw.randint(10, 30), "window_hours": 60}
            for counts in draw.sample(["flight", "flight_duty", "duty"], draw.randint(0, 2))
        ],
        long_rest={
            "minutes": 60 * draw.randint(9, 30),
            "local_nights": draw.randint(0, 2),
            "every_hours": draw.randint(60, 160),
            "counted": draw.choice(["before_report", "between_rests"]),
        },
        max_night_duties=draw.choice([None, 1, 2]),
        max_night_legs=draw.choice([None, 1]),
        night_from=draw.choice([None, "23:00"]),
    )


@kernel
def excess_of_line(rules, windows, duties, past, flights, past_flights):
    """Python cannot call an inner kernel."""
    return line.line_excess(rules, windows, duties, past, flights, past_flights)


def test_the_compiled_rules_agree_with_the_checker():
    verdicts = []
    for seed in range(750):
        draw, hours = random.Random(seed), [(0, 0)]
        rules = random_rules(draw)
        for _ in range(draw.randint(1, 10)):
            start = hours[-1][1] + draw.choice([1, 2, draw.randint(5, 40)])
            hours.append((start, start + draw.randint(1, 4)))
        legs = legs_of(*hours[1:], ridden=draw.sample(range(10), 2), offset=draw.choice([0, -300]))
        history = [past(-24 * day - 9, -24 * day, flight_minutes=99, legs=2) for day in (1, 2)]
        crew = Person("C1", "crew C1", "A", history=history[: draw.randint(0, 2)])
        checker, table = DutyChecker(rules, Clock(None)), DutyTable(rules)
        planned, earlier = checker.duties(crew, legs), past_duties(crew, Clock(None))
        rests = [0] * len(earlier) + [least_rest(rules, crew, d.legs[0].origin) for d in planned]
        duties = [
            (d.report, d.release, d.flight_duty_end, d.operated_legs, d.offset, rest)
            for d, rest in zip([*earlier, *planned], rests, strict=True)
        ]
        flights = [span for duty in (*earlier, *planned) for span in duty.flying]
        excess = excess_of_line(
            *(table.line_rules, table.windows),
            *(np.array(duties, line.DUTY_RECORD), len(earlier)),
            *(np.array(flights, line.FLIGHT_RECORD), len(earlier)),
        )
        verdicts.append(any(checker.violations(crew, planned)))
        assert (excess > 0) == verdicts[-1], seed
    assert 200 < sum(verdicts) < 550


@pytest.mark.parametrize("rules", [FAA, EASA])
def test_the_solvers_table_agrees_with_the_checkers(rules):
    band = {"report_from": "22:10", "report_until": "03:00", "legs": 3, "max_duty_minutes": 500}
    for own in (CrewDutyRules(**rules), CrewDutyRules(**rules, limits=[band])):
        table, limits = DutyTable(own), DailyLimits(DutyChecker(own, Clock(None)).rules)
        for report in range(0, 1440, 5):
            assert table.flying[report] == limit_of(limits.flying(report))
            for legs in range(12):
                cell = report, min(legs, table.longest.shape[1] - 1)
                assert table.longest[cell] == limit_of(limits.duty(report, legs))
                assert table.longest_flight_duty[cell] == limit_of(limits.flight_duty(report, legs))


def test_a_clock_change_is_found_to_the_minute():
    change = Clock(None).minute(datetime(2027, 3, 28, 1))
    assert clock_offsets("Europe/Paris", START, change + 9) == [(START, 60), (change, 120)]


@pytest.mark.parametrize(
    ("own", "looser"),
    [
        ({}, []),
        ({"min_rest_minutes": 700, "max_flight_minutes": 480, "max_duty_minutes": 900}, []),
        (
            {"min_rest_minutes": 300, "max_night_duties": 5},
            ["min_rest_minutes", "max_night_duties"],
        ),
        ({"max_flight_minutes": 540}, ["max_flight_minutes"]),
        ({"limits": []}, ["limits"]),
        ({"cumulative": []}, ["cumulative"]),
        ({"long_rest": {"minutes": 1440, "every_hours": 168}}, ["long_rest"]),
        ({"night_until": "05:00"}, ["night_until"]),
    ],
)
def test_a_preset_says_what_it_lacks_and_which_figures_are_looser(own, looser):
    scope, *others = duty_warnings(CrewDutyRules(**FAA, **own))
    assert "augmented crews" in scope.message
    assert [item for each in others for item in each.items] == looser


def test_a_base_in_another_zone_draws_a_warning():
    bases = [("C1", "LAX"), ("C2", "BOS"), ("C3", None)]
    (warning,) = clock_warnings(CrewDutyRules(**FAA), "America/New_York", bases, [MONDAY])
    assert (warning.code, warning.items) == ("crew_clock", ["C1"])


def test_impossible_rules_and_histories_are_refused():
    rules = CrewDutyRules(long_rest={"minutes": 600, "every_hours": 9})
    assert [each.pointer.split("/")[3] for each in duty_faults(rules)] == [
        "min_rest_minutes",
        "long_rest",
    ]
    history = [past(0, 9), past(8, 12), past(20, 20), past(30, 31, flight_minutes=61)]
    faults = history_faults(("history",), "crew 'C1'", history, Clock(None))
    assert [each.pointer for each in faults] == [
        "/history/1/start",
        "/history/2/end",
        "/history/3/flight_minutes",
    ]
