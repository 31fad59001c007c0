"""A real worker, whose gate solver says that it compiles and then never returns."""

import os

from tests.service.requests import trivial
from tests.service.stack import eventually

STUCK_SOLVER = """
import logging, sys, threading

if "airopt_workers.solver.child" in sys.orig_argv:
    import airopt.problems.gate.solver as solver

    def solve(run):
        logging.getLogger("airopt.solving").warning("Compiling a test.")
        threading.Event().wait()

    solver.solve = solve
"""


def test_a_compile_is_announced_and_a_late_search_never_meets_the_next_job(stack, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(STUCK_SOLVER)
    path = os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")]))
    stack.start_api()
    first, second = (
        stack.http.submit(trivial() | {"options": {"time_limit_seconds": 0.1}}) for _ in "12"
    )
    events = stack.http.events(first)
    next(events)
    worker = stack.start_worker(env={"PYTHONPATH": path})
    heard = dict(events)
    assert heard["notice"]["notice"] == "Compiling a test."
    assert (heard["state"]["state"], "notice" in heard["state"]) == ("completed", False)
    assert worker.events("Compiling a test.", job_id=first)
    [started] = worker.events("job started", job_id=first)
    assert worker.solver_of(second).pid != started["solver_pid"]
    assert eventually(lambda: worker.events("solver replaced", job_id=first))
