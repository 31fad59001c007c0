"""What a page says first, what it marks, and what it sets side by side."""

import copy
import html
import random
import re
from contextlib import suppress

import pytest

import airopt
from airopt.documents.times import Clock
from airopt.problems.catalog import KINDS
from airopt.reports import Baseline, words
from airopt.reports.timeline import days_over
from tests.reports.samples import SAMPLES, charts_in, check_page, gate, page_of


def text_of(page, id_):
    return html.unescape(re.search(f'id="{id_}">(.*?)<', page)[1])


def marked(chart, mark):
    return {(row[0], bar[3]) for row in chart["rows"] for bar in row[1] if bar[8] == mark}


def ghosts(chart):
    return {(row[0], bar[3]) for row in chart["rows"] for bar in row[1] if bar[2] == "ghost"}


def compared(page, name):
    row = re.search(f'data-compared="{name}">(.*?)</tr>', page)[1]
    return [re.sub("<.*?>", "", cell) for cell in re.findall("<td.*?>(.*?)</td>", row)]


@pytest.mark.parametrize(
    ("kind", "sentence", "undone"),
    [
        ("gate", "1 of 4 flights has no gate.", True),
        ("crew", "1 of 3 flights is not flown.", True),
        ("flight-timing", "1 of 3 flights moves, by 1 h at most.", False),
        ("hub", "The hub is Nadi, with 2 spokes and 1 aircraft.", False),
        ("hub-network", "The 2 hubs are Nadi and Apia.", False),
    ],
)
def test_the_page_leads_with_the_answer_and_never_with_the_method(kind, sentence, undone):
    page = page_of(kind, *SAMPLES[kind]())
    assert text_of(page, "answer") == sentence
    assert ('<header class="undone">' in page) == undone
    assert "by hand" not in page


@pytest.mark.parametrize(("bound", "claimed"), [(1, True), (0, False), (None, False)])
def test_only_a_proof_says_that_no_plan_leaves_out_fewer(bound, claimed):
    objectives = [{"name": "unassigned", "sense": "min", "value": 1, "bound": bound}]
    why = text_of(page_of("gate", *gate(), objectives=objectives), "why")
    assert why.startswith("For 1, every gate that fits is taken.")
    assert ("No plan leaves out fewer" in why) == claimed


def test_a_bound_that_holds_only_after_an_earlier_objective_claims_nothing():
    objectives = [
        {"name": "delay", "sense": "min", "value": 30, "bound": 30},
        {"name": "unassigned", "sense": "min", "value": 1, "bound": 1},
    ]
    assert "fewer" not in text_of(page_of("gate", *gate(), objectives=objectives), "why")


def test_changes_are_told_marked_and_haunted_even_by_a_reference_that_no_longer_holds():
    request, plan = gate()
    reference = copy.deepcopy(plan)
    reference["assignments"][1]["gate"] = "A1"
    reference["assignments"].append({"flight": "gone", "gate": "A1"})
    page = page_of("gate", request | {"reference_plan": reference}, plan)
    assert "1 flight differs from the reference plan: F2 (A1 → R1)." in text_of(page, "why")
    chart = charts_in(page)["Gates"]
    assert (marked(chart, "changed"), ghosts(chart)) == ({("R1", "F2")}, {("A1", "F2")})
    assert "<tr><td>F2</td><td>A1</td><td>R1</td></tr>" in page


@pytest.mark.parametrize("kind", SAMPLES)
def test_a_plan_does_not_differ_from_itself(kind):
    request, plan = SAMPLES[kind]()
    page = page_of(kind, request | {"reference_plan": plan}, plan)
    assert "Every figure is the same" in page
    assert ',"changed"]' not in page


