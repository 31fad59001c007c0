"""Each group's time-space network.

A node is an airport from some time on. An arc ends at the last node that is not after the unit is
ready again, so every real route is a path, however few the nodes are. With a node for each
arrival, timed flights are modelled exactly; with one for each airport, time drops out.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from airopt.duty.table import NO_LIMIT
from airopt.problems.crew.solver.flows.groups import Group
from airopt.problems.crew.solver.instance import Instance
from airopt.solving.arrays import Flags, Ints

OPERATE, RIDE, WAIT, START, IDLE, END = range(6)
_ERA = 8 * NO_LIMIT  # a node's key is its airport x this, plus its time
_DAWN = -2 * NO_LIMIT


class Arcs(NamedTuple):
    kind: Ints
    source: Ints  # a node, or -1 for none
    target: Ints
    item: Ints  # the listed leg, or the supply of a START or IDLE arc
    time: Ints  # when a leg leaves at the earliest


def _arcs(*columns: Ints | int) -> Arcs:
    return Arcs(*(np.array(each, dtype=np.int64) for each in np.broadcast_arrays(*columns)))


def joined(parts: list[Arcs]) -> Arcs:
    return Arcs(*map(np.concatenate, zip(*parts, strict=True)))


@dataclass(frozen=True)
class Network:
    airports: Ints  # by node
    arcs: Arcs
    stays: list[int]  # waiting arcs that bookings force on every unit that flies
    heads: Ints  # by node: the check airport's node that it is a copy for, or else itself


def network_of(instance: Instance, group: Group, most_arcs: int) -> Network:
    """Keeps as many nodes as allow about so many arcs."""
    operated = np.isfinite(group.prices) & _clear_of_spans(instance, group)
    legs = np.flatnonzero(_clear_of_spans(instance, group) if group.is_crew else operated)
    earliest, latest = instance.earliest[legs], instance.latest[legs]
    if not instance.bounded:
        is_ferry = legs >= instance.flights
        earliest, latest = np.where(is_ferry, _DAWN, earliest), np.where(is_ferry, NO_LIMIT, latest)
    booked = [(a, end) for start, end, a in group.spans if a >= 0 and start + group.ground < end]
    booked = [] if instance.untimed else booked
    always = [_key(np.arange(len(instance.airports)), _DAWN), *([_key(a, t)] for a, t in booked)]
    optional = _node_keys(instance, group, legs)
    while True:
        keys = np.unique(np.concatenate([*always, optional]))
        first = _floor(keys, instance.origin[legs], earliest)
        copies = _floor(keys, instance.origin[legs], latest) - first + 1
        if not optional.size or copies.sum() <= max(most_arcs, 2 * len(legs)):
            break
        optional = optional[1::2]

    row = np.repeat(np.arange(len(legs)), copies)
    source = first[row] + np.arange(len(row)) - np.repeat(np.cumsum(copies) - copies, copies)
    airports = (keys - _DAWN) // _ERA
    leaves, leg = np.maximum(keys[source] - airports[source] * _ERA, earliest[row]), legs[row]
    target = _floor(keys, instance.destination[leg], leaves + instance.minutes[leg] + group.ground)
    # Of the copies of a leg that reach one node, the last serves for all.
    last = np.ones(len(leg), dtype=bool)
    last[:-1] = (leg[1:] != leg[:-1]) | (target[1:] != target[:-1])
    waits = np.flatnonzero(airports[1:] == airports[:-1])
    parts = [_arcs(WAIT, waits, waits + 1, -1, 0)]
    for kind, kept in ((OPERATE, last & operated[leg]), (RIDE, last & group.is_crew)):
        parts.append(_arcs(kind, source[kept], target[kept], leg[kept], leaves[kept]))
    parts += _starts_and_ends(instance, group, keys)
    ready = max(supply.ready for supply in group.supplies)
    stays = [_floor(keys, airport, end) - 1 for airport, end in booked if ready < end]
    network = Network(
        airports, joined(parts), np.searchsorted(waits, stays).tolist(), np.arange(len(keys))
    )
    if instance.untimed and not group.is_crew and group.limit < NO_LIMIT:
        return _split_by_last_check(network, check_airports(instance, group), 3 * most_arcs)
    return network


def check_airports(instance: Instance, group: Group) -> Flags:
    airports: Flags = np.logical_or.reduce(instance.checkable[group.fleets])
    return airports


def _split_by_last_check(network: Network, has_checks: Flags, most_arcs: int) -> Network:
    """Copies the untimed network's airports without checks, once for each check airport left last.

    Runs from different check airports then meet only at check airports, so that a flow which is in
    one piece can be flown run after run.
    """
    arcs, size, layers = network.arcs, len(has_checks), 1 + np.count_nonzero(has_checks)
    inner = np.append(~has_checks, False)  # the last entry stands for no node
    copied = inner[arcs.source]
    if np.count_nonzero(copied) * layers > most_arcs:
        return network
    layer_after = np.append(np.cumsum(has_checks), 0)
    rows = np.concatenate([np.flatnonzero(~copied), np.tile(np.flatnonzero(copied), layers)])
    own = np.repeat(np.arange(layers), np.count_nonzero(copied))
    offset = size * np.concatenate([layer_after[arcs.source[~copied]], own])
    kind, source, target, item, time = (column[rows] for column in arcs)
    source, target = (nodes + offset * inner[nodes] for nodes in (source, target))
    heads = np.append(np.arange(size), np.repeat(np.flatnonzero(has_checks), size))
    return Network(
        np.tile(network.airports, layers), Arcs(kind, source, target, item, time), [], heads
    )


def _key(airport: Ints | int, time: Ints | int) -> Ints:
    return np.asarray(airport * _ERA + time, dtype=np.int64)


def _floor(keys: Ints, airport: Ints | int, time: Ints | int) -> Ints:
    return np.asarray(np.searchsorted(keys, _key(airport, time), side="right") - 1)


def _clear_of_spans(instance: Instance, group: Group) -> Flags:
    """False for a flight that overlaps some unavailability whenever it leaves."""
    duty = instance.duty if group.is_crew else None
    ends = instance.earliest + instance.minutes + (duty.release if duty else 0)
    starts = instance.latest - (duty.report if duty else 0)
    clear: Flags = instance.earliest <= instance.latest
    if group.spans:
        spans = np.array(group.spans)
        begun = np.searchsorted(spans[:, 0], ends)
        over = np.append(-NO_LIMIT, np.maximum.accumulate(spans[:, 1]))[begun]
        clear[: instance.flights] &= (over <= starts)[: instance.flights]
    return clear


def _node_keys(instance: Instance, group: Group, legs: Ints) -> Ints:
    if instance.untimed:
        return np.zeros(0, dtype=np.int64)
    flights = legs[legs < instance.flights]
    ready = instance.earliest[flights] + instance.minutes[flights] + group.ground
    arrivals = [_key(instance.destination[flights], ready)]
    for supply in group.supplies:
        if supply.ready > -NO_LIMIT:
            arrivals.append(_key(_start_airports(instance, supply.airport), supply.ready))
    opens = np.unique(np.concatenate(arrivals))
    closes = np.unique(_key(instance.origin[flights], instance.latest[flights] + 1))
    if (instance.earliest[legs] < instance.latest[legs]).any():
        return np.union1d(opens, closes)
    # With fixed times, only the first arrival after a departure needs a node.
    departed = np.searchsorted(closes, opens, side="right")
    return opens[np.diff(departed, prepend=0) > 0]


def _start_airports(instance: Instance, airport: int) -> Ints:
    return np.arange(len(instance.airports)) if airport < 0 else np.array([airport])


def _starts_and_ends(instance: Instance, group: Group, keys: Ints) -> list[Arcs]:
    parts = [
        _arcs(END, _floor(keys, _start_airports(instance, group.base), 3 * NO_LIMIT), -1, -1, 0)
    ]
    for number, supply in enumerate(group.supplies):
        nodes = _floor(keys, _start_airports(instance, supply.airport), supply.ready)
        parts.append(_arcs(START, -1, nodes, number, 0))
        if supply.may_idle:
            parts.append(_arcs(IDLE, -1, np.array([-1]), number, 0))
    return parts
