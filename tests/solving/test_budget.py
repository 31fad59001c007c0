import math
import threading

import pytest

from airopt.solving.budget import Budget, _cpu_quota, available_cores


def test_a_part_is_cancelled_with_its_whole():
    stop = threading.Event()
    part = Budget(10**6, stop).part(0.5, at_most=10**4)
    assert 9000 < part.remaining <= 10**4
    stop.set()
    assert part.expired


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({"cpu.max": "150000 100000\n"}, 1.5),
        ({"cpu.max": "max 100000\n"}, math.inf),
        ({"cpu/cpu.cfs_quota_us": "300000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 3),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, math.inf),
    ],
)
def test_a_containers_quota_is_read_in_both_cgroup_versions(tmp_path, files, cores):
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert _cpu_quota(tmp_path) == cores


def test_the_threads_setting_overrides_the_machine(monkeypatch):
    monkeypatch.setenv("AIROPT_THREADS", "13")
    assert available_cores() == 13
