import logging
import subprocess
import sys

import psutil
import pytest

from airopt_workers.logs import TextFormatter
from airopt_workers.solver.process import default_memory_limit_mb
from tests.service.stack import eventually, is_gone


@pytest.mark.parametrize("platform", [sys.platform, "without-prctl"])
def test_a_child_dies_with_a_parent_that_is_killed(platform):
    parent_code = (
        "import sys; from airopt_workers.processes import Tethered; "
        f"sys.platform = {platform!r}; child = Tethered(['sleep', '600']); "
        "print(child.pid, flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", parent_code], **pipes) as parent:
        child = psutil.Process(int(parent.stdout.readline()))
        assert not is_gone(child)
        parent.kill()
    eventually(lambda: is_gone(child))


def test_the_memory_cap_stays_below_the_containers(tmp_path):
    (tmp_path / "memory.max").write_text(f"{1000 * 2**20}\n")
    assert default_memory_limit_mb(tmp_path) == 850
    (tmp_path / "memory.max").write_text("max\n")
    assert default_memory_limit_mb(tmp_path) == int(0.85 * psutil.virtual_memory().total / 2**20)


def test_a_text_log_line_cannot_be_forged_or_steer_the_terminal():
    record = logging.makeLogRecord({"msg": "job failed", "reason": "F1\n12:00 \x1b[2J", "name": ""})
    assert TextFormatter().format(record).endswith(r"job failed reason=F1\n12:00 \x1b[2J")
