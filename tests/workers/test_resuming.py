"""A later attempt never ends with less than an earlier one had stored."""

import json
import threading

import airopt
from airopt.solving.run import Run
from airopt.solving.runner import join_late_searches
from airopt_workers.solver.child import _outcome
from airopt_workers.solver.messages import Solve
from tests.service.requests import trivial


def test_the_stored_plan_stands_if_time_ends_while_it_is_being_checked(monkeypatch):
    stored = airopt.solve("gate", trivial()).model_copy(update={"status": "feasible"})
    answered = threading.Event()
    monkeypatch.setattr(Run, "adopt", lambda *_: answered.wait(60))
    order = Solve("gate", json.dumps(trivial()).encode(), 0.01, stored.model_dump_json().encode())
    try:
        result = json.loads(_outcome(order, lambda _: None, threading.Event()).solution)
    finally:
        answered.set()
        join_late_searches()
    assert result["plan"] == stored.plan.model_dump(mode="json")
    assert (result["status"], result["stop_reason"]) == ("feasible", "time_limit")
