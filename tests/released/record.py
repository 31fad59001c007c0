"""Freezes a release: run `python tests/released/record.py FOLDER` with that release installed."""

import gzip
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import httpx
import psutil
import surface

import airopt
from airopt.problems.catalog import KINDS
from airopt_service.app import routed_app

VISIT = {"id": "F1", "arrival": "2027-03-01T08:00", "departure": "2027-03-01T09:00"}
TRIVIAL = {"problem": {"gates": [{"id": "A1"}], "flights": [VISIT]}}
LARGEST_EXAMPLE_BYTES = 18_000


def endless(seconds):
    terms = [{"name": name} for name in ("congestion", "delay", "preference")]
    return {
        "problem": airopt.example("gate")["problem"],
        "objective": {"mode": "pareto", "terms": terms, "max_points": 2},
        "options": {"time_limit_seconds": seconds, "method": "nsga2"},
    }


@contextmanager
def serving(data, workers):
    settings = {
        "AIROPT_API_KEYS": "north:north-key,south:south-key",
        "AIROPT_RESULT_TTL_SECONDS": str(10**9),
        "AIROPT_MAX_ATTEMPTS": "2",
        "AIROPT_PRELOAD": "false",
        "AIROPT_LOG_LEVEL": "error",
    }
    command = [sys.executable, "-m", "airopt_service", "serve", "--port=0", f"--data-dir={data}"]
    with subprocess.Popen(
        [*command, f"--workers={workers}"], env=os.environ | settings, stdout=subprocess.PIPE
    ) as process:
        url = process.stdout.readline().split()[4].decode()
        try:
            yield process, httpx.Client(base_url=url, timeout=90, trust_env=False)
        finally:
            process.terminate()


def write_jobs(data, examples):
    jobs = {}

    def submit(name, request, kind="gate", key="north-key"):
        headers = {"X-API-Key": key, "Idempotency-Key": name}
        job = http.post(f"/v1/{kind}/jobs", json=request, headers=headers).json()
        jobs[name] = {"id": job["id"], "kind": kind, "key": key, "request": request}

    def call(name, route="", method="GET"):
        job = jobs[name]
        return http.request(
            method, f"/v1/jobs/{job['id']}{route}", headers={"X-API-Key": job["key"]}
        )

    def until(claim):
        while not claim():
            time.sleep(0.05)

    def end(name):
        until(lambda: call(name, "?wait=60").json()["finished_at"])
        jobs[name] |= {"job": call(name).json(), "solution": call(name, "/solution").json()}

    def kill_solvers():
        for child in psutil.Process(process.pid).children(recursive=True):
            if "airopt_workers.solver.child" in child.cmdline():
                child.kill()

    with serving(data, workers=1) as (process, http):
        for kind, requests in examples.items():
            submit(f"completed-{kind}", next(iter(requests.values())), kind)
            end(f"completed-{kind}")
        submit("cancelled", endless(600), key="south-key")
        until(lambda: call("cancelled").json()["progress"])
        call("cancelled", "/cancel", "POST")
        end("cancelled")
        submit("failed", endless(600))
        until(lambda: call("failed").json()["progress"])
        kill_solvers()
        until(lambda: call("failed").json()["attempts"] == 2)
        kill_solvers()
        end("failed")
    with serving(data, workers=2) as (process, http):
        stopped = ("interrupted-1", "interrupted-2")
        for name in stopped:
            submit(name, endless(4))
        submit("queued-north", TRIVIAL)
        submit("queued-south", TRIVIAL, key="south-key")
        until(lambda: all(call(name).json()["progress"] for name in stopped))
    # One of the two is taken again, and is still running when everything is killed.
    with serving(data, workers=1) as (process, http):
        until(lambda: any(call(name).json()["state"] == "running" for name in stopped))
        for name in jobs:
            jobs[name].setdefault("job", call(name).json())
        process.kill()
    return jobs


def main(folder):
    def write(name, document):
        (folder / f"{name}.gz").write_bytes(gzip.compress(json.dumps(document).encode(), mtime=0))

    folder.mkdir()
    write("openapi.json", routed_app().openapi())
    names = {name: surface.parameters_of(name) for name in surface.public_names()}
    write("surface.json", {"commands": surface.commands(), "names": names})
    examples = {name: {} for name in KINDS}
    for name, kind in KINDS.items():
        for title in kind.examples:
            request = airopt.example(kind, title)
            if len(json.dumps(request)) < LARGEST_EXAMPLE_BYTES:
                examples[name][title] = request
    write("examples.json", examples)
    with tempfile.TemporaryDirectory() as data:
        write("jobs.json", write_jobs(data, examples))
        shutil.copytree(Path(data) / "appendonlydir", folder / "data" / "appendonlydir")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
