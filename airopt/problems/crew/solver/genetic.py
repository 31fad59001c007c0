"""The paper's genetic algorithm.

A genome has each flight's aircraft and an order of the flights, which gives each aircraft its own
order. The third chromosome follows from those two: each leg draws one of the crews at its origin,
or else one that deadheads there. Ferries repair routes and reach checks.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import count

import numpy as np

from airopt.documents.request import Evolution
from airopt.problems.crew.plan import CrewPlan
from airopt.problems.crew.solver.instance import Instance
from airopt.problems.crew.solver.local_search import indices as at
from airopt.problems.crew.solver.local_search import kernel
from airopt.problems.crew.solver.local_search.cooling import set_goal
from airopt.problems.crew.solver.local_search.driver import Driver
from airopt.problems.crew.solver.local_search.setup import fixed_arrays
from airopt.problems.crew.solver.params import PARAMS
from airopt.problems.crew.solver.schedule import plan_of
from airopt.solving.arrays import Ints
from airopt.solving.goal import Goal


@dataclass
class Genome:
    units: Ints  # by flight: its aircraft, or its crew where crews are planned alone
    order: Ints
    shortfall: float = math.inf  # flights that must be covered and are not, and excess over caps
    score: float = math.inf


class Genetic:
    def __init__(self, instance: Instance, settings: Evolution, seed: int, cores: int) -> None:
        self.instance, self.settings, self.rng = instance, settings, np.random.default_rng(seed)
        fixed = fixed_arrays(instance)
        self.drivers = [
            Driver(instance, fixed, seed + k) for k in range(min(cores, PARAMS.most_threads))
        ]
        self.size = settings.population or PARAMS.population
        self.side = instance.sides[0]
        self.population = [self._random_genome() for _ in range(self.size)]

    def minimise(self, goal: Goal[CrewPlan]) -> None:
        for driver in self.drivers:
            set_goal(driver.state, goal)
            driver.state.weights[at.WORK_SQUARES] = 1  # has the spread counted
            driver.forget_best()
        with ThreadPoolExecutor(len(self.drivers)) as pool:
            self._evaluate(goal, self.population, pool)
            for _ in range(n) if (n := self.settings.generations) else count():
                if goal.done or not self.instance.flights:
                    return
                offspring = self._offspring()
                self._evaluate(goal, offspring, pool)
                self.population = self._survivors([*self.population, *offspring])

    def _random_genome(self) -> Genome:
        flights = self.instance.flights
        units = self.rng.integers(self.side.start, self.side.stop, flights)
        return Genome(units, self.rng.permutation(flights))

    def _offspring(self) -> list[Genome]:
        """Parents are picked at random."""
        settings, parents = self.settings, self.population
        crossover = PARAMS.crossover if settings.crossover is None else settings.crossover
        mutation = PARAMS.mutation if settings.mutation is None else settings.mutation
        children = []
        for i, j in self.rng.integers(self.size, size=(round(crossover * self.size / 2), 2)):
            cut = int(self.rng.integers(self.instance.flights + 1))
            children += [crossed(parents[i], parents[j], cut), crossed(parents[j], parents[i], cut)]
        for i in self.rng.integers(self.size, size=round(mutation * self.size)):
            children.append(self._mutant(parents[i]))
        return children

    def _mutant(self, parent: Genome) -> Genome:
        """The paper's first chromosome is a matrix, which may mutate along a row or a column."""
        units, order = parent.units.copy(), parent.order.copy()
        flight = self.rng.integers(len(units))
        match self.rng.integers(4):
            case 0:
                units = mutated(units, self.rng)
            case 1 | 2:
                units[flight] = self.rng.integers(self.side.start, self.side.stop)
            case _:
                own = units[order] == units[flight]
                order[own] = mutated(order[own], self.rng)
        return Genome(units, order)

    def _survivors(self, genomes: list[Genome]) -> list[Genome]:
        """A roulette by rank, and the best always stays.

        The paper's wheel goes by 1 / cost, which hardly tells plans apart and so hardly selects.
        """
        genomes.sort(key=lambda each: (each.shortfall, each.score))
        fitness = np.exp(-PARAMS.selection_pressure * np.arange(len(genomes)) / len(genomes))
        chances = fitness[1:] / fitness[1:].sum()
        picks = self.rng.choice(len(chances), self.size - 1, replace=False, p=chances)
        return [genomes[0], *(genomes[1 + k] for k in picks)]

    def _evaluate(
        self, goal: Goal[CrewPlan], genomes: list[Genome], pool: ThreadPoolExecutor
    ) -> None:
        def share(number: int) -> None:
            driver = self.drivers[number]
            records = driver.control.records
            for genome in genomes[number :: len(self.drivers)]:
                if not goal.done:
                    self._decode(genome, driver, goal)
                if driver.control.records > records and driver.control.best_score < goal.value:
                    goal.offer(plan_of(self.instance, driver.best_schedule()))
                records = driver.control.records

        list(pool.map(share, range(len(self.drivers))))

    def _decode(self, genome: Genome, driver: Driver, goal: Goal[CrewPlan]) -> None:
        instance, order = self.instance, genome.order
        order = order[np.argsort(instance.earliest[order], kind="stable")]
        units = genome.units[order]
        # An aircraft must be able to reach a check after every flight but its last.
        goes_on = np.full(len(order), instance.has_ferries, dtype=np.int64)
        goes_on[len(order) - 1 - np.unique(units[::-1], return_index=True)[1]] = 0
        driver.load([])
        driver.place(order, goal.budget, units, goes_on, kernel.PLACE_AT_RANDOM)
        driver.do(kernel.LEGALISE)
        totals = driver.state.totals
        excess = np.maximum(totals - driver.state.caps, 0) / (1 + np.maximum(totals, 0))
        broken = totals[at.MISSING] + driver.breaks_rules
        genome.shortfall = float(broken + excess.sum() + np.count_nonzero(excess))
        genome.score = float(driver.state.score @ totals)


def crossed(one: Genome, other: Genome, cut: int) -> Genome:
    """One-point crossover. The order is completed with the rest, as the other parent has them."""
    taken = np.zeros(len(one.order), dtype=bool)
    taken[one.order[:cut]] = True
    order = np.concatenate([one.order[:cut], other.order[~taken[other.order]]])
    return Genome(np.concatenate([one.units[:cut], other.units[cut:]]), order)


def mutated(genes: Ints, rng: np.random.Generator) -> Ints:
    """A swap, a reversal or an insertion."""
    (i, j), genes = np.sort(rng.integers(len(genes), size=2)), genes.copy()
    run = genes[i : j + 1]
    match rng.integers(3):
        case 0:
            run[[0, -1]] = run[[-1, 0]]
        case 1:
            run[:] = run[::-1].copy()
        case _:
            run[:] = np.roll(run, rng.choice([-1, 1]))
    return genes