def test_a_planners_own_plan_has_its_violations_marked_and_its_figures_compared():
    request, best = gate()
    own = copy.deepcopy(best)
    own["assignments"][1]["gate"] = "A1"
    kind = KINDS["gate"]
    problem = kind.problem(**request["problem"])
    baseline = Baseline.of(kind, "best.json", problem, kind.plan(**best))
    page = check_page("gate", request, own, baseline=baseline)
    assert text_of(page, "answer") == "The plan has 2 violations."
    assert "has passed an independent checker" not in page
    # F2 clashes with both others, so it gets a lane of its own under the gate.
    chart = charts_in(page)["Gates"]
    assert marked(chart, "broken") == {("A1", "F1"), ("", "F2"), ("A1", "F4")}
    assert compared(page, "violations") == ["Violations", "0", "2", "+2 worse"]
    assert compared(page, "remote_passengers")[1:] == ["200", "100", "\N{MINUS SIGN}100 better"]
    assert compared(page, "delay")[1:] == ["30 min", "30 min", "same"]


def test_the_comparison_counts_the_violations_that_only_a_reference_plan_shows():
    request = airopt.example("crew-roster", "sick-call")
    page = check_page("crew-roster", request, {"assignments": []})
    assert "frozen" in text_of(page, "why")
    assert text_of(page, "answer") == f"The plan has {compared(page, 'violations')[2]} violations."


def test_a_flight_that_shares_its_id_with_a_gate_is_not_blamed_for_that_gate():
    request, plan = gate(lambda id_: {"F3": "A1"}.get(id_, id_))
    plan["assignments"][1]["gate"] = "A1"
    chart = charts_in(check_page("gate", request, plan))["Gates"]
    assert {name for _, name in marked(chart, "broken")} == {"F1", "F2", "F4"}


def spoil(value, texts, draw):
    """Drops and doubles items, and swaps ids and times for others."""
    if isinstance(value, list):
        kept = (each for each in value for _ in range(draw.choice([0, 1, 1, 1, 2])))
        return [spoil(each, texts, draw) for each in kept]
    if isinstance(value, dict):
        return {name: spoil(each, texts, draw) for name, each in value.items()}
    if not isinstance(value, str) or draw.random() > 0.2:
        return value
    return draw.choice([text for text in texts if text[:4].isdigit() == value[:4].isdigit()])


@pytest.mark.parametrize("kind", SAMPLES)
def test_any_plan_can_be_drawn_as_a_planners_own_or_as_a_reference(kind):
    request, plan = SAMPLES[kind]()
    texts = sorted({"unknown", *re.findall(r"(?:: |\[)'(.*?)'", repr([request, plan]))})
    draw, broken = random.Random(0), 0
    for _ in range(40):
        spoilt = spoil(plan, texts, draw)
        with suppress(airopt.InputError):
            valid = airopt.check(kind, request["problem"], spoilt).valid
            assert (text_of(check_page(kind, request, spoilt), "status") == "Valid") == valid
            assert 'id="comparison"' in page_of(kind, request | {"reference_plan": spoilt}, plan)
            broken += not valid
    assert broken > 5


def test_a_calendar_holds_whole_days_when_the_clocks_change():
    clock = Clock("Europe/Paris")
    noon = 30_103_800  # 28 March 2027, which has 23 hours
    axis = days_over(clock, [noon])
    assert (clock.label(axis.start), axis.end - axis.start) == ("2027-03-28 00:00", 23 * 60)
    assert days_over(clock, [axis.start, axis.end])[:2] == axis[:2]


@pytest.mark.parametrize(
    ("name", "value", "text"),
    [
        ("cost", 11637827200.4, "11.64 billion"),
        ("cost", 132366.951, "132,367"),
        ("mean_detour_hours", 0.51234, "0.512 h"),
        ("delay_minutes", 95, "95 min"),
        ("ferry_minutes", 1205, "20 h 05 min"),
        ("flight_minutes", 600_000, "10,000 h"),
    ],
)
def test_a_kpi_is_rounded_for_a_glance(name, value, text):
    assert words.brief(name, value) == text


@pytest.mark.parametrize(("gap", "proved"), [(0, 2), (0.5, 0)])
def test_an_objective_is_proved_best_only_after_those_before_it(gap, proved):
    objectives = [
        {"name": "delay", "sense": "min", "value": 30, "bound": 30 * (1 - gap), "gap": gap},
        {"name": "gates_used", "sense": "min", "value": 2, "bound": 2, "gap": 0},
    ]
    assert page_of("gate", *gate(), objectives=objectives).count(">proved best<") == proved
