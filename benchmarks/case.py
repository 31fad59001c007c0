"""What a kind declares in `benchmarks/<kind>/cases.py`, as a list named `CASES`."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from airopt import Solution
from airopt.documents.request import Options

Json = dict[str, Any]
BASELINE_CAP_SECONDS = 120


@dataclass(frozen=True)
class Result:
    """One solve, with the solver already loaded."""

    request: Json
    solution: Solution[Any, Any]
    peak_mb: float
    cpu_seconds: float = 0

    @property
    def seconds(self) -> float:
        return self.solution.solver.seconds

    @property
    def best_seconds(self) -> float:
        return self.solution.solver.best_plan_seconds or self.seconds

    @property
    def proved(self) -> bool:
        return self.solution.status == "optimal"

    @property
    def settled(self) -> bool:
        """It ended with a proof, or with the gap that the request asks for."""
        return self.solution.stop_reason in ("proved", "gap_limit")

    @property
    def time_limit(self) -> float:
        default = Options.model_fields["time_limit_seconds"].default
        return self.request.get("options", {}).get("time_limit_seconds", default)

    @property
    def values(self) -> list[float]:
        return [each.value for each in self.solution.objectives]

    @property
    def gaps(self) -> list[float | None]:
        parts = [self.solution.weighted] if self.solution.weighted else self.solution.objectives
        return [each.gap for each in parts]

    @property
    def gap(self) -> float | None:
        """The widest gap reported, or None where one is unknown."""
        return max(self.gaps) if self.gaps and None not in self.gaps else None


@dataclass(frozen=True)
class Contest:
    """How the reference model alone did on the same request."""

    remark: str
    lost: bool  # by airopt


@dataclass(frozen=True)
class Ratio:
    """How airopt compares with a baseline on the same instance; above 1 is better."""

    value: float
    of: str  # what is compared: "time", "hypervolume" or "cost"
    at_least: bool = False  # the baseline was stopped at its cap
    met: bool = True  # whether a target that involves the baseline holds
    remark: str = ""


@dataclass(frozen=True)
class Case:
    name: str
    # Takes the seed and the folder of public data.
    request: Callable[[int, Path], Json]
    target: str = ""
    meets_target: Callable[[Result], bool] = lambda _: True
    needs_data: bool = False
    baseline_name: str = ""
    # Runs the baseline on the result's request, for at most the seconds given.
    baseline: Callable[[Result, float], Ratio] | None = None
    first_plan_seconds: float = 1
    seeds: int = 3
    baseline_seeds: int = 1
    slow: bool = False  # left to `make bench-long`


def public_case(name: str) -> Callable[[int, Path], Json]:
    def request(seed: int, data: Path) -> Json:
        loaded = json.loads((data / "cases" / f"{name}.json").read_text())
        loaded.setdefault("options", {})["seed"] = seed
        return loaded

    return request
