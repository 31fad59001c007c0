"""Local search for plans and branch and cut for bounds, side by side."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from airopt.documents.request import Request
from airopt.documents.validation import parse_request
from airopt.problems.hub_network import HUB_NETWORK, rules
from airopt.problems.hub_network.generate import random_network
from airopt.problems.hub_network.plan import HubNetworkPlan
from airopt.problems.hub_network.schema import HubNetworkProblem
from airopt.problems.hub_network.solver import construction
from airopt.problems.hub_network.solver.branch_and_cut.cutting_planes import CuttingPlanes
from airopt.problems.hub_network.solver.branch_and_cut.driver import BranchAndCut
from airopt.problems.hub_network.solver.conflicts import why_infeasible
from airopt.problems.hub_network.solver.instance import NetworkRun, network_of, plan_of, read_plan
from airopt.problems.hub_network.solver.local_search.driver import LocalSearch
from airopt.problems.hub_network.solver.params import PARAMS
from airopt.problems.hub_network.solver.scorer import Scorer
from airopt.problems.hub_network.solver.shortest_paths import shortest_path_bounds
from airopt.solving import reference
from airopt.solving.backends.kernels import Kernels
from airopt.solving.budget import Budget
from airopt.solving.goal import Goal
from airopt.solving.portfolio import EVERY_THREAD, Method, Portfolio, Turn
from airopt.solving.run import Run
from airopt.solving.search import search

KNOWN = (
    rules.KNOWN_NODES,
    rules.HUB_COUNT,
    rules.FIXED_HUB,
    rules.BARRED_HUB,
    rules.ONE_HUB_EACH,
    rules.OPEN_HUBS_ONLY,
)


class State:
    """What the methods keep from one goal to the next."""

    def __init__(self, run: NetworkRun) -> None:
        self.run, self.network = run, network_of(run.problem)
        self.local_search = LocalSearch(run, self.network, KNOWN)
        self.branch_and_cut = BranchAndCut(run.problem, self.network)
        self.constructed = False

    def construct(self, goal: Goal[HubNetworkPlan], _: Turn) -> None:
        self.constructed = True
        construction.construct(Scorer(self.run.problem, self.network, goal))

    def close_idle_hubs(
        self, plan: HubNetworkPlan, _: Budget, accept: Callable[[HubNetworkPlan], bool]
    ) -> None:
        """The last pass: a hub that costs nothing may be open although no traffic uses it."""
        problem, network = self.run.problem, self.network
        checked = [each for each in self.run.archive.within({}) if each.plan is plan]
        if problem.hubs is None and checked:
            hubs, wished = read_plan(problem, plan)
            busy = np.array([load.throughput > 0 for load in checked[0].verdict.kpis.hub_loads])
            if not (kept := busy | network.fixed[hubs]).all():
                accept(plan_of(problem, construction.repaired(network, hubs[kept], wished)))


_fast = partial(Method[State], handles=KNOWN)

METHODS = [
    _fast("construction", State.construct, runs="first", when=lambda s, _: not s.constructed),
    # The first cuts are made at the incumbent, so a short local search comes before them.
    _fast("local_search", lambda s, goal, _: s.local_search.open(goal), runs="first"),
    _fast("branch_and_cut", lambda s, goal, _: s.branch_and_cut.open(goal), runs="first"),
    _fast(
        "branch_and_cut",
        lambda s, goal, turn: s.branch_and_cut.step(goal, turn),
        runs="in_turns",
        has_work=lambda s: s.branch_and_cut.has_work,
        threads=EVERY_THREAD,
        complete=True,
    ),
    _fast(
        "local_search",
        lambda s, goal, turn: s.local_search.step(goal, turn),
        runs="in_turns",
        share=PARAMS.local_search_share,
        threads=EVERY_THREAD,
    ),
    _fast(
        "local_search",
        lambda s, goal, turn: s.local_search.explore(goal, turn),
        runs="on_fronts",
        when=lambda s, _: len(s.run.names) > 1,
        threads=EVERY_THREAD,
    ),
    reference.METHOD,
]


def solve(run: NetworkRun) -> None:
    state = State(run)
    if not any(rule.adds_plans for rule in run.unknown_to(KNOWN)):
        if conflict := why_infeasible(run.problem):
            run.refute(conflict)
            return
        _answer_at_once(run, state)
    search(run, Portfolio(run, METHODS, state, tidy=State.close_idle_hubs))


def _answer_at_once(run: NetworkRun, state: State) -> None:
    """A plan and a bound that need no search, so that even the shortest solve reports a gap."""
    start = read_plan(run.problem, run.start_plan or HubNetworkPlan())
    plan = plan_of(run.problem, construction.repaired(state.network, *start))
    run.offer(plan, "construction", KNOWN)
    for name, bound in shortest_path_bounds(run.problem, state.network).items():
        if name in run.names:
            # Holds since no flow beats its shortest path, and further rules only remove plans.
            run.goal({name: 1}, {}, run.budget).prove(bound)


def _call_every_kernel(allocation: str) -> None:
    request = parse_request(HUB_NETWORK, random_network(8, hubs=3, allocation=allocation))
    state = State(run := Run(HUB_NETWORK, request, Budget(math.inf)))
    _answer_at_once(run, state)
    scorer = Scorer(run.problem, state.network, run.goal({"cost": 1}, {}, run.budget))
    construction.construct(scorer)
    cutting_planes = CuttingPlanes(state.branch_and_cut.decomposition, scorer, lambda _: None)
    root = cutting_planes.root()
    assert root
    cutting_planes.advance(root)
    cutting_planes.advance(root)
    cutting_planes.decomposition.enumerate_plans(scorer, root)


def warm_up_single() -> None:
    _call_every_kernel("single")


def warm_up_multiple() -> None:
    _call_every_kernel("multiple")


KERNELS = (
    Kernels("the hub network's search for single allocation", warm_up_single),
    Kernels("the hub network's search for multiple allocation", warm_up_multiple),
)


def prepare(request: Request[HubNetworkProblem, HubNetworkPlan]) -> None:
    """The exact method is compiled too, so a solve that went ahead without it could not end."""
    KERNELS[request.problem.allocation == "multiple"].load()
