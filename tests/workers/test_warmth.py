import json
import subprocess
import sys
from pathlib import Path

import pytest

from airopt.problems.catalog import KINDS
from tests.service.stack import environment
from tests.tools import THOROUGH


@pytest.mark.parametrize("kind", KINDS if THOROUGH else ["gate"])
def test_a_job_on_a_warm_solver_imports_and_compiles_nothing(kind):
    """Each kind has a process of its own, so that none relies on what another loaded."""
    command = [sys.executable, "-P", Path(__file__).with_name("first_jobs.py"), kind]
    printed = subprocess.check_output(command, env=environment(threads=2))
    assert json.loads(printed) == {"imported": [], "compiled": False}
