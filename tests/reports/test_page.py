"""The frame: what it claims, and what it refuses."""

import subprocess
import sys

import pytest

import airopt
from airopt.problems.catalog import KINDS
from airopt.reports import html_report, page, words
from tests.reports.samples import SAMPLES, charts_in, front_page, gate, judged, page_of, solution


@pytest.mark.parametrize("kind", KINDS)
def test_every_kinds_example_is_drawn_without_a_plan(kind):
    assert 'id="status">No plan<' in page_of(kind, airopt.example(kind), None)


@pytest.mark.parametrize("kind", SAMPLES)
def test_a_solvers_own_solution_is_drawn_with_every_single_kpi(kind):
    request = SAMPLES[kind]()[0] | {"options": {"time_limit_seconds": 120}}
    solved = airopt.solve(kind, request)
    html = html_report(KINDS[kind], request, solved)
    assert charts_in(html)
    for name, value in solved.kpis:
        assert (f'data-kpi="{name}"' in html) == isinstance(value, int | float | str)


def test_drawing_loads_no_solver():
    code = (
        "import sys; from tests.reports.samples import SAMPLES, page_of\n"
        "for kind, sample in SAMPLES.items(): page_of(kind, *sample())\n"
        "print({'ortools', 'numba', 'highspy', 'scipy'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


@pytest.mark.parametrize(
    ("fields", "said"),
    [
        ({"status": "optimal", "stop_reason": "proved"}, "proved that none is better"),
        ({"stop_reason": "time_limit"}, "a better one may exist. The search stopped at its time"),
        ({"stop_reason": "cancelled"}, "was cancelled"),
        ({"stop_reason": None}, "Still running"),
    ],
)
def test_the_page_claims_only_what_the_solution_does(fields, said):
    html = page_of("gate", *gate(), **fields)
    assert said in html
    assert ("proved that" in html) == (fields.get("status") == "optimal")
    assert ("Still running" in html) == (fields["stop_reason"] is None)


def test_a_search_that_died_is_not_called_running():
    request, plan = gate()
    kind, fields = KINDS["gate"], judged("gate", request, plan)
    solved = kind.solution_model(**solution("gate", stop_reason=None, **fields))
    html = page.render_page(kind, kind.request_model(**request), solved, "It ran out of memory.")
    assert "It ran out of memory." in html
    assert "Still running" not in html


def test_an_infeasible_solution_lists_its_conflict():
    conflict = [{"code": "too_many", "message": "Four flights want two gates."}]
    html = page_of("gate", gate()[0], None, status="infeasible", conflict=conflict)
    assert "proved that no plan" in html
    assert "Four flights want two gates." in html


def test_an_objective_shows_its_gap_or_that_it_has_none():
    objectives = [
        {"name": "delay", "sense": "min", "value": 30, "bound": 20, "gap": 1 / 3},
        {"name": "gates_used", "sense": "min", "value": 2},
    ]
    html = page_of("gate", *gate(), objectives=objectives)
    assert "gap 33.3%, bound 20" in html
    assert "gap unknown" in html


def test_a_front_too_large_to_draw_keeps_its_figures_and_says_so(monkeypatch):
    monkeypatch.setattr(page, "MAX_PICTURE_CHARACTERS", 1)
    html = front_page()
    assert html.count('data-chart="gantt"') == 1
    assert html.count("too large for one page") == 2
    assert html.count('data-kpi="assigned"') == 3


def test_only_a_map_carries_the_coastlines():
    assert 'per_degree":' in page_of("hub", *SAMPLES["hub"]())
    assert 'per_degree":' not in page_of("gate", *gate(lambda id_: f'{id_} data-land="true"'))


def test_a_solution_of_another_request_or_kind_is_refused():
    request, plan = gate()
    solved = solution("gate", **judged("gate", request, plan))
    with pytest.raises(airopt.InputError, match=r"does not fit this request\. Flight 'F1'"):
        html_report(KINDS["gate"], gate(str.lower)[0], solved)
    with pytest.raises(airopt.InputError, match="not a hub solution"):
        html_report(KINDS["hub"], SAMPLES["hub"]()[0], solved)


@pytest.mark.parametrize(
    ("name", "value", "label", "text"),
    [
        ("cost", 132366.951, "Cost", "132,366.95"),
        ("cost", 11637827200.4, "Cost", "11,637,827,200"),
        ("cost", 0.000123456, "Cost", "0.0001235"),
        ("gap", 1e-9, "Gap", "<0.01%"),
        ("contact_rate", 0.99999, "Contact rate", ">99.9%"),
        ("contact_rate", 1.0, "Contact rate", "100%"),
        ("shortest_gap_minutes", 10, "Shortest gap", "10 min"),
        ("ferry_minutes", 1200, "Ferry time", "1,200 min"),
        ("seat_km", 1200.0, "Seat km", "1,200"),
        ("peak_demand_time", "2027-03-01T08:00:00+03:30", "Peak demand time", "2027-03-01 08:00"),
    ],
)
def test_a_figure_takes_its_unit_from_its_name(name, value, label, text):
    assert (words.label(name), words.figure(name, value)) == (label, text)
