"""Chooses flow models that an instance's size allows, and sets them to work on a goal."""

import math
from collections.abc import Mapping
from random import Random

import numpy as np

from airopt.problems.crew.generate import paper
from airopt.problems.crew.plan import CrewPlan
from airopt.problems.crew.schema import CrewProblem
from airopt.problems.crew.solver.flows.column_generation import ColumnGeneration
from airopt.problems.crew.solver.flows.columns import Columns
from airopt.problems.crew.solver.flows.diving import Diving
from airopt.problems.crew.solver.flows.groups import Detail, Group, groups_of
from airopt.problems.crew.solver.flows.lines import line_rows
from airopt.problems.crew.solver.flows.relaxation import Flows
from airopt.problems.crew.solver.flows.subtour_cuts import broken_cuts
from airopt.problems.crew.solver.flows.timed import Draft, bound_by_flows
from airopt.problems.crew.solver.instance import Instance
from airopt.problems.crew.solver.params import PARAMS
from airopt.solving.backends.kernels import Kernels
from airopt.solving.budget import Budget
from airopt.solving.goal import Goal

_CREW_OBJECTIVES = {"deadheads", "crews_used"}
_UNBOUNDED = {"aircraft_changes", "workload_spread"}


def compile_pricing() -> None:
    instance = Instance(CrewProblem.model_validate(paper(2)["problem"]))
    flows = Bounds(instance, 0).flows({"cost"}, 1, budget := Budget(math.inf))
    broken_cuts(flows, np.ones(flows.size), budget)
    columns, costs = Columns(flows), flows.objectives["cost"]
    columns.improving(costs, math.inf, 1000)
    columns.within(costs, 0.0, 1000)


KERNELS = Kernels("the crew pricing", compile_pricing)


class Bounds:
    def __init__(self, instance: Instance, seed: int) -> None:
        self.instance, self.random = instance, Random(seed)
        self._flows: dict[tuple[Detail, int, int], Flows] = {}

    def work_on(self, goal: Goal[CrewPlan], budget: Budget, draft: Draft) -> None:
        """First the leading side alone, which is quick and gives routes, then both together."""
        instance, names = self.instance, {*goal.weights, *goal.caps}
        if not instance.listed or goal.weights.keys() <= _UNBOUNDED:
            return
        # Holds since no price is negative; the margin covers the rounding of the sum.
        goal.prove(goal.weights.get("cost", 0) * self._least_cost(goal.caps) * (1 - 1e-12))
        if goal.done:
            return
        if instance.untimed:
            self._work_untimed(goal, names, budget, draft)
            return
        # Ferries and windows multiply the arcs, so these get a coarse network first.
        movable = bool((instance.earliest < instance.latest).any())
        models = [
            (n, arcs)
            for arcs in (PARAMS.coarse_arcs, PARAMS.most_arcs)[not movable :]
            for n in (1, 2)
        ]
        of_crews = bool(instance.tails) and goal.weights.keys() <= _CREW_OBJECTIVES
        models = [(n, arcs) for n, arcs in models if of_crews < n <= len(instance.sides)]
        sizes = set()
        for position, (sides, arcs) in enumerate(models, start=1):
            if goal.done or budget.expired:
                return
            if (flows := self.flows(names, sides, budget, arcs)).size not in sizes:
                sizes.add(flows.size)
                share = PARAMS.model_time_share if position < len(models) else 1
                bound_by_flows(goal, flows, budget.part(share), draft)
        few = min(PARAMS.most_line_flights, PARAMS.most_line_choices // max(1, instance.crews))
        if instance.duty and 0 < instance.flights <= few:
            self._work_on_lines(goal, names, budget.part(PARAMS.line_time_share), draft)

    def _work_on_lines(
        self, goal: Goal[CrewPlan], names: set[str], budget: Budget, draft: Draft
    ) -> None:
        """With a network for each crew, the rules across its duties can be rows."""
        if goal.done or budget.expired:
            return
        *aircraft, crews = self.instance.sides
        groups = [g for side in aircraft for g in self._groups(side, self._detail_for(names))]
        groups += self._groups(crews, Detail.UNIT)
        flows = Flows(self.instance, groups, PARAMS.coarse_arcs, budget)
        if lines := line_rows(flows):
            bound_by_flows(goal, flows, budget, draft, lines)

    def _least_cost(self, caps: Mapping[str, float]) -> float:
        """The flights that must be covered, each at its lowest prices."""
        instance = self.instance
        rows = (np.unique(instance.price_row[side]) for side in instance.sides)
        prices = np.sum([instance.prices[r, : instance.flights].min(axis=0) for r in rows], axis=0)
        spare = int(min(max(caps.get("uncovered", np.inf), 0), instance.flights))
        optional = np.sort(prices[~instance.required])
        needed = np.append(prices[instance.required], optional[: max(0, len(optional) - spare)])
        return float(needed[np.isfinite(needed)].sum())

    def flows(
        self, names: set[str], sides: int, budget: Budget, most_arcs: int = PARAMS.most_arcs
    ) -> Flows:
        detail = self._detail_for(names)
        if (key := (detail, sides, most_arcs)) not in self._flows:
            groups = [g for side in self.instance.sides[:sides] for g in self._groups(side, detail)]
            self._flows[key] = Flows(self.instance, groups, most_arcs, budget)
        return self._flows[key]

    def _detail_for(self, names: set[str]) -> Detail:
        if "changes" in names or self.instance.untimed:
            return Detail.UNIT if "changes" in names else Detail.START
        return Detail.PRICES if "cost" in names else Detail.LEGS

    def _groups(self, side: range, finest: Detail) -> list[Group]:
        """The finest groups that keep the model within its size."""
        instance = self.instance
        for detail in range(finest, Detail.NOTHING):
            groups = groups_of(instance, side, Detail(detail), PARAMS.most_groups)
            pairs = sum(
                len(g.prices) if g.is_crew else np.count_nonzero(np.isfinite(g.prices))
                for g in groups
            )
            if groups and pairs <= max(PARAMS.most_group_legs, 2 * len(instance.listed)):
                return groups
        return groups_of(instance, side, Detail.NOTHING, 1)

    def _work_untimed(
        self, goal: Goal[CrewPlan], names: set[str], budget: Budget, draft: Draft
    ) -> None:
        model = ColumnGeneration(goal, self.flows(names, 1, budget), self.random.getrandbits(30))
        if not model.relax(budget):
            return
        diving = Diving(model, draft)
        diving.dive(budget.part(PARAMS.first_dive_time_share))
        if len(self.instance.sides) == 2:
            flows = self.flows(names, 2, budget)
            model = ColumnGeneration(goal, flows, self.random.getrandbits(30))
            model.warm_start_from(diving.root)
            model.relax(budget.part(PARAMS.joint_time_share))
        diving.improve(budget.part(PARAMS.diving_time_share))
        most = PARAMS.first_branching_columns
        while not (goal.done or budget.expired) and model.relax(budget):
            if model.branch(most, budget, draft):
                return
            most = min(int(PARAMS.branching_growth * most), PARAMS.most_branching_columns)
