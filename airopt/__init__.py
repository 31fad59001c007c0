"""Airline planning. The names below, and each kind's own `__all__`, are the public API."""

from airopt.api import check, example, report, solve
from airopt.documents.faults import Fault, InputError
from airopt.documents.request import Objective, Options, Request, Term
from airopt.documents.solution import CheckResult, Solution
from airopt.solving.outcome import VERSION as __version__  # noqa: N811
from airopt.solving.run import SolverError

__all__ = [
    "CheckResult",
    "Fault",
    "InputError",
    "Objective",
    "Options",
    "Request",
    "Solution",
    "SolverError",
    "Term",
    "__version__",
    "check",
    "example",
    "report",
    "solve",
]
