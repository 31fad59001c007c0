"""The table must show a loss or a miss wherever there is one."""

from dataclasses import replace

import pytest

import airopt
from airopt.documents.validation import parse_request
from airopt.problems.catalog import KINDS
from airopt.solving.runner import run_request
from benchmarks import manual, rival, table
from benchmarks.case import Case, Contest, Result

KIND = KINDS["flight-timing"]
REQUEST = airopt.example(KIND, "paper-1")
PARSED = parse_request(KIND, REQUEST)


@pytest.fixture(scope="module")
def plain():
    with rival.plainly(KIND):
        return Result(REQUEST, run_request(KIND, PARSED), 100, 1)


def ended(result, seconds=1, cpu=1, gap=0, **changes):
    """A copy that took this long, and is unproved if it has a gap."""
    solution = result.solution
    changes["solver"] = solution.solver.model_copy(update={"seconds": seconds})
    if gap:
        changes |= {"status": "feasible", "stop_reason": "time_limit"}
        changes["objectives"] = [o.model_copy(update={"gap": gap}) for o in solution.objectives]
    return replace(result, solution=solution.model_copy(update=changes), cpu_seconds=cpu)


def test_the_rival_is_the_reference_model_and_nothing_else(plain):
    assert (plain.solution.solver.method, plain.values, plain.proved) == ("reference", [128], True)
    assert rival.request_for(ended(plain, 7))["options"]["time_limit_seconds"] == 7


@pytest.mark.parametrize(
    ("ours", "theirs", "lost"),
    [
        ({}, {"seconds": 0.95}, False),
        ({}, {"seconds": 0.8}, True),
        ({}, {"seconds": 2, "cpu": 0.4}, True),
        ({"gap": 0.1}, {"seconds": 2, "cpu": 2}, True),
        ({}, {"gap": 0.1, "cpu": 0.1}, False),
        ({"gap": 0.2}, {"gap": 0.1}, True),
        ({"gap": 0.1}, {"gap": 0.2}, False),
        ({"gap": 0.1, "plan": None}, {"gap": 0.2}, True),
        ({"gap": 0.2}, {"gap": 0.1, "plan": None}, False),
    ],
)
def test_who_is_ahead(plain, ours, theirs, lost):
    assert rival.contest(KIND, PARSED, ended(plain, **ours), ended(plain, **theirs)).lost == lost


def test_a_better_plan_is_ahead_whatever_its_gap(plain):
    first, second, *rest = plain.solution.plan.flights
    moved = [first, second.model_copy(update={"time": first.time}), *rest]
    other = plain.solution.plan.model_copy(update={"flights": moved})
    assert KIND.check(PARSED.problem, other, None).objectives["imbalance"] > 128
    better, worse = ended(plain, gap=0.9), ended(plain, gap=0.1, plan=other)
    assert rival.contest(KIND, PARSED, worse, better).lost
    assert not rival.contest(KIND, PARSED, better, worse).lost


def test_one_seed_that_misses_or_a_loss_to_the_rival_is_a_miss(plain):
    case = Case("a day", lambda *_: REQUEST, "proved", lambda r: r.proved, first_plan_seconds=999)
    good, bad = ended(plain), ended(plain, gap=0.25)
    assert table.row("k", case, [good] * 3, Contest("", False), []).endswith("| proved: met |")
    assert "**missed**" in table.row("k", case, [good] * 3, Contest("", True), [])
    row = table.row("k", case, [good, good, bad], None, [])
    assert "| 25% |" in row
    assert "**missed** (target on 1 seed)" in row


@pytest.mark.parametrize("old", ["", "old\n"])
def test_a_run_replaces_its_own_table_and_no_other_text(tmp_path, old):
    page = tmp_path / "page.md"
    page.write_text(f"a\n<!-- cases -->\n{old}<!-- end -->\nb\n<!-- growth -->\nkept\n<!-- end -->")
    manual.write("cases", [r"| new \1 |"], 130, page)
    text = page.read_text()
    assert text.startswith("a\n<!-- cases -->\n\nOne run of 2 min, on ")
    assert text.endswith("| new \\1 |\n\n<!-- end -->\nb\n<!-- growth -->\nkept\n<!-- end -->")
    with pytest.raises(ValueError, match="one block called other"):
        manual.write("other", [], 1, page)
