"""What the service adds to a solve, against baselines from the same run, on loopback.

python -m benchmarks.service.latency [--data FOLDER]
"""

import argparse
import json
import selectors
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from airopt_workers.processes import Tethered
from benchmarks.case import public_case
from benchmarks.gate.pudong import one_flight_late
from benchmarks.service import empty_route
from benchmarks.service.results import report
from tests.service.requests import large, slow, trivial
from tests.service.stack import Stack

CONNECTIONS = 16
REPLANS = 40
IMPORT = (
    "import time; started = time.perf_counter(); from ortools.sat.python import cp_model; "
    "print(time.perf_counter() - started)"
)


def timed(action):
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def import_seconds():
    """The import alone, without the interpreter's own start."""
    return float(subprocess.check_output([sys.executable, "-c", IMPORT]))


def solve_trivial(http):
    job_id = http.submit(trivial())
    http.ended(job_id)
    assert http.solution(job_id)["status"] == "optimal"


def solved(http, body):
    """The seconds from the POST until the solution has arrived, and the solution."""
    started = time.perf_counter()
    job_id = http.post("/v1/gate/jobs", content=body).raise_for_status().json()["id"]
    http.ended(job_id)
    answer = http.get(f"/v1/jobs/{job_id}/solution")
    return time.perf_counter() - started, answer.raise_for_status().json()


def replan_rows(http, data):
    """Each replan delays another flight. Those that move no flight are quicker, so stand apart."""
    day = public_case("gate-pudong")(0, data)
    plan = solved(http, json.dumps(day))[1]["plan"]
    seconds = {False: [], True: []}
    for seed in range(REPLANS):
        taken, solution = solved(http, json.dumps(one_flight_late(day, plan, seed)))
        assert solution["status"] == "optimal"
        seconds[solution["objectives"][1]["value"] > 0].append(taken)
        time.sleep(0.1)  # the solver process frees its memory between jobs
    return [
        (
            f"One delayed flight at Pudong, POST to solution: {words}",
            f"{median(own) * 1000:.0f} ms (median of {len(own)}; slowest {max(own) * 1000:.0f})",
            "",
            "under 100 ms",
            median(own) < 0.1,
        )
        for words, own in (("none moves", seconds[False]), ("some move", seconds[True]))
    ]


def calls_a_second(port, path, seconds=1.0):
    """Bare sockets, each with one call in flight, so that the client is not what is measured."""
    call, answered = f"GET {path} HTTP/1.1\r\nHost: bench\r\n\r\n".encode(), 0
    connections = [socket.create_connection(("127.0.0.1", port)) for _ in range(CONNECTIONS)]
    with selectors.DefaultSelector() as selector:
        for connection in connections:
            selector.register(connection, selectors.EVENT_READ, bytearray())
            connection.sendall(call)
        started = time.perf_counter()
        while (elapsed := time.perf_counter() - started) < seconds:
            for key, _ in selector.select(0.1):
                key.data.extend(key.fileobj.recv(65536))
                if _is_whole_reply(key.data):
                    key.data.clear()
                    key.fileobj.sendall(call)
                    answered += 1
    for connection in connections:
        connection.close()
    return answered / elapsed


def _is_whole_reply(received):
    head, separator, body = received.partition(b"\r\n\r\n")
    if not separator:
        return False
    assert head.startswith(b"HTTP/1.1 200"), head
    return len(body) >= int(head.partition(b"content-length:")[2].split()[0])


def poll_rates(stack, job_id):
    """Medians of rounds that take turns, so that both sides meet the same machine."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        command = [sys.executable, empty_route.__file__, str(listener.fileno())]
        baseline = Tethered([*command, stack.settings["redis_url"]], pass_fds=[listener.fileno()])
        ours = (stack.port, f"/v1/jobs/{job_id}")
        theirs = (listener.getsockname()[1], "/")
        try:
            while not calls_a_second(*theirs):
                assert baseline.alive
            rounds = [(calls_a_second(*ours), calls_a_second(*theirs)) for _ in range(5)]
        finally:
            baseline.end()
    return [median(side) for side in zip(*rounds, strict=True)]


def cancel_seconds(http):
    job_id = http.submit(slow())
    http.with_plan(job_id)
    return timed(lambda: http.cancel(job_id))


def longest_poll_beside_large_checks(http, job_id):
    body, polls = json.dumps(large(20_000)).encode(), []
    with ThreadPoolExecutor() as threads:
        checks = [threads.submit(http.post, "/v1/gate/check", content=body) for _ in range(4)]
        while not all(each.done() for each in checks):
            polls.append(timed(lambda: http.job(job_id)))
    assert all(each.result().is_success for each in checks)
    return max(polls)


def measure(data=None):
    """Rows of (what, airopt's figure, the baseline's, the target, whether it is met)."""
    with TemporaryDirectory() as folder, Stack(folder, threads="") as stack:
        stack.start_api()
        stack.start_worker()
        http = stack.http
        job_id = http.ended(http.submit(trivial()))["id"]
        rounds = [
            (median(timed(lambda: solve_trivial(http)) for _ in range(10)), import_seconds())
            for _ in range(5)
        ]
        job, importing = (median(side) for side in zip(*rounds, strict=True))
        replans = replan_rows(http, data) if data else []
        polls, empty = poll_rates(stack, job_id)
        cancel = max(cancel_seconds(http) for _ in range(3))
        stall = longest_poll_beside_large_checks(http, job_id)
    return [
        (
            "Trivial job, POST to solution",
            f"{job * 1000:.0f} ms",
            f"{job / importing:.3f} of CP-SAT's import ({importing * 1000:.0f} ms)",
            "under 0.25",
            job < importing / 4,
        ),
        *replans,
        (
            "Status polls",
            f"{polls:,.0f} a second",
            f"{polls / empty:.2f} of an empty route with one Redis call ({empty:,.0f})",
            "at least 0.5",
            polls >= empty / 2,
        ),
        ("Cancel, slowest of 3", f"{cancel * 1000:.0f} ms", "", "under 1 s", cancel < 1),
        (
            "Slowest poll beside 4 large checks",
            f"{stall * 1000:.0f} ms",
            "",
            "under 0.25 s",
            stall < 0.25,
        ),
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="the folder of public data, for the replans")
    sys.exit(report(measure(parser.parse_args().data)))
