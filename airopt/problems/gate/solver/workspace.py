"""What the methods of one solve share: the instance, its programs, and each thread's searchers."""

import threading
from collections.abc import Callable, Hashable

import numpy as np

from airopt.documents.base import Note
from airopt.problems.gate.plan import GatePlan
from airopt.problems.gate.solver import tidying
from airopt.problems.gate.solver.belief_propagation.driver import propagate
from airopt.problems.gate.solver.bounds import prove_simple_bounds
from airopt.problems.gate.solver.conflicts import conflict, shortage
from airopt.problems.gate.solver.first_fit import FirstFit
from airopt.problems.gate.solver.instance import Instance
from airopt.problems.gate.solver.lagrangian.subgradient import Lagrangian
from airopt.problems.gate.solver.lagrangian.tree import Tree
from airopt.problems.gate.solver.local_search.front import FrontSearcher
from airopt.problems.gate.solver.local_search.searcher import GateRun, Searcher
from airopt.problems.gate.solver.mip.build import Models
from airopt.problems.gate.solver.mip.subproblem import EarlierRelaxation, Subproblem
from airopt.problems.gate.solver.params import PARAMS
from airopt.problems.gate.solver.presolve import coarsest_step
from airopt.problems.gate.solver.repair import Repair
from airopt.problems.gate.solver.translation import Translator
from airopt.solving.budget import Budget, TooLargeError
from airopt.solving.goal import Goal
from airopt.solving.portfolio import Turn

GateGoal = Goal[GatePlan]


class Workspace:
    def __init__(self, run: GateRun) -> None:
        self.run, self.seed = run, run.options.seed
        instance = Instance(run.problem, run.names, run.request.reference_plan)
        self.instance = instance.with_delays(coarsest_step(instance) or instance.step)
        self.translator = Translator(self.instance)
        self.models = Models(self.instance, run.budget)
        self.begun = False
        self._earlier: list[EarlierRelaxation] = []
        self._latest: tuple[Hashable, Subproblem | None] = None, None
        self._lock = threading.Lock()
        self._searchers: dict[int, Searcher] = {}
        self._front_searchers: dict[int, FrontSearcher] = {}
        self._beliefs_paid = False
        self._repair: Repair | None = None
        self.head_start = Budget(0)
        self.tree: Tree | None = None  # of the latest subproblem

    def subproblem(self, goal: GateGoal) -> Subproblem:
        """Raises `TooLargeError`."""
        key = tuple(goal.weights.items()), tuple(goal.caps.items())
        with self._lock:
            if self._latest[0] != key:
                self._latest, self.tree = (key, None), None
                self._latest = key, Subproblem(self.models, self.translator, goal, self._earlier)
            if (found := self._latest[1]) is None:
                raise TooLargeError
        return found

    def searcher(self, thread: int) -> Searcher:
        if thread not in self._searchers:
            self._searchers[thread] = Searcher(self.run, self.translator, self.seed + thread)
        return self._searchers[thread]

    def repair(self, goal: GateGoal, _: Turn) -> None:
        self._repair = self._repair or Repair(self.translator)
        self._repair.pursue(goal)
        self.begun |= goal.best is not None

    def insertion(self, goal: GateGoal, turn: Turn) -> None:
        self.begun = self.searcher(turn.thread).insert_all(goal)

    def first_fit(self, goal: GateGoal, _: Turn) -> None:
        self.begun = True
        budget = goal.budget.part(PARAMS.first_fit_share)
        if plan := FirstFit(self.translator).plan(self.run.start_plan, budget):
            goal.offer(plan)

    def counting(self, goal: GateGoal, _: Turn) -> None:
        prove_simple_bounds(self.instance, goal)
        if self.instance.flights >= PARAMS.flights_for_a_head_start:
            self.head_start = goal.budget.part(PARAMS.head_start_share, PARAMS.head_start_seconds)
        budget = goal.budget.part(PARAMS.shortage_share)
        if not goal.archive.version and (notes := shortage(self.instance, budget)):
            self.run.refute(notes)
            goal.prove(np.inf)  # Holds since the notes show that there is no plan at all.

    def simplex(self, goal: GateGoal, _: Turn) -> None:
        """It stops sooner where belief propagation has shown that it can use the core."""
        problem, (least, most) = self.subproblem(goal), map(goal.budget.part, PARAMS.simplex_shares)
        problem.simplex(goal, most.until(lambda: self._beliefs_paid and least.expired))

    def lagrangian(self, goal: GateGoal, _: Turn) -> bool:
        """Races the simplex method, and stops as soon as that has finished."""
        problem = self.subproblem(goal)
        budget = goal.budget.part(PARAMS.lagrangian_share).until(lambda: problem.solved_by_simplex)
        if len(problem.model.options) and not budget.expired:
            root = Lagrangian(problem.model, problem.matrix.capped(problem.caps), problem.costs)
            root.improve(PARAMS.subgradient_steps, budget)
            if not goal.done and not problem.solved_by_simplex:
                problem.adopt(root.relaxation(), goal)
                self.tree = Tree(root) if problem.suits_the_tree else None
        return False

    def lagrangian_tree(self, goal: GateGoal, _: Turn) -> bool:
        self.subproblem(goal)  # drops the tree of any other goal
        if self.tree is None:
            return True
        if not self.tree.branch():
            return False
        # Holds since the open nodes cover every plan, and each has the bound of a relaxation.
        goal.prove(self.tree.bound)
        return self.tree.vain_branchings < PARAMS.vain_branchings

    def annealing(self, goal: GateGoal, turn: Turn) -> None:
        self.searcher(turn.thread).anneal(goal, turn.number)

    def belief_propagation(self, goal: GateGoal, turn: Turn) -> bool:
        problem, before = self.subproblem(goal), goal.value
        if not problem.costs_lie_on_options or not len(problem.model.options):
            return False
        propagate(self.searcher(turn.thread), problem, goal, turn.number)
        self._beliefs_paid |= goal.value < before
        return self._beliefs_paid or turn.number < PARAMS.vain_belief_runs

    def front(self, goal: GateGoal, turn: Turn) -> None:
        if turn.thread not in self._front_searchers:
            seed = self.seed + 100 + turn.thread
            self._front_searchers[turn.thread] = FrontSearcher(self.run, self.translator, seed)
        self._front_searchers[turn.thread].explore(goal)

    def explain(self, budget: Budget) -> list[Note]:
        part = budget.part(PARAMS.explaining_shortage_share)
        return shortage(self.instance, part) or conflict(self.instance, budget) or []

    def tidy(self, plan: GatePlan, budget: Budget, accept: Callable[[GatePlan], bool]) -> None:
        tidying.tidy(self.translator, plan, budget, accept)
