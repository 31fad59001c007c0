"""What a worker and its solver process say to each other."""

from dataclasses import dataclass
from typing import Any

from airopt.documents.solution import Solution
from airopt_workers.job import JobProgress


@dataclass(frozen=True)
class Load:
    """Load this kind's solver when there is nothing else to do."""

    kind: str


@dataclass(frozen=True)
class Solve:
    kind: str
    request: bytes
    time_limit_seconds: float
    best_solution: bytes | None


@dataclass(frozen=True)
class Stop:
    """End the search and report the best plan."""


@dataclass(frozen=True)
class Started:
    """The solver is loaded, and the time limit runs from now."""


@dataclass(frozen=True)
class Notice:
    """What the library warns of while it solves: above all, that it is compiling."""

    text: str


@dataclass(frozen=True)
class Result:
    solution: bytes
    progress: JobProgress
    last: bool = False  # the process is free again
    interrupted: bool = False  # by `Stop`; the solution's stop_reason is left open
    search_left: bool = False  # a search has not ended, so the process must take no other job

    @classmethod
    def of(cls, solution: Solution[Any, Any], *, last: bool = False) -> "Result":
        interrupted = solution.stop_reason == "cancelled"
        if interrupted:
            solution = solution.model_copy(update={"stop_reason": None})
        return cls(solution.model_dump_json().encode(), JobProgress.of(solution), last, interrupted)


@dataclass(frozen=True)
class Raised:
    reason: str
    trace: str
    worth_retrying: bool


@dataclass(frozen=True)
class Died:
    """The process's end of the connection closed."""


Order = Load | Solve | Stop
Event = Started | Notice | Result | Raised | Died
