"""What a kind declares in `benchmarks/<kind>/cases.py`, as a list named `CASES`."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from airopt import Solution

Json = dict[str, Any]
BASELINE_CAP_SECONDS = 120


@dataclass(frozen=True)
class Result:
    """One solve, in a process of its own with the solver already loaded."""

    request: Json
    solution: Solution[Any, Any]
    peak_mb: float
    busy_cores: float = 0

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
    def values(self) -> list[float]:
        return [each.value for each in self.solution.objectives]

    @property
    def gap(self) -> float | None:
        """The widest gap reported, or None where one is unknown."""
        parts = [self.solution.weighted] if self.solution.weighted else self.solution.objectives
        gaps = [each.gap for each in parts]
        return max(gaps) if gaps and None not in gaps else None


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


def public_case(name: str) -> Callable[[int, Path], Json]:
    def request(seed: int, data: Path) -> Json:
        loaded = json.loads((data / "cases" / f"{name}.json").read_text())
        loaded.setdefault("options", {})["seed"] = seed
        return loaded

    return request
