"""A job as callers see it."""

from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, Field

from airopt.documents.base import added
from airopt.documents.solution import ObjectiveValue, Solution, Status, WeightedSum

JobState = Literal["queued", "running", "completed", "cancelled", "failed"]
Priority = Literal["low", "normal", "urgent"]


class JobProgress(BaseModel):
    """The best result so far, without its plan."""

    status: Status = Field(description="The status of the stored solution.")
    objectives: list[ObjectiveValue] = Field(description="Its objective values and bounds.")
    weighted: WeightedSum | None = Field(description="Weighted mode: the sum and its bound.")
    front_points: int = Field(description="Pareto mode: how many plans the front holds.")
    seconds: float = Field(description="How long the attempt had been solving.")

    @classmethod
    def of(cls, solution: Solution[Any, Any]) -> "JobProgress":
        return cls(
            status=solution.status,
            objectives=solution.objectives,
            weighted=solution.weighted,
            front_points=len(solution.front),
            seconds=solution.solver.seconds,
        )

    @property
    def gap(self) -> float | None:
        """The widest gap, where every one is known."""
        if self.status == "optimal":
            return 0.0
        gaps = [self.weighted.gap] if self.weighted else [each.gap for each in self.objectives]
        known = [gap for gap in gaps if gap is not None]
        return max(known) if known and len(known) == len(gaps) else None


class Job(BaseModel):
    """One submitted request, and how far it has got."""

    id: str = Field(description="Names the job in every other route.")
    kind: str = Field(description="The kind of problem.")
    state: JobState = Field(
        description="`completed` says that the solver ran; the solution says what it found."
    )
    created_at: datetime = Field(description="When the job was accepted.")
    started_at: datetime | None = Field(description="When a worker first took it.")
    finished_at: datetime | None = Field(description="When it ended.")
    expires_at: datetime | None = Field(description="When an ended job will be removed.")
    attempts: int = Field(description="How many times a worker has taken it, interruptions apart.")
    progress: JobProgress | None = Field(description="The best values and bounds so far.")
    error: str | None = Field(description="Why a failed job failed.")
    name: str | None = added("The name that it was given.")
    labels: dict[str, str] = added("The labels that it was given.", {})
    priority: Priority | None = added("The priority that it was given.")
    replan_of: str | None = added("The id of the job whose plan it replans.")
    interruptions: int | None = added("With `details`: how often it made way for an urgent job.")
    notice: str | None = added("With `details`: what a running job waits for, such as a compile.")

    @property
    def ended(self) -> bool:
        return self.state not in ("queued", "running")


class JobPage(BaseModel):
    """Some of the caller's jobs, newest first."""

    jobs: list[Job] = Field(description="The jobs of this page.")
    next_cursor: str | None = Field(description="Pass as `cursor` for more; null on the last page.")
