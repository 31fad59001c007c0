"""The model's decisions. An *option* is a segment, a pool that fits it, and a delay."""

from collections.abc import Collection

import numpy as np

from airopt.documents.base import Note
from airopt.problems.gate.schema.fields import WEEK_MINUTES
from airopt.problems.gate.solver.instance import OPERATIONS, Instance, Placement
from airopt.problems.gate.solver.mip.cliques import RESOURCE, Intervals
from airopt.problems.gate.solver.mip.matrix import Matrix
from airopt.problems.gate.solver.params import PARAMS
from airopt.problems.gate.solver.presolve import deal, pools_of
from airopt.problems.gate.solver.ragged import Ragged, spread
from airopt.solving.arrays import Flags, Ints, ints
from airopt.solving.backends.program import Entries, Program
from airopt.solving.budget import Budget


class GateModel(Program):
    """Option `i` is column `i`. A pool's first gate stands for all of its gates."""

    def __init__(self, instance: Instance, names: Collection[str], budget: Budget) -> None:
        seconds = budget.remaining + PARAMS.overrun_seconds
        usable = min(PARAMS.most_entries, int(PARAMS.entries_a_second * seconds))
        super().__init__(budget, usable)
        self.instance, self.names = instance, names
        self.rules: list[tuple[Ints, Note]] = []  # the rows that state each rule
        self.pools = pools_of(instance, names)
        self.pool_of = np.empty(instance.gates, dtype=np.int64)
        self.pool_of[self.pools.items] = self.pools.owners
        self._list_options()
        self.is_fact = instance.on_stand[self.flight]
        self.options = self.add_columns(len(self.flight), lower=self.is_fact)
        self.left_out = self.add_columns(instance.flights)
        self.at_gate = Ragged.by_owner(self.gate, instance.gates)
        counted = self.pools.sizes if {"gates_used", "added_gates"} & set(names) else ints(())
        self.gates_open = self.add_columns(len(counted), counted)
        self.required_rows = ints(())
        self.stay_rows = self.neighbour_rows = slice(0)
        # A column for each counter that an option may hold, with that option and that counter.
        self.holds, self.holder, self.held = ints(()), ints(()), ints(())
        # Options, each with a column that it raises to 1 whichever other segments do so too.
        self.raises: list[tuple[Ints, Ints]] = []

    def _list_options(self) -> None:
        instance = self.instance
        segments, gates = instance.choices.owners, instance.choices.items
        choices = np.flatnonzero(np.isin(gates, self.pools.items[self.pools.edges[:-1]]))
        counts = instance.delay_count[instance.flight_of[segments[choices]]]
        self.expect(6 * counts.sum())
        owner, offset = spread(counts)
        choice = choices[owner]
        flight = instance.flight_of[segments[choice]]
        delay = instance.least_delay[flight] + offset * instance.step
        start, end = instance.times(segments[choice], delay)
        is_open = self.closed_gates(gates[choice], start, end) | instance.on_stand[flight]
        self.choice, self.flight, self.delay = choice[is_open], flight[is_open], delay[is_open]
        self.segment, self.gate = segments[self.choice], gates[self.choice]
        self.start, self.end = start[is_open], end[is_open]
        self.free_from = self.end + instance.buffer[self.gate]
        self.pool, self.arrives = self.pool_of[self.gate], instance.arrives[self.segment]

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
        """A key for each option of `other`. Options at gates that share a pool here share a key."""
        place = other.segment * len(self.pool_of) + self.pool_of[other.gate]
        keys: Ints = place * (WEEK_MINUTES + 1) + other.delay
        return keys

    def intervals(self, resources: Ints, options: Ints, longer_by: Ints | int = 0) -> Intervals:
        return Intervals.on(resources, options, self.start[options], self.end[options] + longer_by)

    def options_at(self, gates: Ints) -> tuple[Ints, Ints]:
        """The options at the gates of each row of `gates`, each after the number of that row."""
        self.expect(self.at_gate.sizes[gates].sum())
        asker, options = self.at_gate.gather(gates.ravel())
        return asker // gates.shape[1], options

    def on_stand(self, intervals: Intervals) -> Intervals:
        """Trims the facts' intervals so that they cover the same moments without overlapping."""
        facts = np.flatnonzero(self.is_fact[intervals.columns])
        if not len(facts):
            return intervals
        facts, starts = facts[np.argsort(intervals.starts[facts])], intervals.starts.copy()
        covered = np.maximum.accumulate(intervals.ends[facts])
        starts[facts[1:]] = np.maximum(starts[facts[1:]], covered[:-1])
        return intervals._replace(starts=starts).where(starts < intervals.ends)

    def any_segment(self, groups: Ints, options: Ints) -> tuple[Ints, Ints]:
        """For each group of one flight's options, a column that is 1 if any of them is chosen.

        Returns the groups and their columns. Options that share an operation exclude each other.
        """
        keys, group = np.unique(groups, return_inverse=True)
        columns, operations = self.add_columns(len(keys), whole=False), self.instance.operations
        for operation in OPERATIONS:
            own = operations[self.segment[options]] & operation > 0
            used, row = np.unique(group[own], return_inverse=True)
            raised = Entries(np.arange(len(used)), columns[used], -1)
            self.add_rows(len(used), Entries(row, options[own]), raised, upper=0)
        self.raises.append((options, columns[group]))
        return keys, columns

    def limit_to_open_gates(self, pools: Ints, *parts: Entries) -> None:
        """Row `i` of the parts is at most the number of gates in use in `pools[i]`."""
        if len(self.gates_open):
            in_use = Entries(np.arange(len(pools)), self.gates_open[pools], -1)
            self.add_rows(len(pools), *parts, in_use, upper=0)
        else:
            self.add_rows(len(pools), *parts, upper=self.pools.sizes[pools])

    def placement_of(self, values: Ints) -> Placement:
        placement = self.instance.empty_placement()
        chosen = np.flatnonzero(values[self.options])
        placement.delay[self.segment[chosen]] = self.delay[chosen]
        in_pool = Ragged.by_owner(self.pool[chosen], len(self.pools.sizes))
        in_use = values[self.gates_open] if len(self.gates_open) else self.pools.sizes
        for pool in np.flatnonzero(in_pool.sizes).tolist():
            own, gates = chosen[in_pool.at(pool)], self.pools.at(pool)[: in_use[pool]]
            placement.gate[self.segment[own]] = deal(gates, self.start[own], self.end[own])
        taken = np.flatnonzero(values[self.holds])
        for segment, counter in zip(
            self.segment[self.holder[taken]], self.held[taken], strict=True
        ):
            placement.counters[segment, np.argmin(placement.counters[segment])] = counter
        return placement

    def decisions_of(self, placement: Placement) -> tuple[Ints, Ints, Flags]:
        """The columns that a placement decides directly, their flights, and which it takes."""
        instance, gate = self.instance, placement.gate[self.segment]
        timed = (gate >= 0) & (placement.delay[self.segment] == self.delay)
        taken = timed & (self.pool_of[gate] == self.pool)
        holds = (placement.counters[self.segment[self.holder]] == self.held[:, None]).any(axis=1)
        holds &= (taken if "walking" in self.names else timed)[self.holder]
        left_out = np.bincount(instance.flight_of, placement.gate >= 0) == 0
        return (
            np.concatenate([self.options, self.left_out, self.holds]),
            np.concatenate([self.flight, np.arange(len(self.left_out)), self.flight[self.holder]]),
            np.concatenate([taken, left_out, holds]),
        )
