"""Turns a goal into weights and penalties, on a scale where a usual move costs 1."""

from collections.abc import Mapping, Sequence

import numpy as np

from airopt.problems.gate.solver.instance import Instance
from airopt.problems.gate.solver.local_search.insertion import Penalties
from airopt.problems.gate.solver.local_search.state import (
    BREACHES,
    GATES_USED,
    OBJECTIVES,
    SCATTER,
    TOTALS,
)
from airopt.problems.gate.solver.params import PARAMS
from airopt.solving.arrays import Floats, Ints


def usual_changes(instance: Instance) -> Floats:
    """About how much one move changes each total."""
    passengers = _mean(instance.passengers[: instance.flights])
    scores, walks, minutes = instance.preference, instance.walk, instance.transfer_minutes
    per_flight = 2 * instance.transfer_passengers.sum() / max(1, instance.flights)
    usual = {
        "remote_passengers": passengers,
        "delay": max(instance.step, min(20, _mean(instance.most_delay - instance.least_delay) / 3)),
        "walking": passengers * _deviation(walks[walks > 0]),
        "congestion": passengers / 2,
        "preference": _deviation(scores),
        "transfer_time": per_flight * _deviation(minutes),
        "tight_turns": instance.rules.comfortable_gap_minutes / 2,
    }
    changes = np.ones(TOTALS)
    changes[: len(OBJECTIVES)] = [usual.get(name) or 1 for name in OBJECTIVES]
    return changes


def _mean(values: Floats | Ints) -> float:
    return float(values.mean()) if values.size else 0.0


def _deviation(values: Floats | Ints) -> float:
    return float(values.std() or abs(values.mean())) if values.size else 0.0


def penalties_for(
    usual: Floats, weights: Mapping[str, float], caps: Mapping[str, float], then: Sequence[str] = ()
) -> Penalties:
    scoring, limits = np.zeros(TOTALS), np.full(TOTALS, np.inf)
    for name, weight in weights.items():
        scoring[OBJECTIVES.index(name)] = weight
    for name, cap in caps.items():
        limits[OBJECTIVES.index(name)] = cap + 1e-9 * max(1, abs(cap))
    scoring /= np.linalg.norm(scoring * usual) or 1
    steering = scoring.copy()
    for depth, row in enumerate(map(OBJECTIVES.index, then), start=1):
        steering[row] += PARAMS.tie_break**depth / usual[row]
    steering[SCATTER] = 2 * steering[GATES_USED]
    each_move, each_flight = PARAMS.over_cap_each
    over = np.where(usual == 1, each_flight, each_move / usual)
    steering[BREACHES] = PARAMS.broken_rule
    return Penalties(steering, limits, over, np.full(TOTALS, PARAMS.over_cap), scoring)
