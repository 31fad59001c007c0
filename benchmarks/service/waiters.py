"""Thousands of long polls and event streams at once, and status polls beside them. Loopback only.

python -m benchmarks.service.waiters [--calls 5000]
"""

import argparse
import socket
import sys
import time
from collections import Counter
from contextlib import ExitStack
from tempfile import TemporaryDirectory

import psutil

from airopt_service.waiting import raise_file_limit
from benchmarks.service.latency import poll_rates
from benchmarks.service.results import report
from tests.service.requests import trivial
from tests.service.stack import Stack

JOBS = 1000


def open_call(port, route):
    connection = socket.create_connection(("127.0.0.1", port), timeout=90)
    connection.sendall(f"GET /v1/jobs/{route} HTTP/1.1\r\nConnection: close\r\n\r\n".encode())
    return connection


def outcome(connection):
    with connection.makefile("rb") as stream:
        answer = stream.read()
    return int(answer[9:12]), b'"state":"cancelled"' in answer


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--calls", type=int, default=5000)
    calls = parser.parse_args().calls
    raise_file_limit()
    with TemporaryDirectory() as folder, Stack(folder) as stack, ExitStack() as exits:
        api, http = stack.start_api(), stack.http
        jobs = [http.submit(trivial()) for _ in range(min(JOBS, calls))]
        routes = (jobs[n % len(jobs)] + ("?wait=60", "/events")[n % 2] for n in range(calls))
        started = time.monotonic()
        held = [exits.enter_context(open_call(stack.port, route)) for route in routes]
        http.job(jobs[0], wait=1)
        polls, empty = poll_rates(stack, jobs[0])
        memory = psutil.Process(api.pid).memory_info().rss / 2**20
        connections = len(stack.redis.client_list())
        for job_id in jobs:
            http.cancel(job_id)
        assert time.monotonic() - started < 60, "the long polls have timed out"
        outcomes = Counter(map(outcome, held))
    served = outcomes[200, True]
    return report(
        [
            (
                f"{calls:,} long polls and event streams on {len(jobs):,} jobs",
                f"{served:,} told of the end; {memory:.0f} MB, {connections} Redis connections",
                *("", "all", served == calls),
            ),
            (
                "Status polls beside them",
                f"{polls:,.0f} a second",
                f"{polls / empty:.2f} of an empty route with one Redis call ({empty:,.0f})",
                *("at least 0.5", polls >= empty / 2),
            ),
        ]
    )


if __name__ == "__main__":
    sys.exit(main())
