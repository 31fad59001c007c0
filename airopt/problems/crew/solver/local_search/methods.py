"""The local search as methods of the portfolio: an annealer for each thread, and their drafts."""

import math
from collections.abc import Mapping
from functools import cached_property

from airopt.problems.crew.generate import paper
from airopt.problems.crew.schema import CrewProblem
from airopt.problems.crew.solver.instance import Instance
from airopt.problems.crew.solver.local_search.annealer import Annealer, CrewGoal
from airopt.problems.crew.solver.local_search.cross_exchange import cheaper_crews
from airopt.problems.crew.solver.local_search.setup import Fixed, fixed_arrays
from airopt.problems.crew.solver.params import PARAMS
from airopt.problems.crew.solver.schedule import Movement, Schedule, schedule_of, with_former_crews
from airopt.solving.backends.kernels import Kernels
from airopt.solving.budget import Budget
from airopt.solving.portfolio import Turn


def compile_search() -> None:
    instance = Instance(CrewProblem.model_validate(paper(1)["problem"]))
    annealer = Annealer(instance, fixed_arrays(instance), 0)
    schedule = [Movement(0, 0, 0, instance.tails)]
    cheaper_crews(instance, schedule, 1, Budget(math.inf), annealer.driver.random)


KERNELS = Kernels("the crew search", compile_search)


class Annealing:
    def __init__(self, instance: Instance, seed: int) -> None:
        self.instance, self.seed = instance, seed
        self.draft: Schedule | None = None  # the newest, from the construction or the flows
        self._annealers: dict[int, Annealer] = {}
        # The weights of the goal that the flows last served, their best value, and its draft.
        self._posted: tuple[Mapping[str, float], float, Schedule | None] = {}, math.inf, None

    @cached_property
    def fixed(self) -> Fixed:
        return fixed_arrays(self.instance)

    def annealer(self, thread: int) -> Annealer:
        if thread not in self._annealers:
            self._annealers[thread] = Annealer(self.instance, self.fixed, self.seed + 7919 * thread)
        return self._annealers[thread]

    def construct(self, goal: CrewGoal, turn: Turn) -> None:
        """A greedy plan, or the request's own plan repaired."""
        own, run = self.annealer(turn.thread), turn.run
        if run.start_plan:
            self.draft = own.repair(schedule_of(self.instance, run.start_plan))
        else:
            self.draft = own.construct(run.budget.part(PARAMS.construction_time_share))
        if plan := own.legal_plan():
            goal.offer(plan)

    def anneal(self, goal: CrewGoal, turn: Turn) -> bool:
        def posted() -> Schedule | None:
            weights, _, draft = self._posted
            return draft if weights is goal.weights else None

        self.annealer(turn.thread).search(goal, self.draft, posted)
        # With one core the first two turns are only lent. Any other lasts as long as is of use.
        return turn.run.cores == 1 and turn.number < 2

    def staff(self, goal: CrewGoal, turn: Turn, routes: Schedule, value: float) -> None:
        """Makes a plan of a relaxation's routes, or has the other threads finish them."""
        weights, best, draft = self._posted
        best, draft = (best, draft) if weights is goal.weights else (math.inf, None)
        if value >= min(goal.value, best + PARAMS.redraft_margin * abs(best)):
            return
        own = self.annealer(turn.thread)
        if "changes" in goal.weights:
            own.repair(with_former_crews(self.instance, routes))
        else:
            own.load(routes)
            own.driver.staff(goal.budget)
        own.offer_as_it_stands(goal)
        self.draft = own.driver.schedule()
        unfinished = goal.value > value + 1e-9 * abs(value)
        self._posted = goal.weights, min(best, value), self.draft if unfinished else draft
