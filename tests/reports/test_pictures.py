"""What each kind draws."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from airopt.reports import tables
from airopt.reports.layout import spread
from airopt.reports.parts import Bar
from airopt.reports.timeline import lanes
from tests.reports.samples import SAMPLES, charts_in, crew, gate, hub_network, page_of


def charts_of(kind):
    return charts_in(page_of(kind, *SAMPLES[kind]()))


def marks(chart):
    """The name, tone and minutes of each bar, by the label of its row."""
    return {
        label: [(name, tone, end - start) for start, end, tone, name, *_ in bars]
        for label, bars, *_ in chart["rows"]
    }


def test_gates_show_stays_waits_closures_and_the_unassigned():
    assert marks(charts_of("gate")["Gates"]) == {
        "": [("F3", "missing", 120)],
        "A1": [("F4", "wait", 30), ("F1", "main", 120), ("F4", "amber", 120)],
        "R1": [("Closed", "closed", 60), ("F2", "light", 120)],
    }


def test_many_unassigned_flights_get_a_chart_of_their_own():
    request, plan = gate()
    for number in range(9):
        request["problem"]["flights"].append(request["problem"]["flights"][2] | {"id": number})
        plan["unassigned"].append({"flight": number})
    charts = charts_in(page_of("gate", request, plan))
    assert list(marks(charts["Gates"])) == ["A1", "R1"]
    assert len(charts["Unassigned (10)"]["rows"]) == 10


def test_a_problem_with_no_flights_has_a_page_with_no_chart():
    assert (
        charts_in(
            page_of(
                "gate", {"problem": gate()[0]["problem"] | {"flights": []}}, {"assignments": []}
            )
        )
        == {}
    )


def test_limits_on_the_same_windows_are_drawn_as_the_lowest():
    charts = charts_of("flight-timing")
    *_, limits, panels = charts["Demand against capacity"]["series"][0]
    assert limits == [2, 2, 1, 1]
    assert panels == {"Before": [0, 3, 0, 0], "After": [0, 2, 1, 0]}
    assert marks(charts["Gates"])["G1"] == [("F1", "main", 60), ("F3", "amber", 60)]
    assert marks(charts["Aircraft"])["V1"] == [("F1", "main", 120)]


def test_aircraft_and_crews_show_ferries_deadheads_checks_and_duties():
    charts = charts_of("crew")
    first, ferry, second = ("F1", "main", 60), ("Ferry", "amber", 60), ("F2", "main", 60)
    assert marks(charts["Aircraft"]) == {
        "": [("F3", "missing", 120)],
        "T1": [("Maintenance", "closed", 60), first, ferry, ("Check", "green", 60), second],
    }
    assert marks(charts["Crews"]) == {
        "C1": [("Duty", "duty", 390), first, ferry, second],
        "C2": [("Duty", "duty", 90), ("F1", "rider", 60)],
    }


def test_crews_planned_alone_have_no_aircraft_chart():
    problem = crew()[0]["problem"] | {"aircraft": [], "fleets": [], "positioning": []}
    plan = {
        "flights": [{"flight": "F1", "crew": "C1"}],
        "uncovered": [{"flight": "F2"}, {"flight": "F3"}],
    }
    page = page_of("crew", {"problem": problem}, plan)
    charts = charts_in(page)
    assert ('data-kpi="crews_used"' in page, 'data-kpi="aircraft_used"' in page) == (True, False)
    assert list(charts) == ["Crews"]
    assert marks(charts["Crews"])[""] == [("F2", "missing", 60), ("F3", "missing", 120)]


def test_a_hub_has_a_spoke_as_wide_as_its_seats_to_each_airport():
    chart = charts_of("hub")["Spokes from Nadi"]
    assert [role for _, _, _, role, *_ in chart["nodes"]] == ["hub", "candidate", "node"]
    assert [link[:3] for link in chart["links"]] == [[0, 1, 1800], [0, 2, 1800]]


def test_a_link_carries_every_flow_that_is_routed_over_it():
    """Tonga's traffic all goes by Apia, and all of Nadi's crosses between the hubs."""
    links = charts_of("hub-network")["Hubs and spokes"]["links"]
    assert [(details, trunk) for _, _, _, details, trunk, *_ in links] == [
        ({"Apia → Tonga": "10", "Tonga → Apia": "48"}, False),
        ({"Nadi → Apia": "3", "Apia → Nadi": "20"}, True),
    ]


@pytest.mark.parametrize(
    ("ids", "distance", "on_a_map"),
    [
        (["LHR", "CDG", "JFK"], [[0, 2, 34], [2, 0, 36], [34, 36, 0]], True),
        (["LHR", "CDG", "JFK"], [[0, 34, 2], [34, 0, 33], [2, 33, 0]], False),
        (["1", "2", "3"], [[0, 2, 34], [2, 0, 36], [34, 36, 0]], False),
    ],
)
def test_a_distance_matrix_is_put_on_a_map_only_if_it_fits_one(ids, distance, on_a_map):
    problem = hub_network()[0]["problem"] | {
        "nodes": [{"id": i} for i in ids],
        "distance": distance,
    }
    assert (
        charts_in(page_of("hub-network", {"problem": problem}, None))["Nodes"]["geographic"]
        is on_a_map
    )


def distances(points):
    return np.linalg.norm(points[:, None] - points, axis=2)


def test_the_layout_recovers_distances_measured_in_a_plane():
    true = distances(np.random.default_rng(0).uniform(0, 500, (30, 2)))
    assert distances(spread(true)) == pytest.approx(true / true.max(), abs=1e-3)


@pytest.mark.parametrize("count", [1, 2, 7])
@pytest.mark.parametrize("distance", [0.0, 5.0])
def test_nodes_all_equally_far_apart_do_not_land_on_one_spot(count, distance):
    apart = distances(spread(np.full((count, count), distance)))
    assert (apart + np.eye(count) > 0.1).all()


@settings(max_examples=40)
@given(st.lists(st.tuples(st.integers(0, 30), st.integers(1, 10)), max_size=20))
def test_lanes_are_as_few_as_the_most_bars_at_once(spans):
    bars = [Bar(start, start + length, "open", "", {}) for start, length in spans]
    rows = lanes(bars)
    assert len(rows) == max(sum(b.start <= t < b.end for b in bars) for t in range(40))
    assert sum(len(row.bars) for row in rows) == len(bars)
    assert all(a.end <= b.start for row in rows for a, b in pairwise(row.bars))


def test_a_table_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(tables, "MAX_ROWS", 1)
    assert "the first 1 of 2 rows" in page_of("gate", *gate())
