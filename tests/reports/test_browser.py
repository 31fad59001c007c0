"""The page in headless Chromium."""

import json
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from airopt.files import check_files
from airopt.problems.crew.generate import airline_with_plan
from airopt.problems.gate import GATE
from airopt.problems.gate.report import GatePicture
from airopt.reports.parts import Connector, Marker
from airopt.reports.timeline import days_over
from tests.reports.samples import SAMPLES, at, check_page, front_page, page_of

expect.set_options(timeout=120_000)

MARKUP = """</script></template><img src=x onerror=alert(1)>"'&amp;<!--{{1}}"""
PERSIAN = "پرواز"


def bar(page, name):
    return page.locator(f'.bar[data-name="{name}"]').first


def tip_of(page, element):
    element.hover()
    return " ".join(page.locator("#tip").inner_text().split())


def plan_in_view(page):
    """The chosen point, the heading, a KPI, and the flights drawn as unassigned."""
    return (
        page.locator('.point[aria-checked="true"]').get_attribute("data-rank"),
        page.locator("#chosen").inner_text(),
        page.locator('[data-kpi="delay_minutes"] dd').text_content(),
        page.locator(".bar.missing").all_inner_texts(),
    )


PLANS = {
    1: ("1", "Plan 1 of 3", "60 min", ["F2"]),
    2: ("2", "Plan 2 of 3", "0 min", ["F1", "F2"]),
    3: ("3", "Plan 3 of 3", "180 min", []),
}


def test_clicking_a_point_or_its_row_shows_that_plan_and_its_kpis(show):
    page = show(front_page())
    assert plan_in_view(page) == PLANS[1]
    for rank in (3, 1):
        page.locator(f'.point[data-rank="{rank}"]').click()
        assert plan_in_view(page) == PLANS[rank]
    page.locator("#front tbody tr").nth(1).click()
    assert plan_in_view(page) == PLANS[2]
    assert "Plan 3 Unassigned 0 Delay 180" in tip_of(page, page.locator('[data-rank="3"]'))


def test_the_keyboard_alone_walks_along_the_front(show):
    page = show(front_page())
    page.keyboard.press("Tab")
    for key, rank in [("ArrowRight", 2), ("ArrowRight", 2), ("ArrowLeft", 1), ("Home", 3)]:
        page.keyboard.press(key)
        assert plan_in_view(page) == PLANS[rank]


def test_a_stay_is_drawn_at_its_local_time_and_hovering_tells_of_it(show):
    page = show(page_of("gate", *SAMPLES["gate"]()))
    delayed, ten = bar(page, "F4"), page.locator(".tick", has_text="10:00")
    assert delayed.bounding_box()["x"] == pytest.approx(ten.bounding_box()["x"], abs=1.5)
    tip = tip_of(page, delayed)
    assert "Mon 1 Mar 10:00 \N{EN DASH} 12:00" in tip
    assert "Gate A1 Delay 30 min Passengers 100" in tip
    assert tip_of(page, page.locator(".bar.closed")).startswith("Closed Time Mon 1 Mar 11:00")
    bar(page, "F3").click()
    assert "F1" in page.locator(".bar.related").all_inner_texts()


def test_the_ruler_skips_the_hour_that_the_clocks_skip(show):
    flight = {"id": "F1", "arrival": at("00:00", 28), "departure": at("05:00", 28)}
    problem = {"timezone": "Europe/Paris", "gates": [{"id": "A1"}], "flights": [flight]}
    page = show(page_of("gate", {"problem": problem}, None))
    hours = [tick for tick in page.locator(".tick").all_inner_texts() if tick.endswith(":00")]
    assert hours == ["00:00", "01:00", "03:00", "04:00"]
    assert "05:00 Length 4 h" in tip_of(page, bar(page, "F1"))


def test_hovering_over_a_window_gives_demand_and_capacity(show):
    page = show(page_of("flight-timing", *SAMPLES["flight-timing"]()))
    excess = page.locator(".before .excess").bounding_box()
    page.mouse.move(excess["x"] + 5, excess["y"] + 5)
    tip = " ".join(page.locator("#tip").inner_text().split())
    assert tip == "Mon 1 Mar 08:00 \N{EN DASH} 09:00 Before 3 (1 over) After 2 Capacity 2"


