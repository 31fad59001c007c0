"""One tenant's submissions, while another sends the worst bodies that fit. Loopback only.

python -m benchmarks.service.neighbours [--seconds 4] [--only WORD]
"""

import argparse
import asyncio
import gzip
import json
import multiprocessing
import sys
import time
import uuid
from collections import Counter
from contextlib import suppress
from statistics import median, quantiles
from tempfile import TemporaryDirectory

import psutil

from airopt.problems.hub_network.generate import random_network
from benchmarks.service.results import report
from tests.service.requests import large, trivial
from tests.service.stack import Client, Stack

LARGEST = 32 * 2**20 - 1000
CHECK = "/v1/gate/check"


def plan_of(row, count):
    problem = json.dumps(trivial()["problem"]).encode()
    return b'{"problem":%s,"plan":{"assignments":[%s]}}' % (problem, b",".join([row] * count))


def unknown_gates():
    request = large(100)
    request["problem"]["gates"] = [{"id": str(uuid.uuid4())} for _ in range(1000)]
    for flight in request["problem"]["flights"]:
        flight["fixed_gate"] = str(uuid.uuid4())
    return json.dumps(request).encode()


def many_hubs():
    return json.dumps({"problem": random_network(1000, hubs=5)["problem"]}).encode()


def incompressible():
    request = large(15_000)
    for flight in request["problem"]["flights"]:
        flight["id"] = "".join(uuid.uuid4().hex for _ in range(6))
    return json.dumps(request).encode()


# The route, what makes the body, whether it is sent packed, and how many are sent at once.
FLOODS = {
    "a million empty rows": (CHECK, lambda: plan_of(b"{}", 10**6), False, 8),
    "32 MiB of empty rows": (CHECK, lambda: plan_of(b"{}", LARGEST // 3), False, 60),
    "32 MiB of short strings, packed": (CHECK, lambda: plan_of(b'"ab"', LARGEST // 5), True, 60),
    "32 MiB of valid rows, packed": (
        *(CHECK, lambda: plan_of(b'{"flight":"F1","gate":"A1"}', LARGEST // 28)),
        *(True, 60),
    ),
    "100 unknown gates among 1,000": ("/v1/gate/jobs", unknown_gates, False, 8),
    "a valid network of 1,000 nodes": ("/v1/hub-network/check", many_hubs, False, 8),
    "valid jobs of 4 MB": ("/v1/gate/jobs", incompressible, False, 8),
}


def flood(port, name, started, stop, outcomes):
    route, make, packed, callers = FLOODS[name]
    body, answers = gzip.compress(make(), 1) if packed else make(), Counter()
    head = f"POST {route} HTTP/1.1\r\nX-API-Key: a\r\nContent-Length: {len(body)}\r\n"
    head += "Content-Encoding: gzip\r\n" * packed + "Connection: close\r\n\r\n"

    async def caller():
        while not stop.is_set():
            reader, writer = await asyncio.open_connection("127.0.0.1", port)
            writer.write(head.encode())
            for start in range(0, len(body), 2**20):
                writer.write(body[start : start + 2**20])
                await writer.drain()
            answers[int((await reader.read())[9:12])] += 1
            writer.close()

    async def all_callers():
        tasks = [asyncio.create_task(caller()) for _ in range(callers)]
        started.set()
        while not (stop.is_set() and answers):
            await asyncio.sleep(0.05)
        outcomes.put(dict(answers))
        for task in tasks:
            task.cancel()

    asyncio.run(all_callers())


def memory_mb(api):
    """Resident sizes added up, which counts the pages that the processes share many times."""
    total = 0
    for each in api.family():
        with suppress(psutil.Error):
            total += each.memory_info().rss
    return total / 2**20


def submissions(http, api, seconds):
    times, peak, deadline = [], 0, time.monotonic() + seconds
    while time.monotonic() < deadline:
        started = time.perf_counter()
        http.submit(trivial())
        times.append(time.perf_counter() - started)
        peak = max(peak, memory_mb(api))
        time.sleep(0.02)
    return median(times), quantiles(times, n=20)[-1], peak


def measure(name, seconds):
    """A service for each flood, so that none meets what is left of the last."""
    with TemporaryDirectory() as folder, Stack(folder, api_keys="a:a,b:b") as stack:
        api, http = stack.start_api(), Client(stack.url, "b")
        http.submit(trivial())
        usual, usual_slow, _ = submissions(http, api, 1)
        started, stop = multiprocessing.Event(), multiprocessing.Event()
        outcomes = multiprocessing.Queue()
        arguments = (stack.port, name, started, stop, outcomes)
        sender = multiprocessing.Process(target=flood, args=arguments, daemon=True)
        sender.start()
        assert started.wait(60)
        typical, slow, peak = submissions(http, api, seconds)
        stop.set()
        deadline = time.monotonic() + 150
        while outcomes.empty() and sender.is_alive() and time.monotonic() < deadline:
            peak = max(peak, memory_mb(api))
            time.sleep(0.02)
        answers = outcomes.get(timeout=1)
        sender.kill()
    return (
        f"Beside {name} (answered {answers})",
        f"{typical * 1000:.1f} ms, 95% in {slow * 1000:.1f} ms; API {peak:.0f} MB",
        f"{usual * 1000:.1f} ms, 95% in {usual_slow * 1000:.1f} ms",
        "5 times; 1 GB",
        typical <= 5 * usual and slow <= 5 * usual_slow and peak < 1000,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=4)
    parser.add_argument("--only", default="")
    arguments = parser.parse_args()
    return report([measure(name, arguments.seconds) for name in FLOODS if arguments.only in name])


if __name__ == "__main__":
    sys.exit(main())
