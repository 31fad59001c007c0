"""The pricing problem: pairings of negative reduced cost, found over a network of duties.

After Lavoie, Minoux and Odier (1988). A pass lists duties, bounds the way back to base from each,
and then searches forwards. The search keeps every rule, so the bounds need only be optimistic.

The listing keeps `duty_minutes`, `duty_flight_minutes`, `duty_legs` and `duty_credit`. The search
keeps `base_to_base`, `operates`, `rest_at_base` and `max_duties`, and asks `airopt.duty.line` about
`rest`, `cumulative`, `long_rest`, `night_duties` and `night_legs`.
"""

import math
from dataclasses import dataclass

import numpy as np

from airopt.duty.table import DAY, Records
from airopt.problems.crew_pairing.solver.columns import (
    COST,
    DEADHEADS,
    DUTIES,
    PAIRINGS,
    Columns,
    Costing,
)
from airopt.problems.crew_pairing.solver.params import PARAMS, UNLIMITED, Effort
from airopt.problems.crew_pairing.solver.pricing import records, search
from airopt.problems.crew_pairing.solver.pricing.completion import Completions, fill_completions
from airopt.problems.crew_pairing.solver.pricing.duties import LABEL, Limits, list_duties
from airopt.problems.crew_pairing.solver.pricing.records import FREE, Base, Duties, Subproblem
from airopt.solving.arrays import Flags, Floats, Ints
from airopt.solving.budget import Budget


@dataclass
class Scope:
    """The flights that still need a crew, and the connections that a dive has fixed among them."""

    open: Flags
    successor: Ints
    predecessor: Ints

    @staticmethod
    def of(flights: Flags) -> "Scope":
        return Scope(flights.copy(), np.full(flights.size, FREE), np.full(flights.size, FREE))

    def admits(self, columns: Columns) -> Flags:
        ties = (self.successor != FREE).astype(np.int64) + (self.predecessor != FREE)
        owners, one, two = columns.links
        kept = np.bincount(owners, self.successor[one] == two, len(columns))
        return np.asarray(columns.sum_over_flights(np.where(self.open, ties, np.inf)) == 2 * kept)


@dataclass(frozen=True)
class Prices:
    """A column's reduced cost is its values times `weights`, less its flights' `duals`, plus the
    prices of its base's credit and of its duties' dates."""

    weights: Floats
    duals: Floats
    credit: Floats  # by base
    dates: Floats  # by base and date


@dataclass(frozen=True)
class Priced:
    columns: Columns  # after a relaxed pass they need not be legal
    reduced_costs: Floats
    lowest: float  # no legal pairing's reduced cost is less; -inf where that is not known


