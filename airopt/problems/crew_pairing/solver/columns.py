"""Pairings in arrays, as the columns of a set partitioning problem."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from airopt.duty.pairings import Pairing
from airopt.problems.crew_pairing.solver.network import Network
from airopt.solving.arrays import Flags, Floats, Ints, ints

OBJECTIVES = ("uncovered", "cost", "deadheads", "duties", "pairings", "changes")
UNCOVERED, COST, DEADHEADS, DUTIES, PAIRINGS, CHANGES = range(len(OBJECTIVES))
NO_BASE = -1


@dataclass(frozen=True, eq=False)
class Columns:
    """A column with `NO_BASE` has one step, and leaves that flight uncovered."""

    bases: Ints
    lengths: Ints
    keys: NDArray[np.uint64]  # equal for equal columns
    values: Floats  # by column and objective; `changes` is -1 for a pairing that is kept
    credit: Ints
    steps: Ints  # of all columns, one after another
    opens_duty: Flags  # by step

    def __len__(self) -> int:
        return self.bases.size

    @cached_property
    def starts(self) -> Ints:
        return starts_of(self.lengths)

    @cached_property
    def owners(self) -> Ints:
        """The column of each step."""
        return np.repeat(np.arange(len(self)), self.lengths)

    @cached_property
    def operated(self) -> tuple[Ints, Ints]:
        """The column and the flight of each operated step."""
        at = np.flatnonzero(self.steps & 1)
        return self.owners[at], self.steps[at] >> 1

    @cached_property
    def links(self) -> tuple[Ints, Ints, Ints]:
        """The column and the two flights, wherever one operated step follows another."""
        steps, owners = self.steps, self.owners
        at = np.flatnonzero(steps[:-1] & steps[1:] & (owners[:-1] == owners[1:]))
        return owners[at], steps[at] >> 1, steps[at + 1] >> 1

    def sum_over_flights(self, by_flight: NDArray[Any]) -> Floats:
        columns, flights = self.operated
        return np.bincount(columns, by_flight[flights], len(self)).astype(float)

    def steps_of(self, column: int) -> Ints:
        return self.steps[self.starts[column] : self.starts[column + 1]]

    def where(self, chosen: Flags) -> "Columns":
        by_step = np.repeat(chosen, self.lengths)
        return Columns(
            self.bases[chosen],
            self.lengths[chosen],
            self.keys[chosen],
            self.values[chosen],
            self.credit[chosen],
            self.steps[by_step],
            self.opens_duty[by_step],
        )


def starts_of(lengths: Ints) -> Ints:
    return np.concatenate([[0], np.cumsum(lengths)])


def joined(*parts: Columns) -> Columns:
    fields = Columns.__dataclass_fields__
    return Columns(*(np.concatenate([getattr(each, name) for each in parts]) for name in fields))


class Costing:
    """Makes columns of legal pairings, with every objective's value."""

    def __init__(self, network: Network) -> None:
        self.network = network
        random = np.random.default_rng(0)
        self._step_keys = random.integers(2**64, size=2 * network.size, dtype=np.uint64)
        self._base_keys = random.integers(2**64, size=len(network.bases), dtype=np.uint64)
        self.kept = self.uncovered(np.zeros(0, np.int64))

    def keep(self, pairings: Sequence[Pairing]) -> None:
        """Names the legal pairings of the reference plan."""
        self.kept = self.of_documents(pairings)
        self.kept.values[:, CHANGES] = -1

    def uncovered(self, flights: Ints) -> Columns:
        count, steps = flights.size, 2 * flights + 1
        values = np.zeros((count, len(OBJECTIVES)))
        values[:, UNCOVERED] = 1
        ones = np.ones(count, np.int64)
        keys = self._step_keys[steps]
        return Columns(NO_BASE * ones, ones, keys, values, 0 * ones, steps, np.zeros(count, bool))

    def of_documents(self, pairings: Sequence[Pairing]) -> Columns:
        number_of = self.network.number_of
        return self.of_steps(
            ints(self.network.bases.index(each.base) for each in pairings),
            ints(len(each.steps) for each in pairings),
            ints(2 * number_of[s.flight] + (not s.deadhead) for p in pairings for s in p.steps),
        )

    def of_steps(self, bases: Ints, lengths: Ints, steps: Ints) -> Columns:
        if not bases.size:
            return self.uncovered(bases)
        network, pay = self.network, self.network.pay
        ground = network.table.report + network.table.release
        flights, firsts = steps >> 1, starts_of(lengths)[:-1]
        leaves, lands, origin = (
            each[flights] for each in (network.departure, network.arrival, network.origin)
        )
        gaps = leaves - np.roll(lands, 1)
        rests = (gaps >= network.rest_gap) & (origin != np.repeat(bases, lengths))
        opens_duty = rests.copy()
        opens_duty[firsts] = True
        flown = (lands - leaves) * (steps & 1)
        ridden, rides = lands - leaves - flown, 1 - (steps & 1)

        duty_firsts = np.flatnonzero(opens_duty)
        first_duties = np.searchsorted(duty_firsts, firsts)
        length = np.maximum.reduceat(lands, duty_firsts) - leaves[duty_firsts] + ground
        credit = np.add.reduceat(flown, duty_firsts)
        credit = credit + pay.deadhead_credit * np.add.reduceat(ridden, duty_firsts)
        paid = np.maximum(np.maximum(credit, pay.min_duty_credit_minutes), pay.duty_share * length)
        away = lands[firsts + lengths - 1] - leaves[firsts] + ground
        paid = np.maximum(np.add.reduceat(paid, first_duties), pay.away_share * away)

        by_step = network.gap_costs(gaps) + rests * network.graph.hotels[origin]
        by_step[firsts] = 0
        by_step += pay.deadhead_cost * rides + pay.deadhead_cost_per_hour / 60 * ridden
        beyond = paid - np.add.reduceat(flown, firsts)
        keys = np.add.reduceat(self._step_keys[steps], firsts) + self._base_keys[bases]
        values = np.zeros((bases.size, len(OBJECTIVES)))
        values[:, COST] = (pay.cost_per_hour * beyond + pay.away_cost_per_hour * away) / 60
        values[:, COST] += np.add.reduceat(by_step, firsts)
        values[:, DEADHEADS] = np.add.reduceat(rides, firsts)
        values[:, DUTIES] = np.diff(first_duties, append=duty_firsts.size)
        values[:, PAIRINGS] = 1
        if len(self.kept):
            values[:, CHANGES] -= np.isin(keys, self.kept.keys)
        whole_credit = np.add.reduceat(np.floor(credit + 1e-9).astype(np.int64), first_duties)
        return Columns(bases, lengths, keys, values, whole_credit, steps, opens_duty)
