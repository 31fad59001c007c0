"""Three ways to start belief propagation. The annealer repairs and offers each result."""

import numpy as np

from airopt.problems.gate.plan import GatePlan
from airopt.problems.gate.solver.belief_propagation.guidance import beliefs_for
from airopt.problems.gate.solver.belief_propagation.parts import neighbourhood
from airopt.problems.gate.solver.instance import NO_GATE, Instance, Placement
from airopt.problems.gate.solver.local_search.searcher import Searcher
from airopt.problems.gate.solver.mip.subproblem import Subproblem
from airopt.problems.gate.solver.params import PARAMS
from airopt.solving.arrays import Flags
from airopt.solving.goal import Goal


def propagate(
    searcher: Searcher,
    problem: Subproblem,
    goal: Goal[GatePlan],
    number: int,
    most_rounds: int = 1600,
) -> None:
    """Afresh, leaning towards the best plan, or with that plan fixed except for a part of it."""
    random, matrix = searcher.random, problem.matrix
    standing = searcher.instance.empty_placement()
    best = goal.best and searcher.translator.placement_of(goal.best.plan)
    way = (
        random.choice(["afresh", "leaning", "part"], p=[0.05, 0.2, 0.75])
        if best and number
        else "afresh"
    )
    rounds = {"afresh": 400 << min(number, 2), "leaning": 300}.get(way) or random.choice([100, 600])
    if best and way == "part":
        size = int(random.integers(*PARAMS.flights_in_a_part))
        free = neighbourhood(problem, goal, best, size, random.random() < 0.7, random)
        standing = best._replace(
            gate=np.where(free[searcher.instance.flight_of], NO_GATE, best.gate)
        )
        matrix = problem.holding(matrix, best, ~free)
    if searcher.instance.towable.any():
        unused = ~_one_pattern_each(searcher.instance, best or standing, random)
        matrix = matrix.without(problem.model.options[unused[problem.model.segment]])
    beliefs = beliefs_for(problem, goal, matrix, standing, searcher.usual, random)
    if best and way == "leaning":
        beliefs.lean_towards(best, random.uniform(*PARAMS.leanings))
    searcher.repair(goal, beliefs.converge(min(rounds, most_rounds), lambda: goal.done))


def _one_pattern_each(instance: Instance, best: Placement, random: np.random.Generator) -> Flags:
    """Messages cannot choose tows. A flight keeps its segments, or with none draws a pattern."""
    patterns = instance.patterns
    in_use = np.bincount(patterns.owners, best.gate[patterns.items] == NO_GATE) == 0
    merit = 4 * in_use + 2 * instance.pattern_fits + random.random(len(in_use))
    top = np.zeros(instance.flights)
    np.maximum.at(top, instance.pattern_flight, merit)
    chosen = (merit == top[instance.pattern_flight])[patterns.owners]
    return np.isin(np.arange(instance.segments), patterns.items[chosen])
