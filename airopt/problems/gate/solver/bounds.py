"""Bounds that need no model: what each flight costs at its own best gate."""

import math
from typing import Any

import numpy as np

from airopt.problems.gate.plan import GatePlan
from airopt.problems.gate.solver.instance import Instance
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
    if not (costs := _cheapest(instance, name)):
        return 0.0
    assigned, unassigned = costs
    nowhere = instance.choices.sizes == 0
    assigned = np.where(nowhere, unassigned, assigned)
    savings = np.sort((assigned - unassigned)[~nowhere & ~instance.required].clip(0))[::-1]
    saved = savings[: max(0, left_out - nowhere.sum())].sum()
    return float(assigned.sum() - saved - 1e-13 * (np.abs(assigned).sum() + saved))


def _cheapest(instance: Instance, name: str) -> tuple[Floats, Floats] | None:
    """Each flight's least cost with a gate, and its cost with none."""
    nothing, wait = np.zeros(instance.flights), (instance.earliest - instance.arrival) * 1.0
    if name in ("delay", "delayed_flights"):
        return wait if name == "delay" else np.sign(wait), nothing
    costs = instance.choice_costs(name)
    if name == "walking" and instance.counters:
        near = instance.nearest_counters
        meters = np.zeros(instance.gates)
        served = np.flatnonzero(near.sizes)
        meters[served] = instance.walk[served, near.items[near.edges[served]]]
        costs = (
            instance.passengers[instance.choices.owners] * meters[instance.choices.items],
            nothing,
        )
    if costs is None:
        return None
    cheapest = np.full(instance.flights, np.inf)
    np.minimum.at(cheapest, instance.choices.owners, costs[0])
    return cheapest, costs[1]
