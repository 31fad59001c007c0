"""What a caller gets back."""

from typing import Generic, Literal, TypeVar

from pydantic import Field

from airopt.documents.base import Document, Note
from airopt.documents.request import PlanT

KpisT = TypeVar("KpisT", bound=Document)

Sense = Literal["min", "max"]
Status = Literal["optimal", "feasible", "infeasible", "no_solution"]
StopReason = Literal["proved", "gap_limit", "time_limit", "search_finished", "cancelled"]

_GAP = "|value - bound| / max(|value|, 1e-9); null where the bound is unknown."


class ObjectiveValue(Document):
    """One objective of a plan, in its own units."""

    name: str = Field(description="The objective.")
    sense: Sense = Field(description="Whether less or more is better.")
    value: int | float = Field(description="As the independent checker counts it.")
    bound: int | float | None = Field(
        default=None,
        description="No plan does better, given the earlier terms' values; null where unknown.",
    )
    gap: float | None = Field(default=None, description=_GAP)


class WeightedSum(Document):
    """The sum that weighted mode minimises."""

    value: float = Field(description="Maximised terms count negatively.")
    bound: float | None = Field(default=None, description="No plan has a lower sum.")
    gap: float | None = Field(
        default=None,
        description=f"{_GAP} A normalised sum of 0 is measured by its terms before their shift.",
    )


class Weights(Document):
    """The weights as used, in the order of the terms."""

    values: list[float] = Field(description="One weight for each term.")
    consistency_ratio: float | None = Field(
        default=None, description="Of the `pairwise` matrix; above 0.1 it contradicts itself."
    )
    ideal: list[float] | None = Field(
        default=None, description="With `normalize`: the value of each term that counts as 0."
    )
    nadir: list[float] | None = Field(
        default=None, description="With `normalize`: the value of each term that counts as 1."
    )


class SolverInfo(Document):
    """How the result was found."""

    method: str = Field(description="The method that ran.")
    seconds: float = Field(description="Time spent, model building included.")
    first_plan_seconds: float | None = Field(
        default=None, description="When the first checked plan was in hand."
    )
    best_plan_seconds: float | None = Field(
        default=None, description="When the returned plan was in hand."
    )
    version: str = Field(description="The airopt release.")


class FrontPoint(Document, Generic[PlanT, KpisT]):
    rank: int = Field(description="1 is the best by TOPSIS.")
    score: float = Field(description="TOPSIS closeness to the ideal, from 0 to 1.")
    objectives: list[ObjectiveValue] = Field(description="This plan's objective values.")
    kpis: KpisT = Field(description="This plan's KPIs.")
    plan: PlanT = Field(description="The plan.")


class Solution(Document, Generic[PlanT, KpisT]):
    kind: str = Field(description="The kind of problem.")
    status: Status = Field(description="`optimal` and `infeasible` are proved.")
    stop_reason: StopReason | None = Field(
        default=None, description="Why the search ended; null while it runs."
    )
    objectives: list[ObjectiveValue] = Field(
        default_factory=list, description="The named objectives of `plan`."
    )
    weighted: WeightedSum | None = Field(default=None, description="Weighted mode: the sum.")
    weights: Weights | None = Field(
        default=None, description="Weighted and Pareto modes: the weights as used."
    )
    kpis: KpisT | None = Field(default=None, description="The KPIs of `plan`.")
    plan: PlanT | None = Field(default=None, description="The best plan, independently checked.")
    front: list[FrontPoint[PlanT, KpisT]] = Field(
        default_factory=list, description="Pareto mode: non-dominated plans, best first."
    )
    front_complete: bool = Field(
        default=False, description="It is proved that no other non-dominated point exists."
    )
    conflict: list[Note] = Field(
        default_factory=list, description="If infeasible: rules that cannot hold together."
    )
    warnings: list[Note] = Field(default_factory=list, description="What a planner should know.")
    solver: SolverInfo = Field(description="How the result was found.")


class CheckResult(Document, Generic[KpisT]):
    valid: bool = Field(description="The plan, if there is one, breaks no rule.")
    violations: list[Note] = Field(default_factory=list, description="The rules it breaks.")
    objectives: list[ObjectiveValue] = Field(
        default_factory=list, description="Every objective that applies to the plan."
    )
    kpis: KpisT | None = Field(default=None, description="The plan's KPIs.")
    warnings: list[Note] = Field(default_factory=list, description="What a planner should know.")
