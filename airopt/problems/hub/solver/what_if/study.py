"""The searches for one demand: over all candidates together, and for each by itself."""

import threading
from collections.abc import Callable

from airopt.problems.hub.plan import HubPlan
from airopt.problems.hub.solver.instance import Instance
from airopt.problems.hub.solver.methods import HubRun, State
from airopt.problems.hub.solver.params import PARAMS
from airopt.solving.budget import Budget
from airopt.solving.modes.lexicographic import minimise_in_order, pursue
from airopt.solving.modes.weighted import ideal_and_nadir, weighted_sum
from airopt.solving.portfolio import Portfolio
from airopt.solving.search import search

_POLL_SECONDS = 0.005


class Study:
    def __init__(self, run: HubRun) -> None:
        self.run = run
        self.instance = Instance(run.problem, run.rules_in_use)
        self.state = State(run, self.instance, self.instance.hubs)
        self.alone: dict[str, HubRun] = {}
        self._searched = threading.Event()

    @property
    def is_front(self) -> bool:
        return self.run.request.objective.mode == "pareto"

    def search_all(self) -> None:
        try:
            if self.instance.hubs:
                search(self.run, self.state.portfolio)
                self.state.finish()
            else:
                self.run.refute(self.instance.out_of_range.values())
        finally:
            self._searched.set()

    def wait_until(self, ready: Callable[[], object]) -> None:
        """Returns once `ready()`, or once the search over all hubs has ended."""
        while not ready() and not self._searched.wait(_POLL_SECONDS):
            pass

    def has_scale(self) -> bool:
        """A normalised sum needs the payoff table. Only after it does a goal weigh both costs."""
        trading = any(len(goal.weights) > 1 for goal in list(self.run.proofs.goals))
        return trading or not self._needs_scale or bool(self.run.proofs.scales)

    @property
    def _needs_scale(self) -> bool:
        objective = self.run.request.objective
        return self.is_front or (objective.mode == "weighted" and objective.normalize)

    def common_sum(self) -> tuple[dict[str, float], float] | None:
        """The weights and constant by which hubs are compared; None in lexicographic mode."""
        run = self.run
        if run.request.objective.mode == "lexicographic":
            return None
        scaled = self._needs_scale and run.archive.within({})
        return weighted_sum(
            run, (run.proofs.scales or ideal_and_nadir(run, {})) if scaled else None
        )

    def search_alone(self, hub: str, budget: Budget, mip_seconds: float) -> None:
        """The best plan with this hub."""
        run = self.run
        if hub in self.instance.out_of_range or run.proofs.infeasible or budget.expired:
            return
        if len(self.instance.hubs) == 1 and not self.is_front:
            return  # the search over all hubs is this one
        alone = run.variant(run.problem.model_copy(update={"candidates": [hub]}), budget)
        state = State(alone, self.instance, [hub], mip_seconds)
        if common := self.common_sum():
            _minimise_sum(state.portfolio, *common)
        else:
            search(alone, state.portfolio)
        if not run.budget.expired:
            state.finish()
        self.alone[hub] = alone


def _minimise_sum(
    optimiser: Portfolio[State, HubPlan], weights: dict[str, float], constant: float
) -> None:
    """As weighted mode does, but on the scale of all hubs, not on this one's own."""
    run = optimiser.run
    free = [name for name in run.terms if name not in weights]
    budget = run.budget.part(PARAMS.what_if_sum_share if free else 1)
    goal = run.goal(weights, {}, budget, free, constant)
    pursue(goal, optimiser)
    if run.proofs.infeasible:
        run.conflict = optimiser.explain(run.budget)
    elif free and goal.best:
        held = {name: goal.best.values[name] for name in weights}
        minimise_in_order(run, optimiser, free, held, run.budget)
