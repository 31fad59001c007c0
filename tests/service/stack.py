"""Real Redis, API and worker processes on loopback, which tests may kill and start again."""

import json
import os
import shutil
import socket
import time
from contextlib import suppress
from pathlib import Path

import httpx
import psutil
import redis
from prometheus_client.parser import text_string_to_metric_families

from airopt_service.launcher.valkey import EmbeddedValkey
from airopt_workers.processes import Tethered, python_module
from airopt_workers.settings import WorkerSettings
from airopt_workers.store.connection import connect

# Only a broken service takes this long, however busy the machine.
PATIENCE_SECONDS = 150


def eventually(claim, seconds=PATIENCE_SECONDS):
    """The first true value of `claim()`."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(httpx.TransportError, redis.RedisError):
            if found := claim():
                return found
        time.sleep(0.05)
    raise AssertionError(f"still not true after {seconds} s: {claim}")


def environment(**settings):
    """This process's environment, with no AIROPT_* settings but those given."""
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("AIROPT_")}
    # With no bytecode kept, each of the many starts would cost four times as much.
    inherited.pop("PYTHONDONTWRITEBYTECODE", None)
    return inherited | {f"AIROPT_{name.upper()}": str(value) for name, value in settings.items()}


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Client(httpx.Client):
    def __init__(self, url, key=None):
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        super().__init__(base_url=url, headers=headers, timeout=PATIENCE_SECONDS, trust_env=False)

    def submit(self, request, kind="gate", **parameters):
        answer = self.post(f"/v1/{kind}/jobs", json=request, params=parameters)
        assert answer.status_code == 202, answer.text
        return answer.json()["id"]

    def job(self, job_id, wait=0, **parameters):
        return self.get(f"/v1/jobs/{job_id}", params={"wait": wait, **parameters}).json()

    def ended(self, job_id):
        return eventually(lambda: (job := self.job(job_id, 10)).get("finished_at") and job)

    def with_plan(self, job_id):
        """The job, once it is running and has stored a plan."""
        job = eventually(lambda: (job := self.job(job_id)).get("progress") and job)
        assert job["state"] == "running"
        return job

    def solution(self, job_id):
        return self.get(f"/v1/jobs/{job_id}/solution").raise_for_status().json()

    def cancel(self, job_id):
        return self.post(f"/v1/jobs/{job_id}/cancel").raise_for_status().json()

    def events(self, job_id):
        """The name and data of each server-sent event, as it arrives."""
        with self.stream("GET", f"/v1/jobs/{job_id}/events") as answer:
            assert answer.headers["content-type"] == "text/event-stream"
            for line in answer.iter_lines():
                if line.startswith("event: "):
                    name = line[7:]
                elif line.startswith("data: "):
                    yield name, json.loads(line[6:])

    def metric(self, name, **labels):
        """The sum of the samples that have these labels."""
        families = text_string_to_metric_families(self.get("/metrics").text)
        samples = [each for family in families for each in family.samples if each.name == name]
        assert samples, f"{name} is not reported"
        return sum(each.value for each in samples if labels.items() <= each.labels.items())


class Process(Tethered):
    """An airopt command, with its output in a file."""

    def __init__(self, arguments, log_file, env, prefix=(), **options):
        self.log_file = log_file
        with log_file.open("ab") as log:
            command = [*prefix, *python_module("airopt_service", *map(str, arguments))]
            super().__init__(command, env=env, stdout=log, stderr=log, **options)

    def events(self, message=None, **fields):
        lines = self.log_file.read_text().split("\n")[:-1]
        wanted = fields | ({"message": message} if message else {})
        entries = (json.loads(line) for line in lines if line.startswith('{"time"'))
        return [entry for entry in entries if wanted.items() <= entry.items()]

    def solver_of(self, job_id, attempt=1):
        started = eventually(lambda: self.events("job started", job_id=job_id, attempt=attempt))
        return psutil.Process(started[0]["solver_pid"])

    def family(self):
        process = psutil.Process(self.pid)
        return [process, *process.children(recursive=True)]


class Api(Process):
    def __init__(self, log_file, env, listener, prefix):
        port = listener.fileno()
        super().__init__(["api", f"--fd={port}"], log_file, env, prefix, pass_fds=[port])
        self.url = f"http://127.0.0.1:{listener.getsockname()[1]}"


class Stack:
    """One store, and the processes that use it. `settings` are AIROPT_* settings for them all.

    The store is the embedded Valkey, or the binary that AIROPT_TEST_REDIS_SERVER names.
    """

    def __init__(self, folder, server=None, **settings):
        self.folder, self.processes = Path(folder), []
        named = None if server == "embedded" else os.environ.get("AIROPT_TEST_REDIS_SERVER")
        assert not named or shutil.which(named), f"{named} is not a program"
        self._valkey = EmbeddedValkey(self.folder / "data", named)
        self.settings = {"redis_url": self._valkey.url, "preload": False, "threads": 1, **settings}
        self.redis = connect(WorkerSettings(redis_url=self._valkey.url))
        self._listener = socket.create_server(("127.0.0.1", 0), backlog=4096)
        self.port = self._listener.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}"
        self.http = Client(self.url)
        self.start_redis()

    def start_redis(self):
        self.redis_server = self._valkey.start()
        eventually(lambda: self.redis.dbsize() >= 0)

    def start_api(self, *, replica=False, prefix=(), **settings):
        """At `self.url`; a replica gets a port of its own. Calls wait until it is up."""
        with socket.create_server(("127.0.0.1", 0)) as other:
            listener = other if replica else self._listener
            return self._keep(Api(self._log_file(), self._environment(settings), listener, prefix))

    def start_worker(self, env=None, **settings):
        return self._keep(
            Process(["worker"], self._log_file(), self._environment(settings) | (env or {}))
        )

    def _environment(self, settings):
        return environment(**(self.settings | settings))

    def _log_file(self):
        return self.folder / f"process-{len(self.processes)}.log"

    def _keep(self, process):
        self.processes.append(process)
        return process

    def events(self, message=None, **fields):
        return [entry for each in self.processes for entry in each.events(message, **fields)]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in (*self.processes, self.redis_server):
            process.end()
        for resource in (self.http, self.redis, self._listener, self._valkey):
            resource.close()