class Pricer:
    """Owns one thread's arrays."""

    def __init__(self, costing: Costing) -> None:
        self.costing, self.network = costing, costing.network
        size, table = self.network.size, self.network.table
        self._labels = np.empty(PARAMS.most_labels, LABEL)
        self._space = search.workspace(size, table.line_rules, table.windows)
        starts = np.zeros(2 * size + 1, np.int64)
        self._duties = Duties(starts, np.empty(1024, records.DUTY), np.empty(4096, np.int32))
        tables = (table.longest, table.longest_flight_duty)
        # A duty may yet gain legs, and with them a row that allows more.
        loosest = [np.maximum.accumulate(t[:, ::-1], axis=1)[:, ::-1].copy() for t in tables]
        self._tables = {False: tables, True: tuple(loosest)}
        self._reads_clock = any((each != each[0]).any() for each in (*tables, table.flying))
        self._steps = np.empty(0, np.int64)
        self.too_many_duties = False  # some relaxed pass could not list them

    def price(
        self,
        scope: Scope,
        prices: Prices,
        effort: Effort,
        budget: Budget,
        tolerance: float = 0.0,
        spread: int = UNLIMITED,
    ) -> Priced:
        """Up to one pairing for each first flight, with a reduced cost below -`tolerance`."""
        network, subproblem = self.network, self._subproblem(scope, prices, effort)
        parts, lowest, exact = list[tuple[Ints, Ints, Floats, Ints]](), 0.0, effort.relaxed
        listed_for = None
        for number, offsets in enumerate(network.offsets):
            if listed_for is None or (self._reads_clock and (offsets != listed_for).any()):
                listed_for = offsets
                exact &= self._list(subproblem, offsets, effort, budget)
            if budget.expired or exact != effort.relaxed:
                break
            dates = prices.dates[number, network.dates[number]]
            base = Base(
                number, float(prices.credit[number]), dates, network.deadlines[number], offsets
            )
            least = self._search(subproblem, base, -float(tolerance), spread, budget, parts)
            lowest = min(lowest, least)
        nothing = np.zeros(0, np.int64)
        parts.append((nothing, nothing, np.zeros(0), nothing))
        bases, lengths, reduced_costs, steps = map(np.concatenate, zip(*parts, strict=True))
        known = exact and spread == UNLIMITED and not budget.expired
        columns = self.costing.of_steps(bases, lengths, steps)
        return Priced(columns, reduced_costs, lowest if known else -math.inf)

    def _subproblem(self, scope: Scope, prices: Prices, effort: Effort) -> Subproblem:
        network, weights, pay = self.network, prices.weights, self.network.pay
        found: Records = np.zeros(1, records.RATES)
        rates = found[0]
        rates.cost, rates.duty, rates.pairing = weights[[COST, DUTIES, PAIRINGS]]
        rates.paid_minute = rates.cost * pay.cost_per_hour / 60
        rates.ride = rates.cost * pay.deadhead_cost + weights[DEADHEADS]
        rates.ridden_minute = rates.cost * pay.deadhead_cost_per_hour / 60
        rates.away_minute = rates.cost * pay.away_cost_per_hour / 60
        rates.away_paid_minute = rates.paid_minute * pay.away_share
        names = records.EFFORT.names or ()
        limits = np.array([tuple(getattr(effort, name) for name in names)], records.EFFORT)
        # A pairing operates an open flight, so it has no use for a ride that is far from all.
        reach = min(effort.reach_minutes, network.graph.terms[0].longest_trip)
        times = network.departure[scope.open]
        near = np.searchsorted(times, network.departure + reach, "right")
        usable = near > np.searchsorted(times, network.departure - reach)
        ties = scope.successor, scope.predecessor
        return Subproblem(prices.duals, scope.open, usable | scope.open, *ties, found, limits)

    def _list(self, subproblem: Subproblem, offsets: Ints, effort: Effort, budget: Budget) -> bool:
        """True where no duty was left out for want of room."""
        network, whole = self.network, True
        longest, longest_flight_duty = self._tables[effort.relaxed]
        minutes = (network.report + offsets) % DAY
        limits = Limits(longest, longest_flight_duty, network.table.flying, minutes)
        share = PARAMS.most_duties // max(1, int(subproblem.usable.sum()))
        quota, node, steps = UNLIMITED if effort.relaxed else max(PARAMS.least_duties, share), 0, 0
        while node < 2 * network.size and not budget.expired:
            before, duties = node, self._duties
            node, steps, cut = list_duties(
                network.graph, limits, subproblem, duties, self._labels,
                node, steps, PARAMS.work_per_call, quota,
            )  # fmt: skip
            whole &= not cut
            if effort.relaxed and (cut or duties.starts[node] > PARAMS.most_duties):
                self.too_many_duties = True
                return False
            if node == before < 2 * network.size:
                self._grow(int(duties.starts[node]), steps)
        return whole

    def _grow(self, duties_used: int, steps_used: int) -> None:
        starts, old_records, old_steps = self._duties
        self._duties = Duties(
            starts,
            np.empty(2 * old_records.size, records.DUTY),
            np.empty(2 * old_steps.size, np.int32),
        )
        self._duties.records[:duties_used] = old_records[:duties_used]
        self._duties.steps[:steps_used] = old_steps[:steps_used]

    def _search(
        self,
        subproblem: Subproblem,
        base: Base,
        threshold: float,
        spread: int,
        budget: Budget,
        parts: list[tuple[Ints, Ints, Floats, Ints]],
    ) -> float:
        network, rates, terms = self.network, subproblem.rates[0], self.network.graph.terms[0]
        shape = 2 * network.size, 3 if rates.away_paid_minute > 0 else 1, terms.layers
        completions = Completions(np.full(shape, np.inf), np.full(shape, np.inf))
        shared = network.graph, subproblem, self._duties, base, completions
        for end in range(network.size, 0, -PARAMS.flights_per_call):
            if budget.expired:
                return -math.inf
            fill_completions(*shared, max(0, end - PARAMS.flights_per_call), end)

        in_time = network.arrival <= base.deadlines
        firsts = np.flatnonzero((network.origin == base.airport) & subproblem.usable & in_time)
        ticks = (base.deadlines[firsts] - terms.first_minute) // terms.tick_minutes
        layers = ticks - network.graph.flights["departure_tick"][firsts]
        layers += terms.max_duties * terms.counts_duties
        bounds = completions.before[2 * firsts, :, layers].max(axis=1) + rates.pairing
        firsts = firsts[np.argsort(bounds)[: np.count_nonzero(bounds < threshold)]]
        self._space.uses[:] = 0
        self._space.visits["first_flight"] = 0
        lowest, batch = threshold, max(1, PARAMS.nodes_per_call // int(subproblem.effort[0].nodes))
        if self._steps.size < (room := min(batch, firsts.size) * search.MOST_STEPS):
            self._steps = np.empty(room, np.int64)
        for at in range(0, firsts.size, batch):
            if budget.expired:
                return -math.inf
            some = firsts[at : at + batch]
            found = search.Found(np.zeros_like(some), np.zeros(some.size), self._steps)
            least = search.best_pairings(*shared, self._space, some, threshold, spread, found)
            lowest, kept = min(lowest, least), found.lengths > 0
            lengths, steps = found.lengths[kept], found.steps[: found.lengths.sum()].copy()
            bases = np.full(lengths.size, base.airport)
            parts.append((bases, lengths, found.reduced_costs[kept], steps))
        return lowest
