"""Many jobs of every kind from many clients, while workers are killed at random. Loopback only.

python -m benchmarks.service.soak [--jobs 1000] [--clients 20] [--seed 0] [--kinds gate,crew]
    [--failover]

One worker is spared, so that a leak in it or in its solver would show. Some jobs are
urgent, and a receiver refuses some webhooks. With --failover the store is a primary, a replica and
three sentinels, and the primary is killed half way.
"""

import argparse
import json
import random
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack
from datetime import datetime
from statistics import median
from tempfile import TemporaryDirectory

import psutil

import airopt
from airopt.problems.catalog import KINDS
from airopt.solving.runner import load_solver
from airopt_workers.store.layout import ENDED_CHANNEL
from tests.service.receiver import SECRET, Receiver
from tests.service.replicas import primary_and_replica, sentinels_of
from tests.service.stack import Client, Stack, eventually

URGENT_SHARE = REFUSED_SHARE = 0.1
CANCELLED_SHARE = 0.05
JOBS_PER_KILL = 50
FLAT_GROWTH = 0.1


def answer_of(http, method, route, deadline, **options):
    """As a client should: it waits out a 503."""
    while (answer := http.request(method, route, **options)).status_code == 503:
        assert time.monotonic() < deadline, answer.text
        time.sleep(0.2)
    return answer


def run_job(http, examples, seed, deadline):
    """Submits one job and follows it. Returns its id, and the job as it ended or None if lost."""
    chance = random.Random(seed)
    kind, request = chance.choice(examples)
    options = {"time_limit_seconds": chance.choice([0.05, 0.1, 0.3]), "seed": chance.randrange(99)}
    priority = "urgent" if chance.random() < URGENT_SHARE else chance.choice(["low", "normal"])
    sent = {"json": request | {"options": options}, "headers": {"Idempotency-Key": seed}}
    accepted = answer_of(http, "POST", f"/v1/{kind}/jobs?priority={priority}", deadline, **sent)
    job_id = accepted.raise_for_status().json()["id"]
    route = f"/v1/jobs/{job_id}"
    if chance.random() < CANCELLED_SHARE:
        answer_of(http, "POST", f"{route}/cancel", deadline)
    while time.monotonic() < deadline:
        answer = answer_of(http, "GET", f"{route}?wait=5&details=true", deadline)
        if answer.status_code == 404:
            break
        if (job := answer.json())["finished_at"]:
            if job["state"] == "completed":
                assert answer_of(http, "GET", f"{route}/solution", deadline).json()["stop_reason"]
            return job_id, job
    return job_id, None


class Failover:
    def __init__(self, exits, folder):
        self._primary, self.replica = primary_and_replica(exits, folder)
        self.url = sentinels_of(exits, folder, self._primary)
        self.replicated, self.killed_at = None, None

    def kill_primary(self):
        self._primary.end()
        self.killed_at = time.time()
        found = self.replica.client.zrange("airopt:index:default:*:*", 0, -1)
        self.replicated = {each.decode() for each in found}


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


def soak(stack, arguments, failover):
    examples = [(kind, airopt.example(kind)) for kind in arguments.kinds.split(",")]
    apis = [stack.start_api(), stack.start_api(replica=True)]
    spared, *victims = (stack.start_worker() for _ in range(3))
    clients = [Client(apis[number % 2].url) for number in range(arguments.clients)]
    chance, deadline = random.Random(arguments.seed), time.monotonic() + arguments.max_seconds
    kill_points = sorted(chance.sample(range(arguments.jobs), arguments.jobs // JOBS_PER_KILL))
    samples, killed_at = [], {}
    with ThreadPoolExecutor(arguments.clients) as threads:
        jobs = [
            threads.submit(
                run_job, clients[n % len(clients)], examples, f"{arguments.seed}/{n}", deadline
            )
            for n in range(arguments.jobs)
        ]
        while waiting := wait(jobs, timeout=1).not_done:
            if len(waiting) < 0.8 * len(jobs):  # every solver has been loaded by now
                samples.append(memory_mb(apis, spared))
            if failover and not failover.killed_at and len(waiting) < len(jobs) / 2:
                failover.kill_primary()
            if kill_points and len(jobs) - len(waiting) >= kill_points[0]:
                del kill_points[0]
                slot = chance.randrange(len(victims))
                victims[slot].end()
                killed_at[victims[slot].pid] = time.time()
                victims[slot] = stack.start_worker()
    return dict(each.result() for each in jobs), samples, killed_at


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
    parser.add_argument("--kinds", default=",".join(KINDS))
    parser.add_argument("--failover", action="store_true")
    arguments, chance = parser.parse_args(), random.Random()
    for kind in arguments.kinds.split(","):
        load_solver(KINDS[kind])
    with TemporaryDirectory() as folder, ExitStack() as exits:
        refusing = Receiver(lambda _: 500 if chance.random() < REFUSED_SHARE else 204)
        receiver = exits.enter_context(refusing)
        settings = {"webhooks": json.dumps({"default": {"url": receiver.url, "secret": SECRET}})}
        if failover := arguments.failover and Failover(exits, folder):
            settings["redis_url"] = failover.url
        stack = exits.enter_context(Stack(folder, **settings))
        subscription, started = stack.redis.pubsub(), time.monotonic()
        subscription.subscribe(ENDED_CHANNEL)
        jobs, samples, killed_at = soak(stack, arguments, failover)
        seconds, ended = time.monotonic() - started, [job for job in jobs.values() if job]
        eventually(lambda: stack.http.metric("airopt_webhooks_pending") == 0)
        counted = stack.http.metric("airopt_jobs_finished_total")
        # A failover cuts the subscription, so there the store's own count must do.
        twice = max(counted - len(ended), sum(n > 1 for n in endings_heard(subscription).values()))
        recovery = longest_recovery_seconds(stack, killed_at)
    lost = {job_id for job_id, job in jobs.items() if not job}
    print(f"{len(jobs)} jobs from {arguments.clients} clients in {seconds:.0f} s")
    print(f"workers killed: {len(killed_at)}")
    print("states:", dict(Counter(job["state"] for job in ended)))
    print("attempts:", dict(sorted(Counter(job["attempts"] for job in ended).items())))
    print("interruptions:", sum(job["interruptions"] for job in ended))
    if failover:
        moments = (datetime.fromisoformat(job["finished_at"]).timestamp() for job in ended)
        pause = min(each for each in moments if each > failover.killed_at) - failover.killed_at
        print(f"primary killed with {len(failover.replicated)} jobs on the replica")
        print(f"first job to end after it: {pause:.1f} s later")
        print(f"accepted, but never replicated: {len(lost - failover.replicated)}")
        lost &= failover.replicated
    print(f"lost: {len(lost)}; finished twice: {twice:.0f}; counted: {counted:.0f}")
    taken = Counter(event["data"]["id"] for _, event, status in receiver.calls if status == 204)
    untold = sum(job["id"] not in taken for job in ended)
    print(
        f"webhooks: {len(receiver.calls)} tries, {untold} jobs untold, "
        f"{taken.total() - len(taken)} told twice"
    )
    print(f"longest time from a kill to its job's next attempt: {recovery:.1f} s")
    errors = Counter((job["kind"], job["error"]) for job in ended if job["error"])
    for (kind, error), times in errors.items():
        print(f"failed {times} times: {kind}: {error}")
    flat = report_memory(samples)
    return 0 if len(ended) == counted and flat and not (lost or twice or untold or errors) else 1


if __name__ == "__main__":
    sys.exit(main())
