"""Each kind's page has the same sections, a true example, and tables that match the code."""

import json
import re
from types import SimpleNamespace

import pytest
from pydantic import Field, create_model

import airopt
from airopt.duty.rules import DUTY_RULES
from airopt.problems.catalog import KINDS
from tests.manual.fields import DOCS, blocks_by_page, blocks_of, refreshed
from tests.tools import ROOT

SECTIONS = [
    *("Example", "Problem", "Plan", "Rules", "Objectives", "KPIs", "Warnings"),
    *("Formulation", "Methods", "Limits", "Not covered", "Sources"),
]
BLOCKS = blocks_by_page()

each_kind = pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)


def sections(page):
    _, *parts = re.split(r"^## (.*)\n", (DOCS / f"{page}.md").read_text(), flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def first_column(section, heading):
    """The names in the first cells of the table with this heading."""
    rows = re.search(rf"^\| {heading} \|.*\n((?:\|.*\n)+)", section, re.MULTILINE)[1]
    return {name for row in rows.splitlines() for name in quoted(row.split("|")[1])}


def quoted(text):
    return set(re.findall(r"`([^`\n]+)`", text))


def excerpt(whole, like):
    """The fields of `whole` that `like` has. A list keeps all its rows."""
    if isinstance(like, dict):
        return {name: excerpt(whole[name], like[name]) for name in like}
    if isinstance(like, list):
        return [excerpt(*pair) for pair in zip(whole, like, strict=True)]
    return whole


@each_kind
def test_the_sections_are_the_same_on_every_page(kind):
    assert list(sections(kind.name)) == SECTIONS


@each_kind
def test_the_example_has_the_stated_answer(kind):
    example = sections(kind.name)["Example"]
    request, stated = map(json.loads, re.findall(r"```json\n(.*?)```", example, re.DOTALL))
    assert f"airopt solve {kind.name} request.json" in example
    assert stated["status"] == "optimal"
    assert stated["plan"]
    # The proof ends it long before this limit, which only allows for a slow machine.
    solution = airopt.solve(kind, request | {"options": {"time_limit_seconds": 200}})
    assert excerpt(solution.model_dump(mode="json"), stated) == stated


@pytest.mark.parametrize("page", BLOCKS)
def test_the_tables_of_fields_are_those_of_the_schemas(page):
    text = (DOCS / page).read_text()
    assert text == refreshed(text, BLOCKS[page]), "run python -m tests.manual.fields"


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        (r"\| `remote` .*\n", ""),
        (r"`to_gate`, ", ""),
        (r"\| `peak_demand` ", "| `busiest` "),
        (r"(\| `comfortable_gap_minutes` \| integer \|) 30", r"\1 45"),
    ],
    ids=["dropped", "dropped from a plan's row", "invented", "wrong default"],
)
def test_a_wrong_table_is_noticed(right, wrong):
    text, edits = re.subn(right, wrong, (DOCS / "gate.md").read_text(), count=1)
    assert edits
    assert text != refreshed(text, BLOCKS["gate.md"])


def test_a_field_that_the_page_lacks_is_noticed():
    gate = KINDS["gate"]
    grown = create_model("Kpis", __base__=gate.kpis, noise=(int, Field(description="Decibels.")))
    kind = SimpleNamespace(**vars(gate) | {"kpis": grown})
    assert "| `noise` | integer | Decibels. |" in refreshed(
        (DOCS / "gate.md").read_text(), blocks_of(kind)
    )


@each_kind
def test_the_objectives_methods_and_examples_are_the_kinds_own(kind):
    page = sections(kind.name)
    assert first_column(page["Objectives"], "Objective") == {each.name for each in kind.measures}
    methods = {each.name for each in kind.module("solver").METHODS}
    assert first_column(page["Methods"], "Method") == methods
    assert all(f'options.method: "{name}"' in page["Methods"] for name in kind.methods[1:])
    assert first_column(page["Example"], "Bundled example") == set(kind.examples)


@each_kind
def test_every_rule_and_violation_is_listed(kind):
    section = sections(kind.name)["Rules"]
    own = [rule for rule in kind.rules if rule not in DUTY_RULES]
    assert first_column(section, "Rule") == {rule.code for rule in own}
    assert {code for rule in own for code in rule.violations} - quoted(section) == set()


def test_every_duty_rule_is_listed():
    assert first_column(sections("duty")["Rules"], "Rule") == {rule.code for rule in DUTY_RULES}


def test_the_readme_has_a_row_for_each_kind():
    assert first_column((ROOT / "README.md").read_text(), "Kind") == set(KINDS)
