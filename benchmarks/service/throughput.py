"""How many workers one store keeps busy. The solver is a stand-in that sleeps. Loopback only.

python -m benchmarks.service.throughput [--jobs 10000] [--workers 50] [--seconds 8]

The workers, Celery and the store are real. First each job sleeps for a second, and then not at all.
"""

import argparse
import asyncio
import json
import multiprocessing
import os
import sys
import time
from tempfile import TemporaryDirectory

import psutil

from airopt.documents.solution import SolverInfo
from airopt.problems.catalog import KINDS
from airopt_workers.broker import Broker
from airopt_workers.processes import die_with_parent
from airopt_workers.settings import WorkerSettings
from airopt_workers.solver.messages import Result, Solve, Started
from airopt_workers.store.connection import connect_async
from airopt_workers.store.jobs import JobStore, Submission
from airopt_workers.store.scripts import Scripts
from airopt_workers.worker import Worker
from benchmarks.service.results import report
from tests.service.requests import trivial
from tests.service.stack import Stack, eventually

TENANTS = 10
JOB_SECONDS = 1.0


class SleepingSolver:
    """In place of `SolverProcess`. `slept` adds up the time for which it stood for a solve."""

    alive, pid, memory_mb, cpu_seconds = True, 0, 0, 0

    def __init__(self, job_seconds, slept):
        info = SolverInfo(method="sleep", seconds=0, version="")
        solution = KINDS["gate"].solution_model(kind="gate", status="no_solution", solver=info)
        self._result = Result.of(solution, last=True)
        self._job_seconds, self._slept, self._due = job_seconds, slept, []

    def send(self, order):
        if isinstance(order, Solve):
            self._left = self._job_seconds.value
            self._due = [(0, Started()), (time.monotonic() + self._job_seconds.value, self._result)]

    def receive(self, seconds):
        wait = self._due[0][0] - time.monotonic()
        time.sleep(max(0, min(wait, seconds)))
        if not (over := wait <= seconds) or isinstance(self._due[0][1], Result):
            left = 0 if over else wait - seconds
            self._slept.value += self._left - left
            self._left = left
        return self._due.pop(0)[1] if over else None

    def kill(self):
        return 0


def work(settings, job_seconds, parent, slept):
    die_with_parent(parent)
    Worker(settings, lambda: SleepingSolver(job_seconds, slept)).run()


async def fill(settings, count):
    client, broker = connect_async(settings), Broker(settings)
    store, body = JobStore(Scripts(client), 3600, count), json.dumps(trivial()).encode()
    for first in range(0, count, 100):
        numbers = range(first, min(first + 100, count))
        batch = (store.submit(Submission(f"t{n % TENANTS}", "gate", body, 30)) for n in numbers)
        for _, job in await asyncio.gather(*batch):
            broker.send(job.id)
    await client.aclose()
    broker.app.close()


def watch(stack, seconds, least_waiting):
    """Jobs a second, and the store's CPU seconds for each."""

    def reading():
        ended = int(stack.redis.hget("airopt:counters", "finished gate no_solution") or 0)
        return time.monotonic(), ended, sum(server.cpu_times()[:2])

    server = psutil.Process(stack.redis_server.pid)
    before = reading()
    while time.monotonic() < before[0] + seconds:
        if stack.redis.zcard("airopt:waiting:normal") < least_waiting:
            break
        time.sleep(0.1)
    elapsed, jobs, cpu = (after - then for after, then in zip(reading(), before, strict=True))
    return jobs / elapsed, cpu / jobs


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in {"jobs": 10_000, "workers": 50, "seconds": 8}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    given, forks = parser.parse_args(), multiprocessing.get_context("fork")
    with TemporaryDirectory() as folder, Stack(folder) as stack:
        settings = WorkerSettings(redis_url=stack.settings["redis_url"], preload=False)
        cpu_before = sum(psutil.Process(stack.redis_server.pid).cpu_times()[:2])
        asyncio.run(fill(settings, given.jobs))
        storing = (
            sum(psutil.Process(stack.redis_server.pid).cpu_times()[:2]) - cpu_before
        ) / given.jobs
        job_seconds = forks.Value("d", JOB_SECONDS, lock=False)
        arguments = (settings, job_seconds, os.getpid())
        slept = [forks.Value("d", 0, lock=False) for _ in range(given.workers)]
        workers = [forks.Process(target=work, args=(*arguments, each)) for each in slept]
        try:
            for each in workers:
                each.start()
            eventually(lambda: stack.redis.zcard("airopt:leases") == given.workers)
            time.sleep(JOB_SECONDS)
            before, began = sum(each.value for each in slept), time.monotonic()
            time.sleep(given.seconds)
            busy = (sum(each.value for each in slept) - before) / (time.monotonic() - began)
            job_seconds.value = 0
            time.sleep(JOB_SECONDS)
            most, cpu = watch(stack, given.seconds, given.jobs / 10)
        finally:
            for each in workers:
                each.kill()
    busy /= given.workers
    return report(
        [
            (
                f"{given.workers} workers on {given.jobs:,} jobs of {JOB_SECONDS:g} s",
                *(f"{busy:.1%} busy", "", "95%", busy >= 0.95),
            ),
            (
                "Jobs that take no time",
                f"{most:,.0f} a second",
                f"store's CPU: {storing * 1000:.2f} ms to accept, {cpu * 1000:.2f} ms to run",
                *("", True),
            ),
        ]
    )


if __name__ == "__main__":
    sys.exit(main())
