"""A rule is correct after four files: the schema, `rules.py`, the checker and the reference model.

Two rules are added to flight-timing in a copy of the package, and its solver is left as it is.
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import airopt
from tests.problems.flight_timing.days import at, day

# Each edit replaces one piece of text. `wake_separation` removes plans, and `curfew_exemption`
# adds plans that the fast methods and their presolve take for impossible.
EDITS = {
    "schema.py": {
        "    movement: Movement = ": """\
    wake_minutes: Minutes = Field(default=0, description="No other flight follows sooner.")
    exempt: bool = Field(default=False, description="It may move in a curfew.")
    movement: Movement = """,
    },
    "rules.py": {
        "RULES = [": """\
WAKE_SEPARATION = Rule(
    "wake_separation",
    "No flight follows another within its wake.",
    lambda p: any(flight.wake_minutes for flight in p.flights),
)
CURFEW_EXEMPTION = Rule(
    "curfew_exemption",
    "An exempt flight may move in a curfew.",
    lambda p: any(flight.exempt for flight in p.flights),
    adds_plans=True,
)
RULES = [WAKE_SEPARATION, CURFEW_EXEMPTION,""",
    },
    "check/__init__.py": {
        "*curfew(timetable),": "*curfew(timetable), *wake_separation(timetable),",
        "if begun and ": "if begun and not each.flight.exempt and ",
        "def curfew(": """\
def wake_separation(timetable):
    for one in timetable.entries:
        for other in timetable.entries:
            if other is not one and 0 <= other.minute - one.minute < one.flight.wake_minutes:
                yield _about(other.flight.id, "wake_separation", "is in a wake", one.flight.id)

def curfew(""",
    },
    "model.py": {
        "curfew(model, variables)": "curfew(model, variables); wake_separation(model, variables)",
        "v.problem.flights if closed": "[f for f in v.problem.flights if not f.exempt] if closed",
        "def curfew(": """\
def wake_separation(model, v):
    for one in v.problem.flights:
        outside = Domain(0, one.wake_minutes - 1).complement()
        for other in v.problem.flights:
            if other is not one:
                model.add_linear_expression_in_domain(v.time[other.id] - v.time[one.id], outside)

def curfew(""",
    },
}

NIGHT = [{"start": at(0), "end": at(6)}]
AT_SEVEN = {"earliest": at(7), "latest": at(7)}
PROBLEMS = {
    # The span MIP treats flights with one request as interchangeable, and moves none of them.
    "wake": day([{"requested": at(7), "earliest": at(7), "wake_minutes": w} for w in (9, 2, 5)]),
    "impossible wake": day([{**AT_SEVEN, "wake_minutes": 2}, AT_SEVEN]),
    # Presolve starts every flight's times at 06:00, and counting then proves 60 + 30 minutes.
    "exempt": day([{"requested": at(5), "exempt": True}, {"requested": at(5, 30)}], curfews=NIGHT),
    # Counting finds no time for this flight.
    "only if exempt": day([{"requested": at(5), "latest": at(5), "exempt": True}], curfews=NIGHT),
    "neither": day([{"requested": at(5)}], curfews=NIGHT),
}

SOLVE = """
import json, sys, airopt
from airopt.problems.flight_timing import rules

def outcome(problem):
    request = {"problem": problem, "options": {"time_limit_seconds": 200}}
    found = airopt.solve("flight-timing", request)
    return {
        "result": [found.status, *(each.value for each in found.objectives)],
        "methods": found.solver.method.split("+"),
        "conflict": [each.code for each in found.conflict],
    }

problems = json.load(sys.stdin)
found = {name: outcome(problem) for name, problem in problems.items()}
rules.RULES.remove(rules.CURFEW_EXEMPTION)
print(json.dumps(found | {"undeclared": outcome(problems["exempt"])}))
"""


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    root = tmp_path_factory.mktemp("new_rule")
    shutil.copytree(Path(airopt.__file__).parent, root / "airopt")
    for name, edits in EDITS.items():
        path = root / "airopt" / "problems" / "flight_timing" / name
        text = path.read_text()
        for old, new in edits.items():
            assert text.count(old) == 1, f"{name} no longer has {old!r} once"
            text = text.replace(old, new)
        path.write_text(text)
    done = subprocess.run(
        [sys.executable, "-c", SOLVE],
        input=json.dumps(PROBLEMS),
        cwd=root,
        env={**os.environ, "PYTHONPATH": str(root)},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    assert "withdrawn" not in done.stderr
    return json.loads(done.stdout)


def test_the_reference_model_finishes_what_the_fast_methods_solve_without_the_rule(solved):
    """The shortest wakes go first, so the flights leave 0, 2 and 7 minutes late."""
    assert solved["wake"]["result"] == ["optimal", 9]
    assert {"counting", "reference"} <= set(solved["wake"]["methods"])


def test_a_day_that_only_the_new_rule_makes_impossible_names_it(solved):
    assert solved["impossible wake"]["result"] == ["infeasible"]
    assert "wake_separation" in solved["impossible wake"]["conflict"]


def test_a_rule_that_adds_plans_turns_off_the_reductions_that_would_hide_them(solved):
    assert solved["exempt"]["result"] == ["optimal", 30]
    assert solved["only if exempt"]["result"] == ["optimal", 0]
    assert solved["exempt"]["methods"] == ["reference"]


def test_without_its_line_in_the_rules_the_same_reductions_give_a_false_optimum(solved):
    assert solved["undeclared"]["result"] == ["optimal", 90]


def test_a_problem_that_uses_no_new_rule_is_solved_as_before(solved):
    assert solved["neither"]["result"] == ["optimal", 60]
    assert "reference" not in solved["neither"]["methods"]
