"""What a kind of problem declares, so that routes, commands and the search can serve it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from types import ModuleType
from typing import Any, Generic, Literal

from pydantic import Field, create_model

from airopt.documents.base import Note
from airopt.documents.faults import Fault
from airopt.documents.request import CheckRequest, PlanT, ProblemT, Request
from airopt.documents.rules import Rule
from airopt.documents.solution import (
    CheckResult,
    FrontPoint,
    KpisT,
    ObjectiveValue,
    Sense,
    Solution,
)


@dataclass(frozen=True)
class Measure:
    """One objective that a kind's checker can count."""

    name: str
    description: str
    sense: Sense = "min"
    whole: bool = True  # only whole values, so that bounds round up and "better" means by 1
    never_negative: bool = True  # a minimised value of 0 then needs no other proof
    work_undone: bool = False  # minimised before all else, unless the request names it
    needs_reference: bool = False
    priced_in: str = ""  # an objective that puts a price on this work undone

    def comes_first(self, terms: Sequence[str]) -> bool:
        """It is work undone, and no term of the request weighs it against anything."""
        return self.work_undone and self.name not in terms and self.priced_in not in terms

    @property
    def sign(self) -> int:
        """The search minimises sign x value."""
        return 1 if self.sense == "min" else -1

    def reading(self, value: float) -> ObjectiveValue:
        shown = round(value) if self.whole else float(value) + 0.0
        return ObjectiveValue(name=self.name, sense=self.sense, value=shown)


@dataclass(frozen=True)
class Verdict(Generic[KpisT]):
    """What the checker found. `objectives` holds every measure that applies, in its own units."""

    violations: list[Note]
    objectives: Mapping[str, float]
    kpis: KpisT
    warnings: list[Note] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Kind(Generic[ProblemT, PlanT, KpisT]):
    """A kind of problem. Its `package` also holds `solver`, `model`, `tables` and `report`."""

    name: str
    summary: str
    package: str
    problem: type[ProblemT]
    plan: type[PlanT]
    kpis: type[KpisT]
    measures: Sequence[Measure]
    default_terms: Callable[[ProblemT], Sequence[str]]
    # Takes the problem, a plan and the reference plan. It never raises, whatever the plans hold.
    check: Callable[[ProblemT, PlanT, PlanT | None], Verdict[KpisT]]
    # The most rows of each table of the problem, and the largest `model_size`.
    limits: Mapping[str, int]
    # Bundled requests by name, with a line on each. The first is the default.
    examples: Mapping[str, str]
    rules: Sequence[Rule] = ()
    methods: Sequence[str] = ("auto",)
    # What is wrong with a problem beyond its field types, with pointers that start at the problem.
    faults: Callable[[ProblemT], Iterable[Fault]] = lambda _: ()
    # What a planner should know about a valid problem before it is solved.
    warnings: Callable[[ProblemT], Iterable[Note]] = lambda _: ()
    # Roughly how many choices a valid problem implies, counted without building them.
    model_size: Callable[[ProblemT], int] = lambda _: 0
    # Faults of a whole request, such as an objective that this problem has no data for.
    request_faults: Callable[[Request[ProblemT, PlanT]], Iterable[Fault]] = lambda _: ()
    # Fills in the reasons, views and offsets that a planner's own valid plan may lack.
    complete: Callable[[ProblemT, PlanT], PlanT] = lambda _, plan: plan

    def __post_init__(self) -> None:
        self.problem.validated_by(self)

    def measure(self, name: str) -> Measure:
        return next(each for each in self.measures if each.name == name)

    def module(self, name: str) -> ModuleType:
        """Loaded on demand, so that a process that only checks plans loads no solver."""
        return import_module(f"{self.package}.{name}")

    @cached_property
    def request_model(self) -> type[Request[ProblemT, PlanT]]:
        names = ", ".join(f"`{each.name}`" for each in self.measures)
        methods = ", ".join(f"`{each}`" for each in self.methods)
        summary = f"{self.summary} Objectives: {names}. Methods: {methods}."
        return self._named(Request, (self.problem, self.plan), summary)

    @cached_property
    def check_request_model(self) -> type[CheckRequest[ProblemT, PlanT]]:
        return self._named(CheckRequest, (self.problem, self.plan), "A problem, and a plan for it.")

    @cached_property
    def check_result_model(self) -> type[CheckResult[KpisT]]:
        return self._named(CheckResult, (self.kpis,), "What the independent checker found.")

    @cached_property
    def front_point_model(self) -> type[FrontPoint[PlanT, KpisT]]:
        return self._named(FrontPoint, (self.plan, self.kpis), "One non-dominated plan.")

    @cached_property
    def solution_model(self) -> type[Solution[PlanT, KpisT]]:
        described = Solution.model_fields
        point: Any = self.front_point_model
        return self._named(
            Solution,
            (self.plan, self.kpis),
            "A plan, with what is proved about it.",
            kind=(Literal[self.name], Field(description=described["kind"].description)),
            front=(
                list[point],
                Field(default_factory=list, description=described["front"].description),
            ),
        )

    def _named(self, generic: Any, types: tuple[type, ...], summary: str, **fields: Any) -> type:
        # Client generators need a plain name such as GateRequest for each schema.
        name = self.name.title().replace("-", "") + generic.__name__
        model: type = create_model(
            name, __base__=generic[types], __module__=self.package, __doc__=summary, **fields
        )
        return model


AnyKind = Kind[Any, Any, Any]
