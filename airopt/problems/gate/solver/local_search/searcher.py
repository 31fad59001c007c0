"""Answers goals with an annealer: chooses where each run starts, and offers what it finds."""

from airopt.problems.gate.plan import GateKpis, GatePlan
from airopt.problems.gate.schema import GateProblem
from airopt.problems.gate.solver.instance import Placement
from airopt.problems.gate.solver.local_search.driver import Annealer
from airopt.problems.gate.solver.local_search.penalties import penalties_for, usual_changes
from airopt.problems.gate.solver.params import PARAMS
from airopt.problems.gate.solver.translation import Translator
from airopt.solving.goal import Goal
from airopt.solving.run import Run

GateRun = Run[GateProblem, GatePlan, GateKpis]


class Searcher:
    """Belongs to one thread at a time."""

    def __init__(self, run: GateRun, translator: Translator, seed: int) -> None:
        self.run, self.translator, self.instance = run, translator, translator.instance
        self.annealer = Annealer(self.instance, seed)
        self.random = self.annealer.random
        self.usual = usual_changes(self.instance)

    def offer(self, goal: Goal[GatePlan], slot: int = 0) -> None:
        placement = self.annealer.take(slot)
        if placement and not goal.archive.within(self.annealer.values(slot)):
            goal.offer(self.translator.plan_of(placement))

    def anneal(self, goal: Goal[GatePlan], number: int) -> None:
        """Each run is longer than the last. Its final plan is then crossed with its best."""
        annealer = self.annealer
        best = goal.best or goal.archive.first_by([*goal.caps, *goal.weights], {})
        heats = [PARAMS.hot, PARAMS.warm, PARAMS.warm / 3] if goal.best else [PARAMS.hot]
        moves = PARAMS.moves_for_each_flight * self.instance.flights << min(number, 8)
        self._begin(goal, self.translator.placement_of(best.plan if best else self.run.start_plan))
        seconds = goal.budget.remaining / 2 + 0.01
        annealer.cool(moves, seconds, self.random.choice(heats), lambda: goal.done)
        donor = annealer.current()
        for stretch in range(annealer.stretches):
            if not goal.done:
                annealer.splice(0, donor, stretch)
        self.offer(goal)

    def insert_all(self, goal: Goal[GatePlan]) -> bool:
        """A first plan: keeps what is valid of the start, and inserts the other flights in turn."""
        self._begin(goal, self.translator.placement_of(self.run.start_plan))
        self.offer(goal)
        return self.annealer.has_plan

    def repair(self, goal: Goal[GatePlan], placement: Placement) -> None:
        """Makes a valid plan of one in which a few stays clash or are missing."""
        if not goal.budget.cancelled:
            self._begin(goal, placement)
            moves, heat = 2 * self.instance.flights, 2 * PARAMS.cold
            self.annealer.cool(moves, PARAMS.mending_seconds, heat, lambda: goal.done)
            self.offer(goal)

    def _begin(self, goal: Goal[GatePlan], start: Placement) -> None:
        self.annealer.begin(penalties_for(self.usual, goal.weights, goal.caps, goal.then), start)
