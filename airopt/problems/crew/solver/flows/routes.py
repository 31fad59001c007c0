"""Reads whole flows as routes. These may break the rules that the flows leave out."""

from collections import defaultdict
from collections.abc import Iterator
from random import Random

import numpy as np

from airopt.problems.crew.solver.flows.columns import Column
from airopt.problems.crew.solver.flows.network import IDLE, OPERATE, RIDE, START
from airopt.problems.crew.solver.flows.relaxation import Flows
from airopt.problems.crew.solver.instance import Instance
from airopt.problems.crew.solver.schedule import Movement, Schedule
from airopt.solving.arrays import Floats

Routes = dict[int, list[int]]  # by unit: its arcs of legs, in order


def timed_routes(flows: Flows, values: Floats) -> Schedule:
    """The leading side's legs in order of time.

    Each goes to a unit that it takes back to where it came from, else to one at home, and of those
    to the last to arrive. Crews can follow such routes and still end at their bases.
    """
    instance, arcs = flows.instance, flows.arcs
    counts = np.round(values[: len(arcs.kind)]).astype(int)
    counts[flows.is_crew == bool(instance.tails)] = 0
    used = np.repeat(np.arange(len(counts)), counts)
    waiting: dict[int, list[int]] = defaultdict(list)
    unplaced = _units_by_supply(flows)
    ready = {unit: each.ready for unit, each in enumerate(instance.units)}
    came_from = dict.fromkeys(ready, -1)
    routes: Routes = defaultdict(list)
    place = flows.place_of
    for arc in used[arcs.kind[used] == START]:
        waiting[place[arcs.target[arc]]].append(unplaced[arcs.item[arc]].pop())
    legs = used[arcs.kind[used] <= RIDE]
    for arc in legs[np.argsort(arcs.time[legs], kind="stable")].tolist():
        group, time = flows.groups[flows.group_of[arc]], arcs.time[arc]
        if there := waiting[place[arcs.source[arc]]]:
            leg = arcs.item[arc]
            _, _, _, _, unit = min(
                (
                    max(0, ready[u] - time),
                    came_from[u] != instance.destination[leg],
                    instance.units[u].location != instance.origin[leg],
                    -ready[u],
                    u,
                )
                for u in there
            )
            came_from[unit] = instance.origin[leg]
            there.remove(unit)
            waiting[place[arcs.target[arc]]].append(unit)
            ready[unit] = max(ready[unit], time) + instance.minutes[leg] + group.ground
            routes[unit].append(arc)
    return _schedule(flows, routes)


def untimed_routes(flows: Flows, columns: list[Column], random: Random) -> Schedule:
    """Each unit's trail through the columns chosen. Loops that no unit reaches are left out."""
    routes = trails(flows, columns, random)
    return _schedule(flows, {u: r for u, r in routes.items() if u in flows.instance.sides[0]})


def trails(flows: Flows, columns: list[Column], random: Random) -> Routes:
    arcs, unplaced = flows.arcs, _units_by_supply(flows)
    leaving: dict[int, list[Column]] = defaultdict(list)
    for column in random.sample(columns, len(columns)):
        if column[0] < len(arcs.kind) and arcs.kind[column[0]] != IDLE:
            leaving[arcs.source[column[0]]].append(column)

    def walk(column: Column) -> Iterator[Column]:
        yield column
        while (node := arcs.target[column[-1]]) >= 0 and leaving[node]:
            yield (column := leaving[node].pop())

    walks = {
        unplaced[arcs.item[first[0]]].pop(): list(walk(first)) for first in leaving.pop(-1, [])
    }
    for trail in walks.values():
        position = 0
        while position < len(trail):
            if (node := arcs.target[trail[position][-1]]) >= 0 and leaving[node]:
                trail[position + 1 : position + 1] = walk(leaving[node].pop())
            position += 1
    return {
        unit: [arc for column in trail for arc in column if arcs.kind[arc] <= RIDE]
        for unit, trail in walks.items()
    }


def _units_by_supply(flows: Flows) -> list[list[int]]:
    return [list(members) for group in flows.groups for members in group.supplies.values()]


def _schedule(flows: Flows, routes: Routes) -> Schedule:
    instance, arcs = flows.instance, flows.arcs
    schedule, riders = [], defaultdict(list)
    for unit, route in routes.items():
        listed = arcs.item[route].tolist()
        starts = _starts(instance, unit, listed, arcs.time[route].tolist())
        for arc, leg, start in zip(route, listed, starts, strict=True):
            if arcs.kind[arc] != OPERATE:
                riders[leg].append(unit)
            else:
                units = (unit, -1) if instance.tails else (-1, unit)
                schedule.append(Movement(start, leg, *units))
    return [
        m._replace(riders=[r for r in riders.pop(m.listed, ()) if r != m.crew]) for m in schedule
    ]


def _starts(instance: Instance, unit: int, legs: list[int], times: list[int]) -> list[int]:
    """As early as the flow has them, but ferries before the first flight go just in time."""
    ground, ready = instance.units[unit].ground, instance.units[unit].ready
    starts, minutes = [], instance.minutes[legs].tolist()
    for leg, time, flying in zip(legs, times, minutes, strict=True):
        starts.append(int(min(max(ready, time, instance.earliest[leg]), instance.latest[leg])))
        ready = starts[-1] + flying + ground
    first = next((k for k, leg in enumerate(legs) if leg < instance.flights), 0)
    for k in range(first - 1, -1 if not instance.units[unit].spans else first, -1):
        starts[k] = max(starts[k], starts[k + 1] - ground - minutes[k])
    return starts
