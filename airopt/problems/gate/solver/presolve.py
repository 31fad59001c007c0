"""The reductions that rest on knowing every rule: pools of like gates, and a grid of starts."""

import heapq
import math
from collections.abc import Collection, Hashable

import numpy as np

from airopt.documents.rules import valid_under
from airopt.problems.gate.solver.instance import Instance
from airopt.problems.gate.solver.known import KNOWN
from airopt.problems.gate.solver.ragged import Ragged
from airopt.solving.arrays import Flags, Ints


@valid_under(*KNOWN)
def coarsest_step(instance: Instance) -> int:
    """Where every time lies on a grid, moving each start back onto it loses nothing."""
    step, balance = instance.rules.delay_step_minutes, instance.rules.terminal_balance
    if "tight_turns" in instance.names:  # there, each minute of delay can buy a minute of gap
        return step
    times = np.concatenate([instance.earliest, instance.length, instance.closures.items]).tolist()
    grid = math.gcd(instance.rules.buffer_minutes, balance.period_minutes if balance else 0, *times)
    return grid if grid and grid % step == 0 else step


def pools_of(instance: Instance, names: Collection[str]) -> Ragged:
    """The gates of each pool, among which no rule and none of these objectives chooses."""
    return Ragged.of(_like_gates(instance, names) or [[gate] for gate in range(instance.gates)])


@valid_under(*KNOWN)
def _like_gates(instance: Instance, names: Collection[str]) -> list[list[int]]:
    by_gate = instance.choices_by_gate
    costs = [each[0] for name in names if (each := instance.choice_costs(name))]
    per_choice = [instance.choices.owners, *costs]
    alone, by_terminal = _stands_alone(instance, names), _terminals_matter(instance, names)
    pools: dict[Hashable, list[int]] = {}
    for gate in range(instance.gates):
        traits = (
            gate if alone[gate] else None,
            instance.terminal[gate] if by_terminal else None,
            instance.walk[gate].tobytes() if "walking" in names else None,
            instance.closures.at(gate).tobytes(),
            *(each[by_gate.at(gate)].tobytes() for each in per_choice),
        )
        pools.setdefault(traits, []).append(gate)
    return list(pools.values())


def _terminals_matter(instance: Instance, names: Collection[str]) -> bool:
    rules = instance.counters or instance.group_names or instance.rules.terminal_balance
    return bool(rules) or "transfer_time" in names


def _stands_alone(instance: Instance, names: Collection[str]) -> Flags:
    alone = instance.blocks.sizes > 0
    if "adjacent_use" in names:
        alone |= instance.adjacent.sizes > 0
    if "congestion" in names:
        alone |= ~instance.remote
    takes_tags = np.zeros(instance.gates, dtype=bool)
    takes_tags[instance.choices.items[instance.tags.sizes[instance.choices.owners] > 0]] = True
    one, other = instance.adjacent.owners, instance.adjacent.items
    alone[one[takes_tags[one] & takes_tags[other]]] = True
    return alone


def deal(gates: Ints, starts: Ints, ends: Ints) -> Ints:
    """Gives each stay the gate that has been free the longest.

    That never fails while there are enough gates at every moment, and no other way leaves
    fewer minutes of tight turns.
    """
    free_from = [(-1, gate) for gate in gates.tolist()]
    dealt = np.empty_like(starts)
    for stay in np.argsort(starts, kind="stable").tolist():
        dealt[stay] = gate = free_from[0][1]
        heapq.heapreplace(free_from, (int(ends[stay]), gate))
    return dealt
