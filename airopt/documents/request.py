"""What a caller sends."""

from typing import Annotated, Generic, Literal, TypeVar

from pydantic import Field

from airopt.documents.base import Amount, Count, Document, Note
from airopt.documents.problem import Problem

ProblemT = TypeVar("ProblemT", bound=Problem)
PlanT = TypeVar("PlanT", bound=Document)

_IMPORT_WARNINGS = "What importing a planner's files left out. The result repeats them."


class Term(Document):
    """One objective to pursue."""

    name: str = Field(description="One of the kind's objectives; the name fixes its sense.")
    weight: Amount = Field(
        default=1, description="Its weight in a weighted sum, or in the ranking of a front."
    )


class Objective(Document):
    """What makes one plan better than another."""

    mode: Literal["lexicographic", "weighted", "pareto"] = Field(
        default="lexicographic",
        description="Terms in order, their weighted sum, or a front of non-dominated plans.",
    )
    terms: list[Term] = Field(
        default_factory=list, max_length=32, description="Default: the kind's own objectives."
    )
    normalize: bool = Field(
        default=False, description="Weighted mode: scale each term from its ideal to its nadir."
    )
    pairwise: list[list[Annotated[Amount, Field(ge=1e-3, le=1e3)]]] | None = Field(
        default=None,
        description="An AHP matrix in place of the weights: row i, column j says how many times "
        "more term i matters than term j.",
    )
    max_points: Count = Field(
        default=20, ge=1, le=1000, description="Pareto mode: the most plans to return."
    )


class Evolution(Document):
    """Settings of an evolutionary method. Each defaults to the source paper's."""

    population: Count | None = Field(
        default=None, ge=4, le=5000, description="Plans in each generation."
    )
    generations: Count | None = Field(
        default=None, ge=1, description="Stop after this many. Default: go on while time remains."
    )
    crossover: Amount | None = Field(default=None, le=1, description="Probability of crossover.")
    mutation: Amount | None = Field(default=None, le=1, description="Probability of mutation.")


class Options(Document):
    """How long and how to search."""

    time_limit_seconds: Amount = Field(
        default=30, gt=0, le=604_800, description="For the whole solve, model building included."
    )
    relative_gap: Amount = Field(
        default=0, le=1, description="Stop once a plan is proved this close to the best."
    )
    seed: int = Field(default=0, ge=0, le=2**31 - 1, description="Seeds every random choice.")
    method: str = Field(default="auto", description="`auto`, or another method of the kind.")
    evolution: Evolution = Field(
        default_factory=Evolution, description="Read by evolutionary methods only."
    )


class Request(Document, Generic[ProblemT, PlanT]):
    problem: ProblemT = Field(description="The problem to solve.")
    objective: Objective = Field(default_factory=Objective, description="What to optimise.")
    options: Options = Field(default_factory=Options, description="How long and how to search.")
    initial_plan: PlanT | None = Field(
        default=None, description="A warm start. It need not be valid any more."
    )
    reference_plan: PlanT | None = Field(
        default=None,
        description="The plan in force, from which `changes` counts. It is also the warm start "
        "where no other is given.",
    )
    warnings: list[Note] = Field(default_factory=list, max_length=200, description=_IMPORT_WARNINGS)


class CheckRequest(Document, Generic[ProblemT, PlanT]):
    problem: ProblemT = Field(description="The problem to validate.")
    plan: PlanT | None = Field(default=None, description="A plan to judge against it.")
    reference_plan: PlanT | None = Field(
        default=None, description="The plan in force, from which `changes` counts."
    )
    warnings: list[Note] = Field(default_factory=list, max_length=200, description=_IMPORT_WARNINGS)
