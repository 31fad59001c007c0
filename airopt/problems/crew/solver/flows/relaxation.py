"""A relaxation of the whole problem as integer flows, one for each group of units.

It keeps cover, continuity, turns, fleets, ratings, pins, bases and bookings. It keeps checks,
flying limits and a duty's legs only as sums over a group, and leaves out the crews' other rules.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from airopt.duty.table import NO_LIMIT
from airopt.problems.crew.solver.flows.groups import Group
from airopt.problems.crew.solver.flows.network import (
    IDLE,
    OPERATE,
    RIDE,
    START,
    Arcs,
    joined,
    network_of,
)
from airopt.problems.crew.solver.instance import Instance
from airopt.problems.crew.solver.params import PARAMS
from airopt.solving.arrays import Flags, Floats, Ints
from airopt.solving.backends.duality import StatedProgram
from airopt.solving.backends.scaling import scale_cap
from airopt.solving.budget import Budget

Matrix = Any


class Flows:
    """Columns are the arcs, then `uncovered` and `changed` by flight and `checks` by group."""

    def __init__(
        self, instance: Instance, groups: list[Group], most_arcs: int, budget: Budget
    ) -> None:
        self.instance = instance
        self.joint = len({group.is_crew for group in groups}) == 2
        if instance.tails and instance.crews and not self.joint:
            groups = [_with_cheapest_crews(instance, group) for group in groups]
        self.groups = groups
        self._lay_arcs(most_arcs, budget)
        first, flights = len(self.group_of), np.arange(instance.flights)
        self.uncovered, self.changed = first + flights, first + len(flights) + flights
        self.checks = first + 2 * len(flights) + np.arange(len(groups))
        self.size = first + 2 * len(flights) + len(groups)
        self.usable = np.ones(self.size, dtype=bool)
        self.usable[self.uncovered[instance.required]] = False
        self.is_crew: Flags = np.array([group.is_crew for group in groups])[self.group_of]
        self.operates: Flags = self.arcs.kind == OPERATE
        self.leads: Flags = self.operates & (self.is_crew != bool(instance.tails))

        self._rows: list[tuple[Matrix, Floats, Floats]] = []
        self._conserve_units()
        self._cover()
        self._ride_only_what_flies()
        self._check_due_and_crew_flight_minutes()
        self._horizon()
        self._duty_legs_and_duty_flight_minutes()
        if self.joint:
            self._crew_each_ferry()
            self._rating()

    def rows_for(self, names: set[str], caps: Mapping[str, float]) -> tuple[Matrix, Floats, Floats]:
        """The matrix and its rows' bounds, for a goal over these objectives."""
        rows = [*self._rows, *(self._count_changes() if "changes" in names else ())]
        for name, cap in caps.items():
            if cap < np.inf and (values := self.objectives[name]).any():
                columns = StatedProgram(lower=0 * values, upper=self.most, implied_upper=self.most)
                row, most = scale_cap(columns, values, cap)
                rows.append((sparse.csr_array(row[None]), np.array([-np.inf]), np.array([most])))
        matrices, lower, upper = zip(*rows, strict=True)
        return sparse.vstack(matrices, format="csc"), np.concatenate(lower), np.concatenate(upper)

    @cached_property
    def most_steps(self) -> int:
        """At most so many legs and checks are in some best flow, which ferries in no circle."""
        instance = self.instance
        gaps = instance.flights + sum(1 + len(unit.spans) for unit in instance.units)
        return 2 * gaps * (len(instance.airports) if instance.has_ferries else 1)

    @cached_property
    def most(self) -> Floats:
        """By column: a value that some best flow does not pass, for safe bounds."""
        members = np.array([len(group.members) for group in self.groups])[self.group_of]
        on_flight = (self.arcs.kind <= RIDE) & (self.arcs.item < self.instance.flights)
        most = np.where(on_flight, np.where(self.operates, 1, members), self.most_steps)
        rest = np.append(np.ones(2 * self.instance.flights), [self.most_steps] * len(self.groups))
        return np.append(most, rest) * self.usable

    @cached_property
    def objectives(self) -> dict[str, Floats]:
        """Each objective by column, at no more than its true value."""
        instance, arcs, rules = self.instance, self.arcs, self.instance.rules
        ferries, rides = self.leads & (arcs.item >= instance.flights), arcs.kind == RIDE
        cost = self._by_arc(rules.ferry_cost * ferries + rules.deadhead_cost * rides)
        operated = np.flatnonzero(self.operates)
        prices = np.array([group.prices for group in self.groups])
        cost[operated] += prices[self.group_of[operated], arcs.item[operated]]
        fees = np.array([fleet.check_cost for fleet in instance.problem.fleets])
        cost[self.checks] = [0 if g.is_crew else fees[g.fleets].min() for g in self.groups]
        return {
            "uncovered": np.isin(np.arange(self.size), self.uncovered).astype(np.float64),
            "cost": cost,
            "ferries": self._by_arc(ferries),
            "deadheads": self._by_arc(rides),
            "aircraft_changes": np.zeros(self.size),
            "aircraft_used": self._by_arc((arcs.kind == START) & ~self.is_crew),
            "crews_used": self._by_arc((arcs.kind == START) & self.is_crew),
            "workload_spread": np.zeros(self.size),
            "changes": np.isin(np.arange(self.size), self.changed).astype(np.float64),
        }

    def costs(self, weights: Mapping[str, float]) -> Floats:
        return sum((w * self.objectives[name] for name, w in weights.items()), np.zeros(self.size))

    def _lay_arcs(self, most_arcs: int, budget: Budget) -> None:
        parts, places, heads, nodes, arcs, supplies = [], [], [], 0, 0, 0
        self._stays: list[tuple[int, int]] = []
        for number, group in enumerate(self.groups):
            budget.check()
            network = network_of(
                self.instance,
                group,
                most_arcs // sum(g.is_crew == group.is_crew for g in self.groups),
            )
            kind, source, target, item, time = network.arcs
            source, target = (np.where(each < 0, -1, each + nodes) for each in (source, target))
            item = item + supplies * np.isin(kind, (START, IDLE))
            parts.append(Arcs(kind, source, target, item, time))
            places.append(network.airports + number * len(self.instance.airports))
            heads.append(network.heads + nodes)
            self._stays += [(number, arcs + arc) for arc in network.stays]
            nodes, arcs = nodes + len(network.airports), arcs + len(kind)
            supplies += len(group.supplies)
        self.arcs, self.head_of = joined(parts), np.concatenate(heads)
        self.place_of = np.concatenate(places)  # by node: a number for its group and airport
        self.group_of = np.repeat(np.arange(len(parts)), [len(each.kind) for each in parts])
        self.supplies = [supply for group in self.groups for supply in group.supplies]

    def _by_arc(self, values: ArrayLike) -> Floats:
        return np.append(values, np.zeros(self.size - len(self.group_of)))

    def _matrix(self, count: int, rows: Ints, columns: Ints, values: ArrayLike = 1.0) -> Matrix:
        entries = np.broadcast_to(np.asarray(values, dtype=float), len(rows)), (rows, columns)
        return sparse.csr_array(entries, shape=(count, self.size))

    def _sum_by(self, count: int, key: Ints, arcs: Flags, values: ArrayLike = 1.0) -> Matrix:
        """A row for each value of the key, which adds up those of the arcs that have it."""
        values = np.broadcast_to(values, len(arcs))[arcs]
        return self._matrix(count, key[arcs], np.flatnonzero(arcs), values)

    def by_leg(self, arcs: Flags) -> Matrix:
        return self._sum_by(len(self.instance.listed), self.arcs.item, arcs)

    def _each(self, columns: Ints) -> Matrix:
        return self._matrix(len(columns), np.arange(len(columns)), columns)

    def _add(self, matrix: Matrix, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> None:
        sides = (np.full(matrix.shape[0], side, dtype=float) for side in (lower, upper))
        self._rows.append((matrix, next(sides), next(sides)))

    def _conserve_units(self) -> None:
        arcs, nodes = self.arcs, len(self.place_of)
        arriving = self._sum_by(nodes, arcs.target, arcs.target >= 0)
        self._add(arriving - self._sum_by(nodes, arcs.source, arcs.source >= 0), 0, 0)
        counts = [len(units) for group in self.groups for units in group.supplies.values()]
        starting = self._sum_by(len(counts), arcs.item, np.isin(arcs.kind, (START, IDLE)))
        self._add(starting, counts, counts)
        if self._stays:
            groups, waits = np.array(self._stays).T
            idle = self._sum_by(len(self.groups), self.group_of, arcs.kind == IDLE)[groups]
            self._add(self._each(waits) + idle, [len(self.groups[g].members) for g in groups])

    def _cover(self) -> None:
        for side in (self.leads, self.operates & ~self.leads)[: 1 + self.joint]:
            self._add(self.by_leg(side)[: self.instance.flights] + self._each(self.uncovered), 1, 1)

    def _crew_each_ferry(self) -> None:
        balance = self.by_leg(self.leads) - self.by_leg(self.operates & ~self.leads)
        self._add(balance[self.instance.flights :], 0, 0)

    def _ride_only_what_flies(self) -> None:
        if (rides := self.arcs.kind == RIDE).any():
            seats = self.instance.crews - 1
            self._add(self.by_leg(rides) - seats * self.by_leg(self.leads), upper=0)

    def _rating(self) -> None:
        """Crews rated on no more than some fleets operate a leg only if those fleets fly it."""
        for rated in {g.fleets.tobytes(): g.fleets for g in self.groups if g.is_crew}.values():
            within = [
                not (g.fleets & ~rated).any() if g.is_crew else (g.fleets & rated).any()
                for g in self.groups
            ]
            inside = np.array(within)[self.group_of]
            crews = self.by_leg(self.operates & self.is_crew & inside)
            others = self.by_leg(self.leads & ~inside)
            legs = np.flatnonzero(crews.sum(axis=1) * others.sum(axis=1))
            self._add((crews - self.by_leg(self.leads & inside))[legs], upper=0)

    def _minutes_by_group(self, arcs: Flags, ground: ArrayLike = 0) -> Matrix:
        minutes = np.append(self.instance.minutes, 0)[np.where(arcs, self.arcs.item, -1)]
        return self._sum_by(len(self.groups), self.group_of, arcs, minutes + ground)

    def _check_due_and_crew_flight_minutes(self) -> None:
        """A group flies no more than its units start with, plus a full allowance for each check."""
        instance, groups, starts = self.instance, self.groups, self.arcs.kind == START
        limits = np.array([group.limit for group in groups])
        left = np.array([supply.limit - supply.since_check for supply in self.supplies])
        granted = self._sum_by(len(groups), self.group_of, starts, left[self.arcs.item * starts])
        can_check = [not g.is_crew and instance.checkable[g.fleets].any() for g in groups]
        self.usable[self.checks] = (limits < NO_LIMIT) & np.array(can_check)
        renewed = self._matrix(len(groups), np.arange(len(groups)), self.checks, limits)
        excess = self._minutes_by_group(self.operates) - granted - renewed
        self._add(excess[np.flatnonzero(limits < NO_LIMIT)] / 100, upper=0)

    def _horizon(self) -> None:
        instance, groups = self.instance, self.groups
        if instance.untimed and instance.bounded:
            ground = np.array([group.ground for group in groups])
            busy = self._minutes_by_group(self.arcs.kind <= RIDE, ground[self.group_of])
            room = (instance.last - instance.first + ground) * [len(g.members) for g in groups]
            self._add(busy / 100, upper=room / 100)

    def _duty_legs_and_duty_flight_minutes(self) -> None:
        """Legs with no room for a rest between them share a duty, and so its limits."""
        instance, duty, count = self.instance, self.instance.duty, len(self.groups)
        operated = self.operates & self.is_crew & (self.arcs.item < instance.flights)
        if duty is None or instance.untimed or not operated.any():
            return
        flights = np.where(operated, self.arcs.item, 0)
        ends, starts = (instance.earliest + instance.minutes)[flights], instance.latest[flights]
        step = max(60, instance.least_rest_gap // 6)
        times = np.unique(ends[operated] // step * step)
        if len(times) * len(flights) > PARAMS.most_duty_cells:
            return
        used = self._sum_by(count, self.group_of, self.arcs.kind == START)
        for time in times:
            within = operated & (ends >= time) & (starts < time + instance.least_rest_gap)
            legs = self._sum_by(count, self.group_of, within)
            for total, most in (
                (legs, duty.max_legs),
                (self._minutes_by_group(within), duty.flying.max()),
            ):
                if 0 < most < NO_LIMIT:
                    binding = np.flatnonzero(total.sum(axis=1) > most)
                    self._add((total / most - used)[binding], upper=0)

    def _count_changes(self) -> list[tuple[Matrix, Floats, Floats]]:
        """A flight is changed unless the groups of its former units fly it."""
        instance, flights = self.instance, self.instance.flights
        group_of_unit = np.full(len(instance.units) + 2, -1)
        for number, group in enumerate(self.groups):
            group_of_unit[group.members] = number
        was_uncovered = (instance.reference == -1).all(axis=1)
        base = self._each(self.changed) + self._each(self.uncovered) * was_uncovered[:, None]
        on_flight = self.operates & (self.arcs.item < flights)
        rows = []
        for side in {group.is_crew for group in self.groups}:
            former = np.append(group_of_unit[instance.reference[:, int(side)]], -1)
            kept = on_flight & (former[np.where(on_flight, self.arcs.item, -1)] == self.group_of)
            matrix = base + self.by_leg(kept)[:flights]
            rows.append((matrix, np.ones(flights), np.full(flights, np.inf)))
        return rows


def _with_cheapest_crews(instance: Instance, group: Group) -> Group:
    """Aircraft modelled alone pay for each leg what the cheapest rated crew asks."""
    crews = np.arange(instance.tails, len(instance.units))
    rows = np.unique(instance.price_row[crews[instance.rated[crews][:, group.fleets].any(axis=1)]])
    return replace(group, prices=group.prices + instance.prices[rows].min(axis=0, initial=np.inf))
