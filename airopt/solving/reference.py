"""Answers a goal on any kind's reference model: whole, or by large neighbourhood search.

A kind's `model.build(model, problem, reference_plan)` adds its rules to an empty CP-SAT model
and returns a `Formulation`.
"""

import random
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic

from ortools.sat.python import cp_model

from airopt.documents.request import PlanT
from airopt.solving.backends import cpsat
from airopt.solving.budget import Budget, TooLargeError
from airopt.solving.goal import Goal
from airopt.solving.portfolio import Method, Turn
from airopt.solving.run import Run

Decisions = Mapping[str, Sequence[tuple[cp_model.IntVar, int]]]

_BUILDING_SHARE = 0.4  # of the time left: a model that takes longer could not be used
_MOST_PARTS = 2_000_000  # variables and constraints; about 2 GB once CP-SAT has copied them
_FEW_VARIABLES = 5_000  # CP-SAT's own neighbourhoods do better up to here
_WHOLE_SHARE, _SECONDS_FOR_A_PART, _FIRST_PART_ITEMS = 0.6, 3, 20


@dataclass(frozen=True)
class Formulation(Generic[PlanT]):
    # Only the request's are looked up, so `OnDemand` may stand here.
    objectives: Mapping[str, cpsat.Expression]
    read_plan: Callable[[cpsat.Values], PlanT | None]
    # For each item of a plan, by the id that violations call it, the variables that the plan sets.
    # Items that compete should stand near each other, as flights do in time order. The plan may
    # break rules or come from another problem.
    decisions: Callable[[PlanT], Decisions]


class OnDemand(dict[str, cpsat.Expression]):
    """Adds each objective to the model when it is first asked for. The others would slow it."""

    def __init__(self, build: Callable[[str], cpsat.Expression]) -> None:
        self._build = build

    def __missing__(self, name: str) -> cpsat.Expression:
        return self.setdefault(name, self._build(name))


class _WatchedModel(cp_model.CpModel):
    """Gives up while it is built, so that a kind's plain loops need not watch the clock."""

    budget = Budget(float("inf"))
    parts, most_parts = 0, _MOST_PARTS


def _watched(name: str) -> Callable[..., Any]:
    plain = getattr(cp_model.CpModel, name)

    def call(model: _WatchedModel, *args: Any, **kwargs: Any) -> Any:
        model.parts += 1
        if model.parts % 64 == 0 and (model.parts > model.most_parts or model.budget.expired):
            raise TooLargeError
        return plain(model, *args, **kwargs)

    return call


for _name in dir(cp_model.CpModel):
    if _name == "add" or _name.startswith(("add_", "new_")):
        setattr(_WatchedModel, _name, _watched(_name))


def watched_model(budget: Budget, most_parts: float = _MOST_PARTS) -> cp_model.CpModel:
    """An empty model that raises `TooLargeError` once it outgrows the time or the size."""
    model = _WatchedModel()
    model.budget, model.most_parts = budget, int(most_parts)
    return model


def completing(run: Run[Any, PlanT, Any], formulation: Formulation[PlanT]) -> Formulation[PlanT]:
    """A model reads only decisions. This adds the reasons and views that a returned plan has."""

    def read_plan(values: cpsat.Values) -> PlanT | None:
        plan = formulation.read_plan(values)
        return None if plan is None else run.kind.complete(run.problem, plan)

    return replace(formulation, read_plan=read_plan)


def built(run: Run[Any, PlanT, Any]) -> tuple[cp_model.CpModel, Formulation[PlanT]]:
    """The run's reference model, built once. Raises `TooLargeError`."""
    if "reference" not in run.models:
        run.models["reference"] = None
        model = watched_model(run.budget.part(_BUILDING_SHARE))
        formulation = run.kind.module("model").build(model, run.problem, run.request.reference_plan)
        asked = {name: formulation.objectives[name] for name in run.names}
        run.models["reference"] = model, completing(run, replace(formulation, objectives=asked))
    if run.models["reference"] is None:
        raise TooLargeError
    found: tuple[cp_model.CpModel, Formulation[PlanT]] = run.models["reference"]
    return found


def solve(_: object, goal: Goal[PlanT], turn: Turn) -> None:
    model, formulation = built(turn.run)
    search = _Search(model, formulation, goal, turn)
    if len(model.proto.variables) <= _FEW_VARIABLES:
        search.whole(goal.budget)
        return
    search.repair(goal.budget.part(0.3))
    if not search.whole(goal.budget.part(_WHOLE_SHARE if goal.best else 1.0)):
        search.improve()


METHOD = Method[Any]("reference", solve, handles=None, complete=True, fallback=True)


class _Search(Generic[PlanT]):
    def __init__(
        self,
        model: cp_model.CpModel,
        formulation: Formulation[PlanT],
        goal: Goal[PlanT],
        turn: Turn,
    ) -> None:
        self.model, self.formulation, self.goal, self.turn = model, formulation, goal, turn
        self.random = random.Random(turn.run.options.seed)
        self.start = turn.run.best_start(goal)

    def whole(self, budget: Budget) -> bool:
        """True where it was solved to the end."""
        start = self.goal.best or self.start
        plan = start.plan if start else self.turn.run.start_plan
        return self._solve({} if plan is None else self.formulation.decisions(plan), None, budget)

    def repair(self, budget: Budget) -> None:
        """Frees the items of a start's violations, and ever more of their neighbours."""
        if self.start is None or not self.start.verdict.violations:
            return
        decisions = self.formulation.decisions(self.start.plan)
        broken = {item for each in self.start.verdict.violations for item in each.items}
        items, before, reach = list(decisions), self.goal.value, 0
        places = [place for place, item in enumerate(items) if item in broken]
        while places and reach < len(items) and self.goal.value == before and not budget.expired:
            free = {item for at in places for item in items[max(0, at - reach) : at + reach + 1]}
            self._solve(decisions, free, budget.part(0.5))
            reach = 2 * reach + 2

    def improve(self) -> None:
        """Frees a run of items: more after a part that was solved, fewer after one that was not."""
        size = float(_FIRST_PART_ITEMS)
        while (best := self.goal.best) and not self.goal.done:
            items = list(decisions := self.formulation.decisions(best.plan))
            if size >= len(items):
                self.whole(self.goal.budget)
                return
            first = self.random.randrange(len(items) - int(size) + 1)
            budget = self.goal.budget.part(at_most=_SECONDS_FOR_A_PART)
            solved = self._solve(decisions, set(items[first : first + int(size)]), budget)
            size = size * 1.2 if solved else max(2.0, size / 1.5)

    def _solve(self, decisions: Decisions, free: Collection[str] | None, budget: Budget) -> bool:
        if budget.expired:
            return False
        model = self.model.clone()
        values = {v.index: int(value) for pairs in decisions.values() for v, value in pairs}
        model.proto.solution_hint.vars.extend(list(values))
        model.proto.solution_hint.values.extend(list(values.values()))
        if free is not None:
            loose = {variable.index for item in free for variable, _ in decisions[item]}
            for index in values.keys() - loose:
                domain = model.proto.variables[index].domain
                domain.clear()
                domain.extend([values[index]] * 2)
        status = cpsat.minimise(
            self.goal,
            model,
            self.formulation.objectives,
            self.formulation.read_plan,
            exact=free is None,
            budget=budget,
            seed=self.random.getrandbits(30),
            num_workers=self.turn.cores,
            # One worker would otherwise leave Boolean rules out of its LP, and prove little.
            linearization_level=2,
        )
        return status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
