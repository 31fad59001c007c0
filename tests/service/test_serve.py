import re
import signal
import socket

import pytest

from tests.service.requests import slow, trivial
from tests.service.stack import Client, Process, environment, eventually, is_gone


@pytest.fixture
def serve(tmp_path):
    started = []

    def start(*arguments, preload=False):
        log_file, env = (
            tmp_path / f"serve-{len(started)}.log",
            environment(preload=preload, threads=1),
        )
        started.append(Process(["serve", "--port=0", *arguments], log_file, env))
        return started[-1]

    yield start
    for each in started:
        each.end()


def client_of(launcher):
    found = eventually(lambda: re.search(r"ready at (\S+)", launcher.log_file.read_text()))
    assert found[1].startswith("http://127.0.0.1:")
    return Client(found[1])


def refusal_of(launcher):
    assert launcher.end(patience_seconds=100) == 2
    [line] = launcher.log_file.read_text().splitlines()
    return line


def test_jobs_outlive_kill_9_of_everything_and_nothing_is_left_running(serve, tmp_path):
    data_dir = tmp_path / ("a long name; with % and spaces " * 5)
    first = serve("--data-dir", data_dir)
    http = client_of(first)
    done = http.ended(http.submit(trivial()))
    assert "Another `airopt serve` is using" in refusal_of(serve("--data-dir", data_dir))
    running = http.submit(slow(seconds=4))
    http.with_plan(running)
    waiting, family = http.submit(trivial()), first.family()
    first.end()
    eventually(lambda: all(map(is_gone, family)))

    second = serve("--data-dir", data_dir)
    http = client_of(second)
    assert http.job(done["id"]) == done
    jobs = [http.ended(job_id) for job_id in (running, waiting)]
    assert [(job["state"], job["attempts"]) for job in jobs] == [("completed", 2), ("completed", 1)]
    assert http.metric("airopt_jobs_finished_total") == 3

    for child in second.family()[0].children():
        child.kill()
    eventually(lambda: http.get("/readyz").is_success)
    job_id = http.submit(trivial())
    eventually(lambda: http.job(job_id)["attempts"])

    family = second.family()
    second.process.send_signal(signal.SIGINT)
    assert second.end(patience_seconds=100) == 0
    assert all(map(is_gone, family))


def test_with_a_url_it_starts_no_server_and_loads_solvers_before_any_job(serve, stack, tmp_path):
    unused = tmp_path / "unused"
    launcher = serve("--redis-url", stack.settings["redis_url"], "--data-dir", unused, preload=True)
    http = client_of(launcher)
    [solver] = [p for p in launcher.family() if "airopt_workers.solver.child" in p.cmdline()]
    eventually(lambda: any("numba" in each.path for each in solver.memory_maps()))
    assert stack.redis.exists(f"airopt:job:{http.submit(trivial())}")
    assert not unused.exists()


def test_a_port_in_use_is_one_clear_line(serve, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        line = refusal_of(serve("--port", port, "--data-dir", tmp_path))
    assert line == f"error: 127.0.0.1:{port} is already in use. Choose another --port."
