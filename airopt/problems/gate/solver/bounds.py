"""Bounds that need no model: what each flight costs at its own best gate."""

import math
from typing import Any

import numpy as np

from airopt.problems.gate.plan import GatePlan
from airopt.problems.gate.solver.instance import ChoiceCosts, Instance
from airopt.solving.archive import noise
from airopt.solving.arrays import Floats
from airopt.solving.goal import Goal
from airopt.solving.run import Run


def prove_simple_bounds(instance: Instance, goal: Goal[GatePlan]) -> None:
    left_out = int(min(goal.caps.get("unassigned", math.inf) + 1e-6, instance.flights))
    least = {name: _least(instance, name, left_out) for name in {*goal.weights, *goal.caps}}
    if any(cap + noise(cap) < least[name] for name, cap in goal.caps.items()):
        goal.prove(math.inf)  # Holds since no plan has less of that objective.
    # Holds since each term is at its own least.
    goal.prove(sum(weight * least[name] for name, weight in goal.weights.items()))


def prove_later_bounds(instance: Instance, run: Run[Any, GatePlan, Any]) -> None:
    """So that an objective has a bound even if the time runs out before its turn."""
    if best := run.archive.first_by(["unassigned"], {}):
        for name in run.terms:
            caps = {"unassigned": best.values["unassigned"]}
            prove_simple_bounds(instance, run.goal({name: 1}, caps, run.budget))


def _least(instance: Instance, name: str, left_out: int) -> float:
    """Every flight at its cheapest, less the most that leaving so many out could save."""
    may_go = instance.fits & ~instance.required
    left_out = max(0, left_out - int((~instance.fits).sum()))
    if name == "gates_used":
        return max(0, _peak(instance) - left_out)
    if name == "transfer_time":
        total, savings = _cheapest_transfers(instance)
    elif costs := _cheapest_flights(instance, name):
        total = np.where(instance.fits, *costs)
        savings = total - costs[1]
    else:
        return 0.0
    saved = np.sort(savings[may_go].clip(0))[::-1][:left_out].sum()
    return float(total.sum() - saved - 1e-13 * (np.abs(total).sum() + saved))


def _peak(instance: Instance) -> int:
    """The most aircraft that need a gate at once, whatever their delays."""
    flights = np.flatnonzero(instance.fits & ~instance.on_stand)
    starts, _ = instance.times(flights, instance.most_delay[flights])
    _, ends = instance.times(flights, instance.least_delay[flights])
    ends += instance.buffer.min()
    starts, ends = np.sort(starts[starts < ends]), np.sort(ends[starts < ends])
    present = np.arange(1, len(starts) + 1) - np.searchsorted(ends, starts, side="right")
    return int(present.max(initial=0))


def _cheapest_flights(instance: Instance, name: str) -> tuple[Floats, Floats] | None:
    """Each flight's least cost with a gate, and its cost with none."""
    nothing, wait = np.zeros(instance.flights), instance.least_delay.astype(float)
    if name in ("delay", "delayed_flights"):
        return wait if name == "delay" else np.sign(wait), nothing
    costs = _least_walks(instance) if name == "walking" else instance.choice_costs(name)
    if costs is None:
        return None
    of_segment = np.full(instance.segments, np.inf)
    np.minimum.at(of_segment, instance.choices.owners, costs.of_choice)
    owners, parts = instance.patterns.owners, of_segment[instance.patterns.items]
    summed, dearest = np.zeros((2, len(instance.pattern_flight)))
    np.add.at(summed, owners, parts)
    np.maximum.at(dearest, owners, parts)
    cheapest = np.full(instance.flights, np.inf)
    of_pattern = np.where(costs.once[instance.pattern_flight], dearest, summed)
    np.minimum.at(cheapest, instance.pattern_flight, of_pattern)
    return cheapest, costs.unassigned


def _least_walks(instance: Instance) -> ChoiceCosts:
    """As if the nearest counter of each kind took every passenger."""
    segment, gate, near = instance.choices.owners, instance.choices.items, instance.nearest_counters
    meters = np.full((instance.gates, len(instance.windows)), np.inf)
    walks = instance.walk[near.owners, near.items]
    np.minimum.at(meters, (near.owners, instance.kind[near.items]), walks)
    walked = np.zeros(len(gate))
    for kind, least in enumerate(np.nan_to_num(meters, posinf=0).T):
        walked += instance.demand[segment, kind] * least[gate]
    return ChoiceCosts(walked, np.zeros(instance.flights), np.zeros(instance.flights, dtype=bool))


def _cheapest_transfers(instance: Instance) -> tuple[Floats, Floats]:
    """Each transfer at its category's least time, and what leaving each flight out would save."""
    table, ends = instance.transfer_minutes, (instance.transfer_from, instance.transfer_to)
    stranded = table[instance.transfer_category, -1, -1]
    least = table[:, :-1, :-1].min(axis=(1, 2))[instance.transfer_category]
    least = np.where(instance.fits[ends[0]] & instance.fits[ends[1]], least, stranded)
    savings = np.zeros(instance.flights)
    saving = instance.transfer_passengers * np.maximum(least - stranded, 0)
    np.add.at(savings, ends[0], saving)
    np.add.at(savings, ends[1], saving * (ends[0] != ends[1]))
    return 1.0 * instance.transfer_passengers * least, savings
