"""How long an urgent replan, and another tenant's job, wait on one busy worker. Loopback only.

python -m benchmarks.service.urgency
"""

import sys
import time
from datetime import datetime
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.service.results import report
from tests.service.requests import slow, trivial
from tests.service.stack import Client, Stack, eventually

ROUNDS = 10
BACKLOG = 1000


def moment(job, name):
    return datetime.fromisoformat(job[name]).timestamp()


def urgent_waits(http):
    """From before the POST to the replan's start, and to its end."""
    day = http.ended(http.submit(trivial()))["id"]
    long, waits = [http.submit(slow()) for _ in range(2)], []
    for round_ in range(ROUNDS):
        eventually(lambda: http.job(long[0])["state"] == "running")
        http.with_plan(long[0])
        time.sleep(0.5 + round_ / 37)  # at a different point of the worker's own beat each time
        sent = time.time()
        job = http.ended(http.post(f"/v1/jobs/{day}/replan?priority=urgent", json=[]).json()["id"])
        waits.append((moment(job, "started_at") - sent, moment(job, "finished_at") - sent))
    assert http.job(long[0], details=True)["interruptions"] == ROUNDS
    for job_id in reversed(long):
        http.cancel(job_id)
    return zip(*waits, strict=True)


def jobs_waited_for(stack, a, b):
    """For each of B's jobs, how many of A's ran while it waited."""
    blocker = a.submit(slow())
    for _ in range(BACKLOG - 1):
        a.submit(slow(seconds=0.1))
    a.cancel(blocker)
    own = []
    for round_ in range(ROUNDS):
        time.sleep(0.2 + round_ / 37)
        own.append(b.ended(b.submit(trivial())))
    ran = [job for state in ("running", "completed") for job in jobs_in(a, state)]
    assert stack.http.metric("airopt_queue_depth") > BACKLOG / 2
    return [
        sum(
            moment(each, "started_at") < moment(job, "started_at")
            and (not each["finished_at"] or moment(each, "finished_at") > moment(job, "created_at"))
            for each in ran
        )
        for job in own
    ]


def jobs_in(http, state):
    return http.get("/v1/jobs", params={"state": state, "limit": 200}).json()["jobs"]


def main():
    with TemporaryDirectory() as folder, Stack(folder, threads="", api_keys="a:a,b:b") as stack:
        stack.start_api()
        stack.start_worker()
        a, b = Client(stack.url, "a"), Client(stack.url, "b")
        starts, ends = urgent_waits(a)
        ahead = max(jobs_waited_for(stack, a, b))
    start = f"{median(starts):.2f} s, at worst {max(starts):.2f} s; solved by {max(ends):.2f} s"
    return report(
        [
            ("Urgent replan behind two long jobs starts", start, "", "under 1 s", max(starts) < 1),
            (f"Jobs of A's {BACKLOG:,} that B's waits for", str(ahead), "", "1", ahead <= 1),
        ]
    )


if __name__ == "__main__":
    sys.exit(main())
