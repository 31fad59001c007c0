"""Chooses what each run reassigns. The annealer repairs and offers each result."""

import numpy as np

from airopt.problems.gate.plan import GatePlan
from airopt.problems.gate.solver.belief_propagation.guidance import beliefs_for, log_uniform
from airopt.problems.gate.solver.instance import NO_GATE, Instance, Placement
from airopt.problems.gate.solver.local_search.searcher import Searcher
from airopt.problems.gate.solver.mip.subproblem import Subproblem
from airopt.problems.gate.solver.params import PARAMS
from airopt.solving.arrays import Flags
from airopt.solving.goal import Goal


def propagate(searcher: Searcher, problem: Subproblem, goal: Goal[GatePlan], number: int) -> None:
    """The first runs start afresh. Later ones reassign a stretch of time in the best plan."""
    instance, random, matrix = searcher.instance, searcher.random, problem.matrix
    standing = instance.empty_placement()
    best = goal.best and searcher.translator.placement_of(goal.best.plan)
    guide = best if number >= PARAMS.fresh_belief_runs else None
    if guide and (size := int(random.integers(*PARAMS.flights_in_a_part))) < instance.flights:
        free = _close_in_time(instance, size, random)
        standing = guide._replace(gate=np.where(free[instance.flight_of], NO_GATE, guide.gate))
        matrix = problem.holding(matrix, guide, ~free)
    if instance.towable.any():
        unused = ~_one_pattern_each(instance, best or standing, random)
        matrix = matrix.without(problem.model.options[unused[problem.model.segment]])
    beliefs = beliefs_for(problem, goal, matrix, standing, searcher.usual, random)
    if guide:
        beliefs.lean_towards(guide, log_uniform(PARAMS.leanings, random))
    rounds = int(random.integers(*PARAMS.rounds))
    searcher.repair(goal, beliefs.converge(rounds, lambda: goal.done))


def _close_in_time(instance: Instance, size: int, random: np.random.Generator) -> Flags:
    lengths = (instance.end - instance.start)[: instance.flights]
    moments = instance.earliest + random.random(instance.flights) * lengths
    free = np.zeros(instance.flights, dtype=bool)
    free[np.argsort(np.abs(moments - random.choice(moments)))[:size]] = True
    return free


def _one_pattern_each(instance: Instance, best: Placement, random: np.random.Generator) -> Flags:
    """Messages cannot choose tows. A flight keeps its segments, or with none draws a pattern."""
    patterns = instance.patterns
    in_use = np.bincount(patterns.owners, best.gate[patterns.items] == NO_GATE) == 0
    merit = 4 * in_use + 2 * instance.pattern_fits + random.random(len(in_use))
    top = np.zeros(instance.flights)
    np.maximum.at(top, instance.pattern_flight, merit)
    chosen = (merit == top[instance.pattern_flight])[patterns.owners]
    return np.isin(np.arange(instance.segments), patterns.items[chosen])
