"""Gates that no rule or objective tells apart are one pool, with no choice between them."""

import heapq
from collections.abc import Hashable

import numpy as np

from airopt.problems.gate.solver.instance import Instance
from airopt.problems.gate.solver.ragged import Flags, Ints, Ragged


def pools_of(instance: Instance) -> Ragged:
    """The gates of each pool."""
    by_gate = Ragged.by_owner(instance.choices.items, instance.gates)
    costs = [each[0] for name in instance.names if (each := instance.choice_costs(name))]
    per_choice = [instance.choices.owners, *costs]
    alone, by_terminal = _stands_alone(instance), _terminals_matter(instance)
    pools: dict[Hashable, list[int]] = {}
    for gate in range(instance.gates):
        traits = (
            gate if alone[gate] else None,
            instance.terminal[gate] if by_terminal else None,
            instance.walk[gate].tobytes() if "walking" in instance.names else None,
            instance.closures.at(gate).tobytes(),
            *(each[by_gate.at(gate)].tobytes() for each in per_choice),
        )
        pools.setdefault(traits, []).append(gate)
    return Ragged.of(list(pools.values()))


def _terminals_matter(instance: Instance) -> bool:
    rules = instance.counters or instance.group_names or instance.rules.terminal_balance
    return bool(rules) or len(instance.transfer_from) > 0


def _stands_alone(instance: Instance) -> Flags:
    alone = instance.blocks.sizes > 0
    if "adjacent_use" in instance.names:
        alone |= instance.adjacent.sizes > 0
    if "congestion" in instance.names:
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
