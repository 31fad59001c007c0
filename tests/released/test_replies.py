"""A request that uses nothing new gets a reply that holds nothing new."""

import json
import threading

import pytest

import airopt
from tests.released.frozen import EXAMPLES, complaints, title

CASES = [(kind, name) for kind in EXAMPLES for name in EXAMPLES[kind]]


@pytest.mark.parametrize(("kind", "name"), CASES)
def test_solutions_and_verdicts_keep_to_the_released_schemas(kind, name):
    request = EXAMPLES[kind][name]
    # Any plan will do, so the search stops at its first.
    stop = threading.Event()
    patient = request | {"options": request.get("options", {}) | {"time_limit_seconds": 200}}
    solved = airopt.solve(kind, patient, on_progress=lambda _: stop.set(), stop=stop)
    solution = json.loads(solved.model_dump_json())
    assert solution["plan"]
    assert complaints(f"{title(kind)}Solution", solution) == []

    reference = request.get("reference_plan")
    verdict = airopt.check(kind, request["problem"], solution["plan"], reference_plan=reference)
    assert verdict.valid
    assert complaints(f"{title(kind)}CheckResult", json.loads(verdict.model_dump_json())) == []


@pytest.mark.parametrize(("kind", "name"), CASES)
def test_a_released_example_still_keeps_to_the_released_schema(kind, name):
    assert complaints(f"{title(kind)}Request", airopt.example(kind, name)) == []


def test_an_unknown_field_is_noticed():
    assert complaints("Health", {"status": "ok", "version": "1", "more": None})
