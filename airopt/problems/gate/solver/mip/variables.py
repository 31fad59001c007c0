"""The model's decisions. An *option* is a flight, a pool that fits it, and a start."""

from collections.abc import Collection
from functools import cached_property

import numpy as np

from airopt.documents.base import Note
from airopt.problems.gate.schema import WEEK_MINUTES
from airopt.problems.gate.solver.instance import Instance, Placement
from airopt.problems.gate.solver.mip.cliques import RESOURCE, Intervals
from airopt.problems.gate.solver.mip.matrix import Matrix
from airopt.problems.gate.solver.params import PARAMS
from airopt.problems.gate.solver.presolve import deal, pools_of
from airopt.problems.gate.solver.ragged import Ragged, ints, spread
from airopt.solving.arrays import Flags, Ints
from airopt.solving.backends.program import Entries, Program
from airopt.solving.budget import Budget


class GateModel(Program):
    """Option `i` is column `i`. A pool's first gate stands for all of its gates."""

    def __init__(self, instance: Instance, names: Collection[str], budget: Budget) -> None:
        usable = min(PARAMS.most_entries, int(PARAMS.entries_a_second * (budget.remaining + 0.5)))
        super().__init__(budget, usable)
        self.instance, self.names = instance, names
        self.rules: list[tuple[Ints, Note]] = []  # the rows that state each rule
        self.pools = pools_of(instance, names)
        self.pool_of = np.empty(instance.gates, dtype=np.int64)
        self.pool_of[self.pools.items] = self.pools.owners
        self._list_options()
        self.options = self.add_columns(len(self.flight))
        self.left_out = self.add_columns(instance.flights)
        self.at_gate = Ragged.by_owner(self.gate, instance.gates)
        counted = self.pools.sizes if "gates_used" in names else ints(())
        self.gates_open = self.add_columns(len(counted), counted)
        self.required_rows = ints(())
        self.stay_rows = self.neighbour_rows = slice(0)
        # A column for each counter that an option may hold, with that option and that counter.
        self.holds, self.holder, self.held = ints(()), ints(()), ints(())

    def _list_options(self) -> None:
        instance = self.instance
        flights, gates = instance.choices.owners, instance.choices.items
        choices = np.flatnonzero(np.isin(gates, self.pools.items[self.pools.edges[:-1]]))
        counts = instance.start_count[flights[choices]]
        self.expect(6 * counts.sum())
        owner, offset = spread(counts)
        choice = choices[owner]
        start = instance.earliest[flights[choice]] + offset * instance.step
        is_open = self.closed_gates(gates[choice], start, start + instance.length[flights[choice]])
        self.choice, self.start = choice[is_open], start[is_open]
        self.flight, self.gate = flights[self.choice], gates[self.choice]
        self.end = self.start + instance.length[self.flight]
        self.pool = self.pool_of[self.gate]

    def closed_gates(self, gate: Ints, start: Ints, end: Ints) -> Flags:
        """Which of these stays keep clear of the closures."""
        closures = self.instance.closures
        turns = closures.owners * RESOURCE + closures.items
        passed = np.searchsorted(turns, gate * RESOURCE + start, side="right")
        is_open: Flags = (passed % 2 == 0) & (
            passed == np.searchsorted(turns, gate * RESOURCE + end)
        )
        return is_open

    def name_rule(self, rows: Ints, code: str, message: str, *items: str) -> None:
        if len(rows):
            self.rules.append((rows, Note(code=code, message=message, items=list(items))))

    def finish(self) -> Matrix:
        least, most, decisive = self.column_ranges()
        limits = least.astype(np.int64), most.astype(np.int64)
        costs = {name: self.costs(name) for name in self.names}
        return Matrix(self.matrix(), *self.row_sides(), *limits, decisive, costs)

    def keys_of(self, other: "GateModel") -> Ints:
        """A number for each option of a model, the same for options that are one option here."""
        place = other.flight * len(self.pool_of) + self.pool_of[other.gate]
        keys: Ints = place * (WEEK_MINUTES + 1) + other.start - other.instance.arrival[other.flight]
        return keys

    def intervals(self, resources: Ints, options: Ints, longer_by: int = 0) -> Intervals:
        return Intervals.on(resources, options, self.start[options], self.end[options] + longer_by)

    def intervals_at(self, gates: Ints, longer_by: int = 0) -> Intervals:
        """Lane `i` holds the options at every gate of row `i` of `gates`."""
        self.expect(self.at_gate.sizes[gates].sum())
        asker, options = self.at_gate.gather(gates.ravel())
        return self.intervals(asker // gates.shape[1], options, longer_by)

    def limit_to_open_gates(self, pools: Ints, *parts: Entries) -> None:
        """Row `i` of the parts is at most the number of gates in use in `pools[i]`."""
        if len(self.gates_open):
            in_use = Entries(np.arange(len(pools)), self.gates_open[pools], -1)
            self.add_rows(len(pools), *parts, in_use, upper=0)
        else:
            self.add_rows(len(pools), *parts, upper=self.pools.sizes[pools])

    @cached_property
    def whereabouts(self) -> tuple[Ragged, Ints]:
        """Each flight's terminals, the last being "no gate", and a column for each of them."""
        instance, side = self.instance, self.instance.terminals + 1
        keys = np.concatenate(
            [
                self.flight * side + instance.terminal[self.gate],
                np.arange(instance.flights) * side + instance.terminals,
            ]
        )
        keys, rows = np.unique(keys, return_inverse=True)
        columns = self.add_columns(len(keys))
        parts = Entries(rows, np.concatenate([self.options, self.left_out]))
        self.add_rows(
            len(keys), parts, Entries(np.arange(len(keys)), columns, -1), lower=0, upper=0
        )
        edges = np.searchsorted(keys, np.arange(instance.flights + 1) * side)
        return Ragged(edges, keys % side), columns

    def placement_of(self, values: Ints) -> Placement:
        placement = self.instance.empty_placement()
        chosen = np.flatnonzero(values[self.options])
        placement.start[self.flight[chosen]] = self.start[chosen]
        in_pool = Ragged.by_owner(self.pool[chosen], len(self.pools.sizes))
        in_use = values[self.gates_open] if len(self.gates_open) else self.pools.sizes
        for pool in np.flatnonzero(in_pool.sizes).tolist():
            own, gates = chosen[in_pool.at(pool)], self.pools.at(pool)[: in_use[pool]]
            placement.gate[self.flight[own]] = deal(gates, self.start[own], self.end[own])
        taken = np.flatnonzero(values[self.holds])
        for flight, counter in zip(self.flight[self.holder[taken]], self.held[taken], strict=True):
            placement.counters[flight, np.argmin(placement.counters[flight])] = counter
        return placement

    def decisions_of(self, placement: Placement) -> tuple[Ints, Ints, Flags]:
        """The columns that a placement decides directly, their flights, and which it takes."""
        gate = placement.gate[self.flight]
        taken = (gate >= 0) & (self.pool_of[gate] == self.pool)
        taken &= placement.start[self.flight] == self.start
        holds = (placement.counters[self.flight[self.holder]] == self.held[:, None]).any(axis=1)
        return (
            np.concatenate([self.options, self.left_out, self.holds]),
            np.concatenate([self.flight, np.arange(len(self.left_out)), self.flight[self.holder]]),
            np.concatenate([taken, placement.gate < 0, holds & taken[self.holder]]),
        )
