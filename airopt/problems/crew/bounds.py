"""Chooses flow models that an instance's size allows, and sets them to work on a goal."""

from random import Random

import numpy as np

from airopt.problems.crew.instance import Instance
from airopt.problems.crew.model.flows import Flows
from airopt.problems.crew.model.groups import Detail, Group, groups_of
from airopt.problems.crew.model.timed import Draft, bound_by_flows
from airopt.problems.crew.model.untimed import UntimedFlows
from airopt.problems.crew.plan import CrewPlan
from airopt.solving.budget import Budget
from airopt.solving.goal import Goal

# By side: the most pairs of a group and a listed leg, and the most arcs for legs.
_MOST_PAIRS = 30_000
_MOST_ARCS = 40_000
_MOST_GROUPS = 300
_FIRST_COLUMNS, _MOST_COLUMNS = 1200, 30_000
_ROUTING_GAP = 1e-3
_CREW_OBJECTIVES = {"deadheads", "crews_used"}
_UNBOUNDED = {"aircraft_changes", "workload_spread"}


class Bounds:
    def __init__(self, instance: Instance, seed: int) -> None:
        self.instance, self.random = instance, Random(seed)
        self._flows: dict[tuple[Detail, int], Flows] = {}

    def work_on(self, goal: Goal[CrewPlan], budget: Budget, draft: Draft) -> None:
        """First the leading side alone, which is quick and gives routes, then both together."""
        instance, names = self.instance, {*goal.weights, *goal.caps}
        if not instance.listed or goal.weights.keys() <= _UNBOUNDED:
            return
        if instance.untimed:
            self._work_untimed(goal, names, budget, draft)
            return
        both = len(instance.sides) == 2
        if not (both and goal.weights.keys() <= _CREW_OBJECTIVES):
            bound_by_flows(goal, self.flows(names, 1), budget.part(0.5 if both else 1), draft)
        if both and not (goal.done or budget.expired):
            bound_by_flows(goal, self.flows(names, 2), budget, draft)

    def flows(self, names: set[str], sides: int) -> Flows:
        detail = Detail.PRICES if "cost" in names else Detail.LEGS
        if "changes" in names or self.instance.untimed:
            detail = Detail.UNIT if "changes" in names else Detail.START
        if (detail, sides) not in self._flows:
            groups = [g for side in self.instance.sides[:sides] for g in self._groups(side, detail)]
            self._flows[detail, sides] = Flows(self.instance, groups, _MOST_ARCS)
        return self._flows[detail, sides]

    def _groups(self, side: range, finest: Detail) -> list[Group]:
        """The finest groups that keep the model within its size."""
        instance = self.instance
        for detail in range(finest, Detail.NOTHING):
            groups = groups_of(instance, side, Detail(detail), _MOST_GROUPS)
            pairs = sum(
                len(g.prices) if g.is_crew else np.count_nonzero(np.isfinite(g.prices))
                for g in groups
            )
            if groups and pairs <= max(_MOST_PAIRS, 2 * len(instance.listed)):
                return groups
        return groups_of(instance, side, Detail.NOTHING, 1)

    def _work_untimed(
        self, goal: Goal[CrewPlan], names: set[str], budget: Budget, draft: Draft
    ) -> None:
        model = UntimedFlows(goal, self.flows(names, 1), self.random.getrandbits(30))
        if not model.relax(budget):
            return
        if len(self.instance.sides) == 2:
            routed = model.branch(_FIRST_COLUMNS, budget.part(0.2), draft, _ROUTING_GAP)
            joint = UntimedFlows(goal, self.flows(names, 2), self.random.getrandbits(30))
            joint.learn_from(model)
            solved = joint.relax(budget.part(0.6))
            routing = budget.part(0.5 if solved else 1)
            while not (routed or goal.done or routing.expired) and model.relax(routing):
                routed = model.branch(_FIRST_COLUMNS, routing.part(0.5), draft, _ROUTING_GAP)
            model = joint
        most = _FIRST_COLUMNS
        while not (goal.done or budget.expired) and model.relax(budget):
            if model.branch(most, budget, draft):
                return
            most = min(int(1.5 * most), _MOST_COLUMNS)
