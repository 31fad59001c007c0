"""Sets up a run for a goal: one cost for each option, a temperature, and the relaxation's help."""

import math

import numpy as np

from airopt.problems.gate.solver.belief_propagation.messages import Beliefs
from airopt.problems.gate.solver.instance import Placement
from airopt.problems.gate.solver.local_search.state import OBJECTIVES
from airopt.problems.gate.solver.mip.matrix import Matrix
from airopt.problems.gate.solver.mip.subproblem import Subproblem
from airopt.problems.gate.solver.mip.variables import GateModel
from airopt.problems.gate.solver.ragged import Floats, Ints, Ragged, spread

# Temperatures, in usual moves. Colder is more exact, until the messages no longer converge; they
# stand more cold with fewer options, and more still when they start from the relaxation's prices.
_UNGUIDED, _NARROWED, _PRICED = (0.022, 0.042), (0.018, 0.034), (0.012, 0.02)
_KEPT_PENALTIES = (0.1, 0.2)  # in usual moves
_HIGHEST_PRICE = 2.2  # in usual moves; over the temperature, more is beyond a float's exponent
_MOST_WARMING = 3.0  # higher prices need a higher temperature, up to this many times
# In usual moves, over the relaxation's price for leaving a flight out. A larger fine would keep the
# cap more surely, but it drowns the goal's own costs.
_MARGINS = (0.05, 1.0)
_NO_TOLL, _UNCONTESTED_KEPT = 0.005, 8
_PRECEDENCE = 4.0  # how many usual moves of a later objective one of an earlier is worth


def beliefs_for(
    subproblem: Subproblem,
    matrix: Matrix,
    standing: Placement,
    usual: Floats,
    random: np.random.Generator,
) -> Beliefs:
    model, relaxation = subproblem.model, subproblem.relaxation
    weights, unit = _one_sum(
        subproblem, dict(zip(OBJECTIVES, usual.tolist(), strict=False)), random
    )
    temperatures, tolls = _UNGUIDED, None
    if relaxation and unit:
        penalties = relaxation.penalties[model.options] / unit
        matrix = matrix.without(np.flatnonzero(penalties > random.uniform(*_KEPT_PENALTIES)))
        prices = relaxation.prices[: model.instance.flights] / unit
        temperatures = _NARROWED
        if subproblem.caps.get("unassigned"):
            own = subproblem.goal.weights.get("unassigned", 0)
            margin = math.exp(random.uniform(*np.log(_MARGINS)))
            weights["unassigned"] = (own + subproblem.price_of_cap("unassigned")) / unit + margin
        warmer = max(1.0, float(np.percentile(np.abs(prices), 98)) / _HIGHEST_PRICE)
        if warmer < _MOST_WARMING and random.random() < 0.8:
            temperatures = warmer * _PRICED[0], max(_PRICED[1], 1.25 * warmer * _PRICED[0])
            tolls = prices[model.flight] - subproblem.costs[model.options] / unit + penalties
            matrix = matrix.without(_spare_options(model, matrix, tolls, random))
    temperature = random.uniform(*temperatures)
    costs = matrix.weighted(weights) / temperature
    costs[model.left_out[model.instance.required]] = np.abs(costs).max() + 100
    beliefs = Beliefs(model, matrix, costs, standing, random)
    if tolls is not None:
        beliefs.start_from(tolls / temperature)
    return beliefs


def _spare_options(
    model: GateModel, matrix: Matrix, tolls: Floats, random: np.random.Generator
) -> Ints:
    """Gates that nobody competes for only slow the sweeps, so each flight needs just a few."""
    usable = np.flatnonzero(matrix.most[model.options])
    contested = np.zeros(len(model.pools.sizes), dtype=bool)
    contested[model.pool[usable[tolls[usable] > _NO_TOLL]]] = True
    spare = random.permutation(usable[~contested[model.pool[usable]]])
    by_flight = Ragged.by_owner(model.flight[spare], model.instance.flights)
    return spare[by_flight.items[spread(by_flight.sizes)[1] >= _UNCONTESTED_KEPT]]


def _one_sum(
    subproblem: Subproblem, usual: dict[str, float], random: np.random.Generator
) -> tuple[dict[str, float], float | None]:
    """The caps, the goal and its first tie-break as weights, in usual moves.

    Also a usual move in the goal's units, unless the goal only counts flights and so leaves the
    finer choices to its tie-break.
    """
    goal, costs, options = subproblem.goal, subproblem.matrix.costs, subproblem.model.options
    later = next((name for name in goal.then if costs[name][options].any()), None)
    coarse = later is not None and all(usual[name] == 1 for name in goal.weights)
    rank = _PRECEDENCE if coarse else 1
    unit = math.hypot(*(weight * usual[name] for name, weight in goal.weights.items()))
    weights = {name: rank * weight / unit for name, weight in goal.weights.items()}
    if later:
        weights[later] = (1 if coarse else 0.01) / usual[later]
    for name in subproblem.caps:
        fine = rank * _PRECEDENCE * random.uniform(0.6, 1.5) / usual[name]
        weights[name] = weights.get(name, 0) + fine
    return weights, None if coarse else unit
