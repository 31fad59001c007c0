"""Many jobs of every kind from many clients, while workers are killed at random. Loopback only.

python -m benchmarks.service.soak [--jobs 1000] [--clients 20] [--seed 0]

One worker is spared, so that a leak in it or in its solver would show.
"""

import argparse
import random
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor, wait
from datetime import datetime
from statistics import median
from tempfile import TemporaryDirectory

import psutil

import airopt
from airopt.problems.catalog import KINDS
from airopt.solving.runner import load_solver
from airopt_workers.store.layout import ENDED_CHANNEL
from tests.service.stack import Client, Stack

EXAMPLES = [(kind.name, airopt.example(kind)) for kind in KINDS.values()]
CANCELLED_SHARE = 0.05
JOBS_PER_KILL = 50
FLAT_GROWTH = 0.1


def run_job(http, seed, deadline):
    """Submits one job and follows it. Returns the job as it ended, or None if it was lost."""
    chance = random.Random(seed)
    kind, request = chance.choice(EXAMPLES)
    options = {"time_limit_seconds": chance.choice([0.05, 0.1, 0.3]), "seed": chance.randrange(99)}
    job_id = http.submit(request | {"options": options}, kind)
    if chance.random() < CANCELLED_SHARE:
        http.cancel(job_id)
    while time.monotonic() < deadline:
        if (job := http.job(job_id, wait=5)).get("finished_at"):
            if job["state"] == "completed":
                assert http.solution(job_id)["stop_reason"]
            return job
    return None


def memory_mb(apis, spared):
    worker, *children = spared.family()
    solvers = [each for each in children if "airopt_workers.solver.child" in each.cmdline()]
    groups = {
        "API": [psutil.Process(each.pid) for each in apis],
        "worker": [worker],
        "solver": solvers,
    }
    return {
        name: max(each.memory_info().rss for each in group) / 2**20
        for name, group in groups.items()
    }


def soak(stack, arguments):
    apis = [stack.start_api(), stack.start_api(replica=True)]
    spared, *victims = (stack.start_worker() for _ in range(3))
    clients = [Client(apis[number % 2].url) for number in range(arguments.clients)]
    chance, deadline = random.Random(arguments.seed), time.monotonic() + arguments.max_seconds
    kill_points = sorted(chance.sample(range(arguments.jobs), arguments.jobs // JOBS_PER_KILL))
    samples, killed_at = [], {}
    with ThreadPoolExecutor(arguments.clients) as threads:
        jobs = [
            threads.submit(run_job, clients[n % len(clients)], f"{arguments.seed}/{n}", deadline)
            for n in range(arguments.jobs)
        ]
        while waiting := wait(jobs, timeout=1).not_done:
            if len(waiting) < 0.8 * len(jobs):  # every solver has been loaded by now
                samples.append(memory_mb(apis, spared))
            if kill_points and len(jobs) - len(waiting) >= kill_points[0]:
                del kill_points[0]
                slot = chance.randrange(len(victims))
                victims[slot].end()
                killed_at[victims[slot].pid] = time.time()
                victims[slot] = stack.start_worker()
    return [each.result() for each in jobs], samples, killed_at


def endings_heard(subscription):
    notices = iter(lambda: subscription.get_message(timeout=1), None)
    return Counter(each["data"] for each in notices if each["type"] == "message")


def longest_recovery_seconds(stack, killed_at):
    """From a worker's death to the next attempt at the job that it held."""
    holders, waits = {}, []
    for entry in sorted(stack.events("job started"), key=lambda each: each["time"]):
        if died := killed_at.get(holders.get(entry["job_id"])):
            waits.append(datetime.fromisoformat(entry["time"]).timestamp() - died)
        holders[entry["job_id"]] = int(entry["worker"].split("-")[-2])  # host-pid-suffix
    return max(waits, default=0)


def report_memory(samples):
    """Whether the last quarter of the run used about as much as the first."""
    quarter, flat = max(1, len(samples) // 4), True
    for name in samples[0]:
        early = median(each[name] for each in samples[:quarter])
        late = median(each[name] for each in samples[-quarter:])
        print(f"memory of the {name}: {early:.0f} MB early, {late:.0f} MB late")
        flat &= late <= early * (1 + FLAT_GROWTH)
    return flat


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in {"jobs": 1000, "clients": 20, "seed": 0, "max-seconds": 1200}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    arguments = parser.parse_args()
    for kind in KINDS.values():
        load_solver(kind)
    with TemporaryDirectory() as folder, Stack(folder) as stack:
        subscription, started = stack.redis.pubsub(), time.monotonic()
        subscription.subscribe(ENDED_CHANNEL)
        jobs, samples, killed_at = soak(stack, arguments)
        seconds, ended = time.monotonic() - started, [job for job in jobs if job]
        twice = sum(times > 1 for times in endings_heard(subscription).values())
        counted = stack.http.metric("airopt_jobs_finished_total")
        recovery = longest_recovery_seconds(stack, killed_at)
    print(f"{len(jobs)} jobs from {arguments.clients} clients in {seconds:.0f} s")
    print(f"workers killed: {len(killed_at)}")
    print("states:", dict(Counter(job["state"] for job in ended)))
    print("attempts:", dict(sorted(Counter(job["attempts"] for job in ended).items())))
    print(f"lost: {len(jobs) - len(ended)}; finished twice: {twice}; counted: {counted:.0f}")
    print(f"longest time from a kill to its job's next attempt: {recovery:.1f} s")
    errors = Counter((job["kind"], job["error"]) for job in ended if job["error"])
    for (kind, error), times in errors.items():
        print(f"failed {times} times: {kind}: {error}")
    flat = report_memory(samples)
    return 0 if len(ended) == counted == len(jobs) and flat and not twice and not errors else 1


if __name__ == "__main__":
    sys.exit(main())