def test_a_link_across_the_date_line_takes_the_short_way(show):
    page = show(page_of("hub", *SAMPLES["hub"]()))
    nadi, tonga, apia = (
        page.locator(f'.node[data-name="{name}"]').bounding_box()["x"]
        for name in ("Nadi", "Tonga", "Apia")
    )
    assert nadi < tonga < apia
    widths = [each.bounding_box()["width"] for each in page.locator(".link").all()]
    assert sorted(widths) == pytest.approx([tonga - nadi, apia - nadi], abs=60)
    assert page.locator(".credit").inner_text() == "Map: Natural Earth"


def test_a_month_of_flights_draws_what_is_in_view_and_keeps_its_labels(show):
    request, plan = airline_with_plan(1500, days=30)
    last = request["problem"]["flights"][-1]["id"]
    page = show(page_of("crew", request, plan))
    chart = page.locator("[data-chart]").first
    label_at = chart.locator(".label").first.bounding_box()["x"]
    assert 0 < chart.locator(".bar").count() < 500
    assert bar(page, last).count() == 0
    assert chart.locator(".extent").inner_text().endswith("days in view")

    chart.get_by_role("searchbox").fill(last)
    expect(bar(page, last)).to_be_in_viewport()
    assert chart.locator(".label").first.bounding_box()["x"] == label_at
    aircraft, crews = page.locator(".timeline").evaluate_all("all => all.map(e => e.scrollLeft)")
    assert aircraft == crews > 0

    chart.get_by_role("button", name="Show everything").click()
    assert chart.locator(".bar.main").count() == len(plan["flights"])


def test_a_long_plan_opens_past_a_stray_early_flight(show):
    request = airline_with_plan(300, days=7)[0]
    flights = request["problem"]["flights"]
    flights[0] |= {"departure": "2027-01-01T08:00", "arrival": "2027-01-01T09:00"}
    expect(bar(show(page_of("crew", request, None)), flights[5]["id"])).to_be_in_viewport()


def test_a_check_that_takes_no_time_can_still_be_hovered_over(show):
    request, plan = SAMPLES["crew"]()
    request["problem"]["fleets"][0]["check_minutes"] = 0
    plan["checks"][0] |= {"start": at("13:00"), "end": at("13:00")}
    page = show(page_of("crew", request, plan))
    assert "Length 0 min At AMS" in tip_of(page, bar(page, "Check"))


@pytest.mark.parametrize("kind", SAMPLES)
def test_users_text_stays_text(show, kind):
    note = {"code": MARKUP, "message": MARKUP}
    request, plan = SAMPLES[kind](lambda id_: id_ + MARKUP)
    page = show(page_of(kind, request, plan, warnings=[note], conflict=[note]))
    assert page.locator("#warnings li span").inner_text() == MARKUP
    assert MARKUP in page.locator("td", has_text="onerror").first.text_content()
    assert MARKUP in tip_of(page, page.locator(".bar.main, .node").first)
    tips = page.locator(".bar, .label, .node, .reach").evaluate_all(
        """all => all.map(element => {
            element.dispatchEvent(new PointerEvent("pointermove", {bubbles: true}));
            return document.querySelectorAll("img").length;
        })"""
    )
    assert set(tips) == {0}


def test_right_to_left_ids_keep_a_leg_pointing_from_origin_to_destination(show):
    names = {"AMS": "تهران", "LHR": "شیراز", "F1": f"{PERSIAN} 12"}
    page = show(page_of("crew", *SAMPLES["crew"](lambda id_: names.get(id_, id_))))
    assert tip_of(page, bar(page, names["F1"])).startswith(names["F1"])
    origin, destination = (
        page.locator("#tip dd", has_text="→")
        .locator("bdi")
        .evaluate(
            """(element, words) => words.map(word => {
            const range = new Range(), start = element.textContent.indexOf(word);
            range.setStart(element.firstChild, start);
            range.setEnd(element.firstChild, start + word.length);
            return range.getBoundingClientRect().left;
        })""",
            [names["AMS"], names["LHR"]],
        )
    )
    assert origin < destination


@pytest.mark.parametrize("kind", SAMPLES)
def test_without_a_plan_the_problem_is_drawn(show, kind):
    page = show(page_of(kind, SAMPLES[kind]()[0], None))
    assert page.locator("#status").inner_text() == "No plan"
    assert page.locator(".bar.open, .node, .excess").count() > 0
    assert page.locator(".link, .bar.main, [data-kpi]").count() == 0


