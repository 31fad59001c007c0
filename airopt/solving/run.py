"""One solve: the request as the search sees it, and everything found so far."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Generic

from airopt.documents.base import Note
from airopt.documents.kind import Kind, Verdict
from airopt.documents.objective_faults import terms_of
from airopt.documents.request import PlanT, ProblemT, Request
from airopt.documents.solution import KpisT
from airopt.solving.archive import Archive, Candidate
from airopt.solving.budget import Budget, available_cores
from airopt.solving.goal import Goal
from airopt.solving.proofs import Proofs
from airopt.solving.ranking import ahp_weights


class SolverError(RuntimeError):
    """A solver made a plan that fails the checker, or a model that is not valid: a bug."""


class Run(Generic[ProblemT, PlanT, KpisT]):
    """What a kind's `solve(run)` works on. Plans enter only through the checker."""

    def __init__(
        self, kind: Kind[ProblemT, PlanT, KpisT], request: Request[ProblemT, PlanT], budget: Budget
    ) -> None:
        self.kind = kind
        self.request = request
        self.problem = request.problem
        self.options = request.options
        self.budget = budget
        self.cores = available_cores()
        self.start_plan = request.initial_plan or request.reference_plan  # may break any rule

        terms = terms_of(kind, request)
        self.terms = [term.name for term in terms]
        self.undone = [m.name for m in kind.measures if m.work_undone and m.name not in self.terms]
        self.names = [*self.undone, *self.terms]  # every objective that a goal may mention
        self.weights = [term.weight for term in terms]
        self.consistency_ratio: float | None = None
        if request.objective.pairwise:
            self.weights, self.consistency_ratio = ahp_weights(request.objective.pairwise)

        self.archive: Archive[PlanT, KpisT] = Archive(self.names)
        self.proofs = Proofs([kind.measure(name) for name in self.names], self.archive)
        self.first_plan_seconds: float | None = None
        self.ran_short = False  # some step ended for want of time
        self.conflict: list[Note] = []
        self.warnings = [*request.warnings, *self.problem.warnings()]
        self.method = self.options.method  # a kind names here the method that it ran
        self.kpi_extras: dict[str, Any] = {}  # KPIs that compare several checked plans

    def offer(self, plan: PlanT) -> Candidate[PlanT, KpisT]:
        """Checks a solver's plan and keeps it unless another beats it. Thread-safe."""
        verdict = self.judge(plan)
        if verdict.violations:
            broken = " ".join(each.message for each in verdict.violations[:3])
            raise SolverError(f"The solver's plan failed the independent check: {broken}")
        return self._keep(plan, verdict)

    def adopt(self, plan: PlanT) -> bool:
        """Keeps a plan from outside if it is still valid."""
        if self.judge(plan).violations:
            return False
        self.offer(self.kind.complete(self.problem, plan))
        return True

    def judge(self, plan: PlanT) -> Verdict[KpisT]:
        return self.kind.check(self.problem, plan, self.request.reference_plan)

    def _keep(self, plan: PlanT, verdict: Verdict[KpisT]) -> Candidate[PlanT, KpisT]:
        values = {m.name: m.sign * float(verdict.objectives[m.name]) for m in self.proofs.measures}
        candidate = Candidate(plan, verdict, values, self.budget.elapsed)
        if self.first_plan_seconds is None:
            self.first_plan_seconds = candidate.seconds
        self.archive.add(candidate)
        return candidate

    def refute(self, conflict: Iterable[Note]) -> None:
        """Declares the problem infeasible, where the notes are the proof."""
        self.conflict = list(conflict)
        self.goal({}, {}, self.budget).prove(math.inf)

    def goal(
        self,
        weights: Mapping[str, float],
        caps: Mapping[str, float],
        budget: Budget,
        then: Sequence[str] = (),
        offset: float = 0.0,
    ) -> Goal[PlanT]:
        """A goal that starts from what is already proved, and whose bound counts as proved."""
        weights = {name: weight for name, weight in weights.items() if weight > 0}
        goal = Goal(
            weights,
            dict(caps),
            budget,
            self.archive,
            self.offer,
            gap=self.options.relative_gap,
            whole=all(self.kind.measure(n).whole and w % 1 == 0 for n, w in weights.items()),
            offset=offset,
            then=then,
        )
        goal.prove(self.proofs.bound(weights, caps))
        self.proofs.add(goal)
        return goal

    def variant(self, problem: ProblemT, budget: Budget) -> "Run[ProblemT, PlanT, KpisT]":
        """A separate run with this one's objective and options, for a what-if."""
        return Run(self.kind, self.request.model_copy(update={"problem": problem}), budget)
