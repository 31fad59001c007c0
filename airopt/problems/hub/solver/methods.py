"""The fast methods as the portfolio calls them, and the state that they share between goals."""

import math
import threading
from collections.abc import Callable, Sequence

from airopt.problems.hub.plan import HubKpis, HubPlan
from airopt.problems.hub.schema import HubProblem
from airopt.problems.hub.solver.bound_cache import BoundCache
from airopt.problems.hub.solver.conflicts import why_infeasible
from airopt.problems.hub.solver.instance import KNOWN, Instance
from airopt.problems.hub.solver.local_search.driver import (
    LOCAL_SEARCH,
    cheapest_types,
    without_spare_flights,
)
from airopt.problems.hub.solver.mip import close_node, nodes_to_close
from airopt.problems.hub.solver.params import PARAMS
from airopt.problems.hub.solver.purchase_branching import branch_on_purchases
from airopt.problems.hub.solver.rounding import Roundings
from airopt.problems.hub.solver.tree import Node, Tree
from airopt.solving import reference
from airopt.solving.budget import Budget
from airopt.solving.goal import Goal
from airopt.solving.portfolio import EVERY_THREAD, Method, Portfolio, Turn
from airopt.solving.run import Run

HubRun = Run[HubProblem, HubPlan, HubKpis]


class State:
    """One search over some candidates. `mip_seconds` limits the MIP's time for each goal."""

    def __init__(
        self, run: HubRun, instance: Instance, hubs: Sequence[str], mip_seconds: float = math.inf
    ) -> None:
        self.run, self.instance, self.hubs, self.mip_seconds = run, instance, hubs, mip_seconds
        self.portfolio = Portfolio(
            run, METHODS, self, lambda _, time: why_infeasible(instance, hubs, time) or [], tidy
        )
        self.started = False  # the first plan was tried
        self.mip_queue: tuple[list[Node], Budget] | None = None
        self.postponed: list[Roundings] = []  # until the local search is compiled
        self.lock = threading.Lock()
        self._caches: list[BoundCache] = []
        self._tree: Tree | None = None

    def tree(self, goal: Goal[HubPlan]) -> Tree:
        """Every method's copy of a goal has the same `weights` object, and so gets one tree."""
        if self._tree is None or self._tree.goal.weights is not goal.weights:
            for hub in self.hubs[len(self._caches) :]:
                goal.budget.check()
                self._caches.append(BoundCache(self.instance.star(hub), self.run.options.seed))
            # Most points of a front are never listed, and those that are come back to be proved.
            gap = PARAMS.front_gap if _is_a_probe(self.run, goal) else 0.0
            self._tree, self.mip_queue = Tree(goal, self._caches, gap), None
        self._tree.goal = goal
        return self._tree

    def finish(self) -> None:
        """With no time at all no goal is asked, but a plan is still wanted."""
        if not self.started and "greedy" not in self.run.without:
            greedy(self)


def greedy(state: State, *_: object) -> None:
    """The first plan: the start plan repaired, or else each link's cheapest type."""
    run, hubs = state.run, state.hubs
    start = run.start_plan if run.start_plan and run.start_plan.hub in hubs else None
    star = state.instance.star(start.hub if start else hubs[0])
    flights = cheapest_types(star, run.budget, star.flights_of(start) if start else None)
    if star.allows(flights):
        run.offer(star.plan(flights), "greedy", KNOWN)
    state.started = True


def purchase_branching(state: State, goal: Goal[HubPlan], _: Turn) -> None:
    tree, state.postponed = state.tree(goal), []
    round_off = Roundings.offer_a_plan if LOCAL_SEARCH.ready() else state.postponed.append
    for root in tree.open_nodes():
        if root.bound < tree.cutoff and not goal.done:
            branch_on_purchases(tree, root, round_off)


def late_rounding(state: State, goal: Goal[HubPlan], _: Turn) -> None:
    state.tree(goal)
    for roundings in state.postponed:
        roundings.offer_a_plan()


def mip(state: State, goal: Goal[HubPlan], turn: Turn) -> bool:
    """Each turn closes one node."""
    with state.lock:
        tree = state.tree(goal)
        if state.mip_queue is None:
            nodes = nodes_to_close(tree, turn.run.cores)
            state.mip_queue = nodes, goal.budget.part(at_most=state.mip_seconds)
        nodes, budget = state.mip_queue
        if not nodes:
            return False
        node = nodes.pop(0)
    close_node(tree, node, budget)
    return bool(nodes)


def _is_a_probe(run: HubRun, goal: Goal[HubPlan]) -> bool:
    """It looks for a new point of a front, where other goals prove one that sits on the caps."""
    if run.request.objective.mode != "pareto" or len(goal.weights) < 2 or not goal.caps:
        return False
    return not goal.best or goal.best.values != goal.caps


def tidy(state: State, plan: HubPlan, _: Budget, accept: Callable[[HubPlan], bool]) -> None:
    star = state.instance.star(plan.hub)
    fewer = star.plan(without_spare_flights(star, star.flights_of(plan)))
    if sum(leg.flights for leg in fewer.legs) < sum(leg.flights for leg in plan.legs):
        accept(fewer)


METHODS: list[Method[State]] = [
    Method("greedy", greedy, KNOWN, "first", when=lambda state, _: not state.started),
    # It must end before the MIP begins, which takes the nodes that it leaves open.
    Method("purchase_branching", purchase_branching, KNOWN, "first"),
    Method(
        "late_rounding", late_rounding, KNOWN, when=lambda s, _: s.postponed, kernels=LOCAL_SEARCH
    ),
    Method("mip", mip, KNOWN, "in_turns", threads=EVERY_THREAD, complete=True),
    reference.METHOD,
]
