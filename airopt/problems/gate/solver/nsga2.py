"""The gate-scheduling paper's method: NSGA-II, from pymoo.

A genome is each flight's choice of gate, then each flight's number of delay steps. A stay that
clashes is moved to the best free place, and the genome keeps that repair.
"""

import time
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.operators.crossover.ux import UniformCrossover

from airopt.problems.gate.solver.instance import NO_GATE, Instance, Placement
from airopt.problems.gate.solver.known import KNOWN
from airopt.problems.gate.solver.local_search.driver import Annealer
from airopt.problems.gate.solver.local_search.penalties import penalties_for, usual_changes
from airopt.problems.gate.solver.local_search.searcher import GateRun
from airopt.problems.gate.solver.local_search.state import BREACHES, OBJECTIVES, UNASSIGNED, State
from airopt.problems.gate.solver.params import PARAMS
from airopt.problems.gate.solver.translation import Translator
from airopt.solving.arrays import Floats, Ints

# The paper's settings.
_POPULATION, _CROSSOVER, _MUTATION = 50, 0.7, 0.5
_REPORT_SECONDS = 1.0


class _Genes:
    def __init__(self, instance: Instance, random: np.random.Generator) -> None:
        self.instance, self.random = instance, random
        self.sizes = instance.choices.sizes[: instance.flights]  # of the whole stays

    def drawn(self, count: int) -> Ints:
        """Random genomes. Most flights need no delay, so most are drawn with none."""
        shape = count, self.instance.flights
        gates = self.random.integers(0, np.maximum(1, self.sizes), shape)
        delays = self.random.integers(0, self.instance.delay_count, shape)
        return np.hstack([gates, delays * (self.random.random(shape) < PARAMS.first_delayed_share)])

    def placement(self, genome: Ints) -> Placement:
        instance, placement = self.instance, self.instance.empty_placement()
        choice, steps = genome[: instance.flights], genome[instance.flights :]
        fits = np.flatnonzero((choice >= 0) & (self.sizes > 0))
        placement.gate[fits] = instance.choices.items[instance.choices.edges[fits] + choice[fits]]
        placement.delay[: instance.flights] += steps * instance.step
        return placement

    def genome(self, state: State) -> Ints:
        """Of the annealer's current plan. A towed flight has no gene, and is placed anew."""
        instance, whole = self.instance, state.segments[: self.instance.flights]
        placed = whole["gate"] != NO_GATE
        steps = (state.flights["delay"] - instance.least_delay) // instance.step
        return np.hstack([np.where(placed, whole["choice"] - whole["choices"], -1), steps * placed])


class _Redraw(Mutation):  # type: ignore[misc]
    """Draws about two genes afresh."""

    def __init__(self, genes: _Genes, probability: float) -> None:
        super().__init__(prob=probability)
        self.genes = genes

    def _do(self, problem: Any, genomes: Ints, **_: Any) -> Ints:
        changed = self.genes.random.random(genomes.shape) < 2 / genomes.shape[1]
        return np.where(changed, self.genes.drawn(len(genomes)), genomes)


class Evolution:
    def __init__(self, run: GateRun, translator: Translator) -> None:
        self.run, self.translator, self.instance = run, translator, translator.instance
        self.annealer = Annealer(self.instance, run.options.seed)
        self.genes = _Genes(self.instance, self.annealer.random)
        self.terms = [OBJECTIVES.index(name) for name in run.terms]
        usual = usual_changes(self.instance)
        weights = {name: 1 / usual[OBJECTIVES.index(name)] for name in run.terms}
        self.penalties = penalties_for(usual, weights, {})
        self._reach = 100 * self.instance.flights * usual[self.terms].max()
        if run.undone:
            self.penalties.weights[UNASSIGNED] = self.penalties.weights[BREACHES]

    def search(self) -> None:
        run, settings = self.run, self.run.options.evolution
        size = settings.population or _POPULATION
        crossover = _CROSSOVER if settings.crossover is None else settings.crossover
        mutation = _MUTATION if settings.mutation is None else settings.mutation
        algorithm = NSGA2(
            pop_size=size,
            sampling=self._first_generation(size),
            crossover=UniformCrossover(prob=crossover),
            mutation=_Redraw(self.genes, mutation),
            # Finding duplicates is quadratic in the population; copies lose on crowding anyway.
            eliminate_duplicates=size * self.instance.flights <= 50_000,
        )
        shape = Problem(n_var=2 * self.instance.flights, n_obj=len(self.terms), n_ieq_constr=1)
        algorithm.setup(shape, termination=NoTermination(), seed=run.options.seed)
        generation, reported = 0, -_REPORT_SECONDS
        while generation != settings.generations and (young := algorithm.ask()) is not None:
            if not self._evaluate(young):
                break
            algorithm.tell(infills=young)
            generation += 1
            if run.budget.elapsed >= reported + _REPORT_SECONDS:
                self._offer(algorithm.opt)
                reported = run.budget.elapsed
        run.ran_short = run.budget.expired
        self._offer(algorithm.opt if generation else ())

    def _first_generation(self, size: int) -> Ints:
        genomes = self.genes.drawn(size)
        if self.run.start_plan:
            self.annealer.begin(self.penalties, self.translator.placement_of(self.run.start_plan))
            genomes[0] = self.genes.genome(self.annealer.state)
        return genomes

    def _evaluate(self, young: Any) -> bool:
        """False where time ran out first."""
        state = self.annealer.state
        for each in young:
            if self.run.budget.expired:
                return False
            self.annealer.begin(self.penalties, self.genes.placement(each.X.astype(np.int64)))
            each.X = self.genes.genome(state)
            each.F = state.totals[self.terms] + self._undone(state.totals)
            each.G, each.H = state.totals[[BREACHES]], np.zeros(0)
            each.set("find", (self.annealer.take(), self.annealer.values()))
            if not self.run.archive.version:
                self._offer([each])
        return True

    def _undone(self, totals: Floats) -> float:
        """More than any difference in the terms, for each flight left out."""
        return float(totals[UNASSIGNED] * self._reach) if self.run.undone else 0.0

    def _offer(self, best: Any) -> None:
        grace = time.monotonic() + self.run.budget.remaining + PARAMS.offering_grace_seconds
        for placement, values in (each.get("find") for each in best):
            if placement and time.monotonic() < grace and not self.run.archive.within(values):
                self.run.offer(self.translator.plan_of(placement), "nsga2", KNOWN)
