"""A search can be stepped through. The other kinds with compiled code test this by themselves."""

import os
import subprocess
import sys

SCRIPT = """
from airopt.documents.validation import parse_request
from airopt.problems.catalog import KINDS
from airopt.problems.crew_pairing.generate import random_schedule
from airopt.problems.crew_roster.generate import small_week
from airopt.solving.runner import run_request

for name, request, term, method in (
    ("crew-pairing", random_schedule(1, 2, 1), "cost", "column_generation"),
    ("crew-roster", small_week(), "open_seats", "annealing"),
):
    request["options"] = {"time_limit_seconds": 100, "relative_gap": 0.9}
    request["objective"] = {"terms": [{"name": term}]}
    solution = run_request(KINDS[name], parse_request(KINDS[name], request), without=["reference"])
    assert solution.plan and method in solution.solver.method, solution.solver
"""


def test_pairing_and_rostering_run_without_the_compiler():
    environment = {**os.environ, "NUMBA_DISABLE_JIT": "1"}
    subprocess.run([sys.executable, "-c", SCRIPT], env=environment, check=True)
