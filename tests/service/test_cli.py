import json
import os
import pty
import signal
import socket
import subprocess
import sys
from contextlib import suppress

import pytest
from typer.testing import CliRunner

import airopt
from airopt.problems.catalog import KINDS
from airopt_service.cli import app
from airopt_workers.processes import Tethered, python_module
from tests.service.requests import slow, trivial
from tests.service.stack import environment
from tests.tools import thorough

ODD_ID = "[bold red]:smile:\x1b[2J"


def run(*arguments, stdin=None, **env):
    data = None if stdin is None else json.dumps(stdin)
    return CliRunner().invoke(app, [*map(str, arguments)], data, env, catch_exceptions=False)


def impossible(flight="F1"):
    request = trivial(flight)
    flights = request["problem"]["flights"]
    flights.append(flights[0] | {"id": "F2"})
    request["problem"]["rules"] = {"allow_unassigned": False}
    return request


def test_help_and_version_load_no_library():
    code = "import sys, airopt_service.cli; print({'airopt', 'pydantic', 'redis'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
    assert run("--version").stdout == f"airopt {airopt.__version__}\n"


@pytest.mark.parametrize("kind", KINDS)
def test_example_prints_a_request_that_check_accepts(kind):
    request = json.loads(run("example", kind).stdout)
    assert request == airopt.example(kind)
    assert json.loads(run("check", kind, "-", stdin=request).stdout)["valid"]


@pytest.mark.parametrize("command", ["solve", "submit"])
def test_the_exit_status_says_plan_no_plan_or_bad_input(service, command):
    def outcome(request, *options):
        return run(command, "gate", "-", *options, stdin=request, AIROPT_URL=service.url)

    solved, refuted, refused = map(outcome, (trivial(), impossible(), impossible("F2")))
    assert (solved.exit_code, json.loads(solved.stdout)["status"]) == (0, "optimal")
    assert (refuted.exit_code, json.loads(refuted.stdout)["status"]) == (1, "infeasible")
    assert (refused.exit_code, refused.stdout) == (2, "")
    assert "Flight 'F2' is listed twice" in refused.stderr
    assert "time_limit_seconds" in outcome(trivial(), "--time-limit=-1").stderr


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve", "gates", "-"], "Did you mean 'gate'?"),
        (["solve", "gate", "missing.json"], "missing.json: No such file"),
        (["solve", "gate", "-", "--output", "missing/out.json"], "out.json: No such file"),
        (["example", "gate", "nothing"], "is not a gate example"),
        (["worker"], "Set AIROPT_REDIS_URL"),
        (["api", "--redis-url", "nonsense"], "--redis-url: must start with redis://"),
    ],
)
def test_a_mistake_gets_one_clear_line(arguments, words, monkeypatch):
    monkeypatch.setattr("airopt_workers.logs.configure_logs", lambda _: None)
    result = run(*arguments, stdin=trivial(), AIROPT_REDIS_URL="")
    [line] = result.stderr.splitlines()
    assert (result.exit_code, words in line) == (2, True)


def test_submit_passes_on_a_name_labels_and_a_priority(service):
    def submit(*flags):
        return run("submit", "gate", "-", *flags, stdin=trivial(), AIROPT_URL=service.url)

    assert submit("--name=cli", "--label=a:1", "--label=b:2", "--priority=low").exit_code == 0
    [job] = service.http.get("/v1/jobs?name=cli").json()["jobs"]
    assert (job["labels"], job["priority"]) == ({"a": "1", "b": "2"}, "low")
    refused = submit("--priority=high")
    assert (refused.exit_code, "priority" in refused.stderr) == (2, True)


def test_submit_says_when_no_service_answers():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{closed.getsockname()[1]}"
        result = run("submit", "gate", "-", "--url", url, stdin=trivial())
    assert (result.exit_code, f"No answer from {url}" in result.stderr) == (1, True)


def test_check_judges_a_solution_file_and_shows_ids_as_text(tmp_path):
    solution, verdict = tmp_path / "solution.json", tmp_path / "verdict.json"
    assert "KPI" in run("solve", "gate", "-", "-o", solution, stdin=trivial(ODD_ID)).stdout
    assert run("check", "gate", "-", "--plan", solution, stdin=trivial(ODD_ID)).exit_code == 0
    broken = run("check", "gate", "-", "--plan", solution, "-o", verdict, stdin=trivial())
    assert (broken.exit_code, json.loads(verdict.read_text())["valid"]) == (1, False)
    assert r"[bold red]:smile:\x1b[2J" in broken.stdout.replace("\n", "")


@pytest.mark.parametrize("command", ["solve", "submit"])
def test_a_terminal_gets_progress_and_ctrl_c_keeps_the_best_plan(service, tmp_path, command):
    request, output = tmp_path / "request.json", tmp_path / "solution.json"
    request.write_text(json.dumps(slow()))
    screen, terminal = pty.openpty()
    env = environment(url=service.url, threads=1) | {"TERM": "xterm", "COLUMNS": "200"}
    arguments = python_module("airopt_service", command, "gate", str(request), "-o", str(output))
    child, shown = Tethered(arguments, stdout=terminal, stderr=terminal, env=env), b""
    os.close(terminal)
    try:
        while b"front of" not in shown:
            shown += os.read(screen, 4096)
        child.process.send_signal(signal.SIGINT)
        with suppress(OSError):  # Linux's way of saying that the terminal closed
            while more := os.read(screen, 4096):
                shown += more
        assert child.end(patience_seconds=100) == 0
    finally:
        child.end()
        os.close(screen)
    solution = json.loads(output.read_text())
    assert (solution["stop_reason"], bool(solution["plan"])) == ("cancelled", True)
    assert b"KPI" in shown


@thorough
def test_the_demo_ignores_the_users_settings_and_leaves_nothing(tmp_path):
    env = environment(api_keys="secret", redis_url="unix:///nowhere") | {"TMPDIR": str(tmp_path)}
    command = python_module("airopt_service", "demo", "gate")
    shown = subprocess.run(command, env=env, capture_output=True, text=True, check=True).stdout
    assert "POST /v1/gate/jobs" in shown
    assert "contact_rate" in shown
    assert not list(tmp_path.glob("airopt-demo-*"))


def test_the_command_does_not_wait_for_a_search_that_outlasts_its_answer(tmp_path):
    code = (
        "import threading, airopt.problems.gate.solver as solver, airopt_service.cli as cli; "
        "solver.solve = lambda run: threading.Event().wait(); cli.main()"
    )
    command = [sys.executable, "-c", code, "solve", "gate", "-", "--time-limit=0.1"]
    done = subprocess.run(
        command, input=json.dumps(trivial()).encode(), capture_output=True, timeout=150
    )
    assert (done.returncode, json.loads(done.stdout)["status"]) == (1, "no_solution")
