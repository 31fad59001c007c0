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
    rules, problem = instance.rules, instance.problem
    if "tight_turns" in instance.names:  # there, each minute of delay can buy a minute of gap
        return rules.delay_step_minutes
    least = instance.least_delay[instance.flight_of]
    times = [
        *instance.times(np.arange(instance.segments), least),
        np.maximum(instance.end_slack - least, 0),
        instance.closures.items,
        instance.buffer,
    ]
    grid = math.gcd(
        *np.concatenate(times).tolist(),
        *(lane.separation_minutes for lane in problem.lanes),
        *(minutes for window in instance.windows for minutes in (window.first, window.last)),
        rules.terminal_balance.period_minutes if rules.terminal_balance else 0,
        (rules.towing and rules.towing.tow_minutes) or 0,
    )
    return grid if grid and grid % rules.delay_step_minutes == 0 else rules.delay_step_minutes


def pools_of(instance: Instance, names: Collection[str]) -> Ragged:
    """The gates of each pool, among which no rule and none of these objectives chooses."""
    return Ragged.of(_like_gates(instance, names) or [[gate] for gate in range(instance.gates)])


@valid_under(*KNOWN)
def _like_gates(instance: Instance, names: Collection[str]) -> list[list[int]]:
    by_gate, in_lanes = (
        instance.choices_by_gate,
        Ragged.by_owner(instance.lanes.items, instance.gates),
    )
    lane_of = instance.lanes.owners
    costs = [each[0] for name in names if (each := instance.choice_costs(name))]
    per_choice = [instance.choices.owners, *costs]
    alone, by_terminal = _stands_alone(instance, names), _terminals_matter(instance, names)
    pools: dict[Hashable, list[int]] = {}
    for gate in range(instance.gates):
        traits = (
            gate if alone[gate] else None,
            instance.terminal[gate] if by_terminal else None,
            instance.walk[gate].tobytes() if "walking" in names else None,
            instance.optional[gate] if "added_gates" in names else None,
            instance.buffer[gate],
            instance.closures.at(gate).tobytes(),
            lane_of[in_lanes.at(gate)].tobytes(),
            *(each[by_gate.at(gate)].tobytes() for each in per_choice),
        )
        pools.setdefault(traits, []).append(gate)
    return list(pools.values())


def _terminals_matter(instance: Instance, names: Collection[str]) -> bool:
    rules = instance.counters or instance.group_names or instance.rules.terminal_balance
    return bool(rules) or "transfer_time" in names


def _stands_alone(instance: Instance, names: Collection[str]) -> Flags:
    alone = instance.blocks.sizes > 0
    alone[instance.restricting] = alone[instance.restricted.items] = True
    # With no buffer, `deal` could keep a towed aircraft at its gate. So a tow within such a pool is
    # forbidden, which loses nothing unless the tow itself is of use.
    required = any(flight.tow == "required" for flight in instance.problem.flights)
    if instance.towable.any() and (
        required or instance.counters or instance.rules.terminal_balance
    ):
        alone |= instance.buffer == 0
    # So it can be in a lane, where a towed flight that has waited leaves later than one left alone.
    leaving = np.flatnonzero(instance.departs)
    owner, slack = instance.flight_of[leaving], instance.end_slack
    if (slack[leaving] < np.minimum(slack[owner], instance.most_delay[owner])).any():
        alone[instance.lanes.items] |= instance.buffer[instance.lanes.items] == 0
    if "adjacent_use" in names:
        alone |= instance.adjacent.sizes > 0
    if "congestion" in names:
        alone |= ~instance.remote
    takes_tags = np.zeros(instance.gates, dtype=bool)
    takes_tags[
        instance.choices.items[instance.tags.sizes[instance.flight_of][instance.choices.owners] > 0]
    ] = True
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
