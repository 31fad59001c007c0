"""Outside programs that some tests need."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PATH = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])


def missing(name):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")


# For CI's second pass over the service. It keeps `make test` short.
THOROUGH = bool(os.environ.get("AIROPT_TEST_THOROUGH"))
thorough = pytest.mark.skipif(not THOROUGH, reason="slow; AIROPT_TEST_THOROUGH=1 runs it")


def tool(name):
    """The program's path. Without it the test skips, except in CI, which must have them all."""
    if found := shutil.which(name, path=PATH):
        return found
    return missing(name)


def run(name, *arguments, cwd=ROOT, env=None, status=0):
    """What the program printed; on a failure that was expected, its complaint."""
    done = subprocess.run(
        [tool(name), *map(str, arguments)],
        cwd=cwd,
        env={**os.environ, **(env or {}), "PATH": PATH},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done.stderr if status else done.stdout
