"""Sets up a run for a goal: one cost for each option, a temperature, and the relaxation's help."""

import math

import numpy as np

from airopt.problems.gate.plan import GatePlan
from airopt.problems.gate.solver.belief_propagation.beliefs import Beliefs
from airopt.problems.gate.solver.instance import Placement
from airopt.problems.gate.solver.local_search.state import OBJECTIVES
from airopt.problems.gate.solver.mip.matrix import Matrix
from airopt.problems.gate.solver.mip.subproblem import Subproblem
from airopt.problems.gate.solver.mip.variables import GateModel
from airopt.problems.gate.solver.params import PARAMS
from airopt.problems.gate.solver.ragged import Ragged, spread
from airopt.solving.arrays import Floats, Ints
from airopt.solving.goal import Goal


def beliefs_for(
    subproblem: Subproblem,
    goal: Goal[GatePlan],
    matrix: Matrix,
    standing: Placement,
    usual: Floats,
    random: np.random.Generator,
) -> Beliefs:
    model, relaxation = subproblem.model, subproblem.relaxation
    weights, unit = _one_sum(
        subproblem, goal, dict(zip(OBJECTIVES, usual.tolist(), strict=False)), random
    )
    temperatures, gate_duals = PARAMS.unguided, np.zeros(len(model.options))
    if relaxation and unit:
        penalties = relaxation.penalties[model.options] / unit
        matrix = matrix.without(np.flatnonzero(penalties > random.uniform(*PARAMS.kept_penalties)))
        prices = relaxation.duals[: model.instance.flights] / unit
        temperatures = PARAMS.priced
        if subproblem.caps.get("unassigned"):
            own = goal.weights.get("unassigned", 0)
            margin = log_uniform(PARAMS.cap_margins, random)
            weights["unassigned"] = (own + subproblem.dual_of_cap("unassigned")) / unit + margin
        gate_duals = prices[model.flight] - subproblem.costs[model.options] / unit + penalties
        gate_duals[model.segment != model.flight] = 0  # the dual is that of the whole flight
        gate_duals = gate_duals.clip(0)
        matrix = matrix.without(_spare_options(model, matrix, gate_duals, random))
    temperature = log_uniform(temperatures, random)
    costs = matrix.weighted(weights) / temperature
    for options, columns in model.raises:
        np.add.at(costs, options, costs[columns])
    costs[model.left_out[model.instance.required]] = np.abs(costs).max() + 100
    return Beliefs(model, matrix, costs, gate_duals / temperature, standing, random)


def log_uniform(limits: tuple[float, float], random: np.random.Generator) -> float:
    return math.exp(random.uniform(*np.log(limits)))


def _spare_options(
    model: GateModel, matrix: Matrix, gate_duals: Floats, random: np.random.Generator
) -> Ints:
    """Gates that nobody competes for only slow the sweeps, so each flight needs just a few."""
    usable = np.flatnonzero(matrix.most[model.options])
    contested = np.zeros(len(model.pools.sizes), dtype=bool)
    contested[model.pool[usable[gate_duals[usable] > PARAMS.contested_dual]]] = True
    spare = random.permutation(usable[~contested[model.pool[usable]]])
    by_flight = Ragged.by_owner(model.segment[spare], model.instance.segments)
    return spare[by_flight.items[spread(by_flight.sizes)[1] >= PARAMS.uncontested_kept]]


def _one_sum(
    subproblem: Subproblem,
    goal: Goal[GatePlan],
    usual: dict[str, float],
    random: np.random.Generator,
) -> tuple[dict[str, float], float | None]:
    """Returns weights, in usual moves, for the goal, its caps and the objective that comes next.

    Also returns a usual move in the goal's own units; or None where the goal only counts flights,
    so that the next objective makes the finer choices.
    """
    costs, options = subproblem.matrix.costs, subproblem.model.options
    later = next((name for name in goal.then if name in costs and costs[name][options].any()), None)
    coarse = later is not None and all(usual[name] == 1 for name in goal.weights)
    rank = PARAMS.precedence if coarse else 1
    unit = math.hypot(*(weight * usual[name] for name, weight in goal.weights.items()))
    weights = {name: rank * weight / unit for name, weight in goal.weights.items()}
    if later:
        weights[later] = (1 if coarse else PARAMS.later_weight) / usual[later]
    for name in subproblem.caps:
        fine = rank * PARAMS.precedence * random.uniform(*PARAMS.precedence_spread) / usual[name]
        weights[name] = weights.get(name, 0) + fine
    return weights, None if coarse else unit
