"""One solve: the request as the search sees it, and everything found so far."""

import logging
import math
import time
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Generic

from airopt.documents.base import Note, distinct
from airopt.documents.kind import Kind, Verdict
from airopt.documents.objective_faults import terms_of
from airopt.documents.request import PlanT, ProblemT, Request
from airopt.documents.rules import Rule, in_use
from airopt.documents.solution import KpisT
from airopt.solving.archive import Archive, Candidate
from airopt.solving.budget import Budget, available_cores
from airopt.solving.goal import Goal
from airopt.solving.proofs import Proofs
from airopt.solving.ranking import ahp_weights

log = logging.getLogger(__name__)


class SolverError(RuntimeError):
    """A solver made a plan that fails the checker, or a model that is not valid: a bug."""


class Run(Generic[ProblemT, PlanT, KpisT]):
    """What a kind's `solve(run)` works on. Plans enter only through the checker."""

    def __init__(
        self,
        kind: Kind[ProblemT, PlanT, KpisT],
        request: Request[ProblemT, PlanT],
        budget: Budget,
        without: Collection[str] = (),
    ) -> None:
        self.kind = kind
        self.request = request
        self.problem = request.problem
        self.options = request.options
        self.budget = budget
        self.without = without  # methods that are switched off, to measure or test the others
        self.rules_in_use = in_use(kind.rules, self.problem)
        self.cores = available_cores()
        self.start_plan = request.initial_plan or request.reference_plan  # may break any rule

        terms = terms_of(kind, request)
        self.terms = [term.name for term in terms]
        # Objectives that count work left undone, such as unassigned flights. They come first.
        self.undone = [m.name for m in kind.measures if m.comes_first(self.terms)]
        self.names = [*self.undone, *self.terms]  # every objective that a goal may mention
        self.weights = [term.weight for term in terms]
        self.consistency_ratio: float | None = None
        if request.objective.pairwise:
            self.weights, self.consistency_ratio = ahp_weights(request.objective.pairwise)

        self.archive: Archive[PlanT, KpisT] = Archive(self.names)
        self.proofs = Proofs([kind.measure(name) for name in self.names], self.archive)
        self.first_plan_seconds: float | None = None
        self.check_seconds = 0.0  # the processor time that the last check took
        self.ran_short = False  # some step ended for want of time
        self.conflict: list[Note] = []
        self.warnings = distinct([*request.warnings, *self.problem.warnings()])
        self.method = self.options.method  # reported only where no method of the table ran
        self.methods_run: dict[str, None] = {}  # in the order in which they began
        self.awaited: set[str] = set()  # methods that had to wait for their compiled code
        self.models: dict[str, Any] = {}  # what shared methods keep from one goal to the next
        # For each set of rules that some method does not know: the best plans without them.
        self._relaxed: dict[frozenset[Rule], Archive[PlanT, KpisT]] = {}
        self.kpi_extras: dict[str, Any] = {}  # KPIs that compare several checked plans

    def unknown_to(self, handles: Collection[Rule] | None) -> frozenset[Rule]:
        return frozenset() if handles is None else self.rules_in_use.difference(handles)

    def offer(
        self, plan: PlanT, method: str = "", handles: Collection[Rule] | None = None
    ) -> Candidate[PlanT, KpisT]:
        """Checks a method's plan and keeps it unless another beats it. Thread-safe.

        A plan that breaks only rules which its method does not handle is kept apart, as a start.
        """
        verdict, unknown = self.judge(plan), self.unknown_to(handles)
        broken = [v for v in verdict.violations if not any(r.is_broken_by(v.code) for r in unknown)]
        if broken:
            causes = " ".join(each.message for each in broken[:3])
            raise SolverError(f"The solver's plan failed the independent check: {causes}")
        if method:
            self.methods_run.setdefault(method)
        candidate = Candidate(plan, verdict, self.values_of(verdict), self.budget.elapsed)
        if verdict.violations:
            self._archive_without(unknown).add(candidate)
            return candidate
        if self.first_plan_seconds is None:
            self.first_plan_seconds = candidate.seconds
        if self.archive.add(candidate):
            log.debug(
                "%s: plan %s at %.3f s", method or "start", candidate.values, candidate.seconds
            )
        for archive in list(self._relaxed.values()):
            archive.add(candidate)
        return candidate

    def _archive_without(self, rules: frozenset[Rule]) -> Archive[PlanT, KpisT]:
        if not rules:
            return self.archive
        if rules not in self._relaxed:
            archive = self._relaxed.setdefault(rules, Archive(self.names))
            for candidate in self.archive.within({}):
                archive.add(candidate)
        return self._relaxed[rules]

    def best_start(self, goal: Goal[PlanT]) -> Candidate[PlanT, KpisT] | None:
        """The best plan of the methods that do not know every rule. It may break those."""
        found = [each for kept in list(self._relaxed.values()) for each in kept.within(goal.caps)]
        return min(found, key=lambda each: goal.score(each.values), default=None)

    def adopt(self, plan: PlanT) -> bool:
        """Keeps a plan from outside if it is still valid."""
        if self.judge(plan).violations:
            return False
        self.offer(self.kind.complete(self.problem, plan))
        return True

    def judge(self, plan: PlanT) -> Verdict[KpisT]:
        began = time.thread_time()
        verdict = self.kind.check(self.problem, plan, self.request.reference_plan)
        self.check_seconds = time.thread_time() - began
        return verdict

    def values_of(self, verdict: Verdict[KpisT]) -> dict[str, float]:
        return {m.name: m.sign * float(verdict.objectives[m.name]) for m in self.proofs.measures}

    def refute(self, conflict: Iterable[Note]) -> None:
        """Declares the problem infeasible, where the notes are the proof."""
        self.conflict = list(conflict)
        # Holds by the caller's argument, which the notes state.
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
            self.proofs.snapped(caps),
            budget,
            self.archive,
            self.offer,
            gap=self.options.relative_gap,
            whole=all(self.kind.measure(n).whole and w % 1 == 0 for n, w in weights.items()),
            offset=offset,
            then=then,
        )
        # Holds since it follows from earlier goals whose caps are no tighter.
        goal.prove(self.proofs.bound(weights, caps))
        self.proofs.add(goal)
        return goal

    def goal_for(
        self, goal: Goal[PlanT], method: str, handles: Collection[Rule] | None, budget: Budget
    ) -> Goal[PlanT]:
        """A method's own copy of a goal, whose best plan is that under the rules it handles."""
        self.methods_run.setdefault(method)
        return replace(
            goal,
            budget=budget,
            archive=self._archive_without(self.unknown_to(handles)),
            offer=partial(self.offer, method=method, handles=handles),
            method=method,
        )

    def variant(self, problem: ProblemT, budget: Budget) -> "Run[ProblemT, PlanT, KpisT]":
        """A separate run with this one's objective and options, for a what-if."""
        request = self.request.model_copy(update={"problem": problem})
        return Run(self.kind, request, budget, self.without)