def test_the_plans_table_is_searched_and_its_download_is_read_again(show, tmp_path):
    request, plan = SAMPLES["gate"](lambda id_: f'={id_}, "é"')
    page = show(page_of("gate", request, plan))
    card = page.locator("#plan-table")
    card.locator("summary").click()
    card.get_by_role("searchbox").fill("a1 10:00 f4")
    row = ['=F4, "é"', '=A1, "é"', "2027-03-01 10:00"]
    assert card.locator("tbody td").all_inner_texts()[:3] == row
    assert card.locator("tbody tr").count() == 1
    with page.expect_download() as download:
        card.get_by_role("button", name="Download CSV").click()
    download.value.save_as(tmp_path / "plan.csv")
    (tmp_path / "request.json").write_text(json.dumps(request))
    result = check_files(GATE, tmp_path / "request.json", plan=tmp_path / "plan.csv")
    assert (result.valid, result.kpis.assigned) == (True, 3)


def test_bars_take_the_colour_of_a_category(show):
    request, plan = SAMPLES["gate"]()
    for flight, airline in zip(request["problem"]["flights"], "XYXX", strict=True):
        flight["attributes"] = {"airline": airline}
    page = show(page_of("gate", request, plan))
    page.get_by_label("Colour the bars by").select_option("Colour: airline")
    first, second, fourth = (
        bar(page, name).evaluate("bar => getComputedStyle(bar).backgroundColor")
        for name in ("F1", "F2", "F4")
    )
    assert first == fourth != second
    assert page.locator(".legend > span").all_inner_texts()[:2] == ["X", "Y"]


def test_a_violation_leads_to_its_bars(show):
    request, plan = SAMPLES["gate"]()
    plan["assignments"][1]["gate"] = "A1"
    page = show(check_page("gate", request, plan))
    page.locator("#violations button").first.click()
    assert sorted(page.locator(".bar:is(.picked, .related)").all_inner_texts()) == ["F1", "F2"]
    assert "Breaks Flights 'F1' and 'F2' overlap" in tip_of(page, bar(page, "F1"))


def test_a_marker_a_connector_and_a_calendar_stand_where_their_minutes_say(show, monkeypatch):
    plain = GatePicture.of_plan

    def of_plan(self, plan, kpis):
        chart = next(plain(self, plan, kpis))
        eight = chart.axis.start
        yield replace(
            chart,
            axis=days_over(self.clock, [eight, eight + 13 * 1440]),
            markers=[Marker(eight + 16 * 60, "Now")],
            connectors=[Connector("A1", eight + 16 * 60, "R1", eight + 40 * 60, "F1", {}, "Tow")],
        )

    monkeypatch.setattr(GatePicture, "of_plan", of_plan)
    page = show(page_of("gate", *SAMPLES["gate"]()))
    assert page.locator(".day").all_inner_texts() == ["Mar 2027"]
    assert (page.locator(".tick").count(), page.locator(".weekend").count()) == (14, 4)
    tuesday, marker, tail, head, a1, r1 = (
        page.locator(selector).first.bounding_box()
        for selector in (
            *(".tick:text-is('Tu 2')", ".marker", "circle.end", "path.end"),
            *(".label:has-text('A1')", ".label:has-text('R1')"),
        )
    )
    assert [marker["x"], tail["x"]] == pytest.approx([tuesday["x"]] * 2, abs=4)
    assert head["x"] == pytest.approx(tuesday["x"] + tuesday["width"], abs=6)
    assert a1["y"] < tail["y"] < a1["y"] + 22
    assert r1["y"] < head["y"] < r1["y"] + 22


def test_a_third_objective_shades_the_points(show):
    page = show(front_page(("unassigned", "delay", "delayed_flights")))
    fills = page.locator(".point").evaluate_all("all => all.map(e => getComputedStyle(e).fill)")
    assert len(set(fills)) == 3
    assert page.locator("#front .legend").inner_text().startswith("Delayed flights: 0")


def test_paper_gets_every_row_with_a_ruler_on_each_page(show):
    request, plan = SAMPLES["gate"]()
    request["problem"]["gates"] += [{"id": f"G{k}"} for k in range(60)]
    page = show(page_of("gate", request, plan))
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    sheets = page.locator(".paper .sheet").all()
    assert [each.locator(".tick", has_text="09:00").count() for each in sheets] == [1, 1]
    assert page.locator(".paper .label", has_text="G").count() == 60
