"""Units that a flow model need not tell apart.

Merging units that differ keeps a bound true, since the group gets the best of each: the lowest
price for every leg, the shortest turn, and only the unavailability that all share.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from airopt.problems.crew.solver.instance import Instance, Unit
from airopt.solving.arrays import Flags, Floats


class Detail(IntEnum):
    """What sets two units apart. Each level ignores more than the one before."""

    UNIT = 0
    START = 1
    PRICES = 2
    LEGS = 3
    FLEET = 4
    NOTHING = 5


class Supply(NamedTuple):
    """How some of a group's units start."""

    airport: int
    ready: int
    since_check: int
    limit: int
    may_idle: bool


@dataclass(frozen=True)
class Group:
    members: list[int]
    is_crew: bool
    prices: Floats
    fleets: Flags  # those its aircraft are of, or its crews are rated on
    ground: int
    limit: int
    base: int
    spans: tuple[tuple[int, int, int], ...]
    supplies: dict[Supply, list[int]]  # with the units that start so


def groups_of(instance: Instance, side: range, detail: Detail, most: int) -> list[Group]:
    """None at all where there would be more than `most`."""
    patterns = [np.packbits(np.isfinite(row)).tobytes() for row in instance.prices]

    def key(k: int) -> tuple[Hashable, ...]:
        unit, row = instance.units[k], instance.price_row[k]
        fleet = unit.fleet, instance.rated[k].tobytes(), unit.base
        start = unit.location, unit.since_check
        return (k, start, row, (patterns[row], unit.spans), fleet)[detail:]

    members: dict[tuple[Hashable, ...], list[int]] = {}
    for k in side:
        members.setdefault(key(k), []).append(k)
    return [_group(instance, each) for each in members.values()] if len(members) <= most else []


def _group(instance: Instance, members: list[int]) -> Group:
    units, is_crew = [instance.units[k] for k in members], members[0] >= instance.tails
    fleets = np.logical_or.reduce(instance.rated[members])
    if not is_crew:
        fleets = np.isin(np.arange(len(fleets)), [unit.fleet for unit in units])
    supplies: dict[Supply, list[int]] = {}
    for k, unit in zip(members, units, strict=True):
        supply = Supply(unit.location, unit.ready, unit.since_check, unit.limit, _may_idle(unit))
        supplies.setdefault(supply, []).append(k)
    return Group(
        members=members,
        is_crew=is_crew,
        prices=instance.prices[np.unique(instance.price_row[members])].min(axis=0),
        fleets=fleets,
        ground=min(unit.ground for unit in units),
        limit=max(unit.limit for unit in units),
        base=units[0].base if len({unit.base for unit in units}) == 1 else -1,
        spans=units[0].spans if len({unit.spans for unit in units}) == 1 else (),
        supplies=supplies,
    )


def _may_idle(unit: Unit) -> bool:
    return len({unit.location, unit.base, *(span[2] for span in unit.spans)} - {-1}) <= 1
