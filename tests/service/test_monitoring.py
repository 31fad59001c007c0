import json
import re
import subprocess
from pathlib import Path

from airopt_service.settings import Settings
from airopt_workers.processes import python_module
from tests.service.requests import slow, trivial
from tests.service.stack import eventually


def test_a_finished_job_is_counted_once_with_its_time_and_gap(http):
    def read():
        return [
            http.metric("airopt_jobs_submitted_total", kind="gate"),
            http.metric("airopt_jobs_finished_total", kind="gate", outcome="optimal"),
            http.metric("airopt_solve_duration_seconds_count", kind="gate"),
            http.metric("airopt_solution_gap_bucket", kind="gate", le="0.0"),
            http.metric("airopt_http_requests_total", route="/v1/gate/jobs", status="202"),
        ]

    http.ended(http.submit(trivial()))
    before = read()
    http.ended(http.submit(trivial()))
    assert read() == [count + 1 for count in before]


def test_the_gauges_show_the_queue_and_the_workers(http):
    running = http.submit(slow())
    http.with_plan(running)
    waiting = http.submit(trivial())
    for gauge in ("queue_depth", "jobs_running", "workers_live", "redis_up"):
        assert http.metric(f"airopt_{gauge}") == 1
    eventually(lambda: http.metric("airopt_queue_oldest_wait_seconds") > 0)
    http.cancel(running)
    http.ended(waiting)
    for gauge in ("queue_depth", "jobs_running", "queue_oldest_wait_seconds"):
        assert http.metric(f"airopt_{gauge}") == 0


def test_callers_text_reaches_no_label_and_no_log(service, http):
    http.get("/v1/jobs/caller-text")
    http.get("/caller-text?caller-text", headers={"X-Request-ID": 'caller-text "'})
    http.request("PROPFIND", "/v1/jobs")
    shown = http.get("/metrics").text + service.api.log_file.read_text()
    assert 'route="/v1/jobs/{id}"' in shown
    assert "caller-text" not in shown
    assert "PROPFIND" not in shown


def test_json_logs_tie_a_request_to_its_job(service, http):
    job = http.post("/v1/gate/jobs", json=trivial(), headers={"X-Request-ID": "trace-1"}).json()
    ids = {"request_id": "trace-1", "job_id": job["id"]}
    assert eventually(lambda: service.worker.events("job completed", **ids, status="optimal"))
    assert service.api.events("request", **ids, status=202, tenant="default")
    for process in (service.api, service.worker):
        assert all(json.loads(line)["level"] for line in process.log_file.read_text().splitlines())


def test_the_liveness_probe_follows_the_workers_main_loop(stack, tmp_path):
    def probe(*options):
        command = python_module("airopt_service", "worker-alive", *options)
        return subprocess.run(command, env=own_tmp, capture_output=True).returncode

    own_tmp = {"TMPDIR": str(tmp_path)}
    assert probe() == 1
    stack.redis_server.end()  # a worker that waits for Redis is alive
    worker = stack.start_worker(env=own_tmp)
    eventually(lambda: probe() == 0)
    worker.family()[0].suspend()
    eventually(lambda: probe("--within", "1.5") == 1)
    worker.family()[0].resume()
    worker.ask_to_end()
    assert worker.end(patience_seconds=100) == 0


def test_the_manual_names_every_setting_and_metric(http):
    manual = (Path(__file__).parents[2] / "docs" / "operations.md").read_text()
    settings = [f"AIROPT_{name.upper()}" for name in Settings.model_fields]
    metrics = re.findall(r"# TYPE (airopt_\w+)", http.get("/metrics").text)
    assert [name for name in settings + metrics if f"`{name}`" not in manual] == []
