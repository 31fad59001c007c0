"""The problem as arrays. Flights are numbered by departure, and times are minutes since 1970.

A step is twice a flight's number, plus 1 if it is operated.
"""

from datetime import datetime, timedelta
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from airopt.documents.times import Clock
from airopt.duty.reading import written_offset
from airopt.duty.table import DAY, NO_LIMIT, DutyTable, Records, clock_offsets, record_type
from airopt.problems.crew_pairing.schema import CrewPairingProblem
from airopt.problems.crew_pairing.solver.params import PARAMS
from airopt.solving.arrays import Floats, Ints

_EPOCH = datetime(1970, 1, 1)


def mixed_record(whole: str, real: str, size: type = np.int64) -> np.dtype[Any]:
    fields = [(name, np.float64) for name in real.split()], [(n, size) for n in whole.split()]
    return np.dtype((np.record, [*fields[0], *fields[1]]), align=True)


FLIGHT = record_type(
    "departure",
    "arrival",
    "origin",
    "destination",
    "position",  # in `leaving`, as are the next five
    "connect_from",  # the departures that may follow it in the same duty, whatever the base
    "connect_to",
    "relaxed_connect_to",  # or for some base
    "rest_from",  # those that may follow it after a rest
    "rest_to",
    "departure_tick",  # coarse times, for the completion bounds
    "arrival_tick",
)
GAP_PRICE = mixed_record("minutes", "cost per_minute")
TERMS = mixed_record(
    "report release max_legs max_credit max_duties longest_trip min_pay "
    # A completion bound has a layer for each number of duties left, or else of ticks.
    "layers counts_duties tick_minutes first_minute "
    "limits_legs limits_flying limits_credit prices_credit",
    "ride_credit duty_share",
)


class Graph(NamedTuple):
    """What the kernels read. `terms` is one record."""

    flights: Records
    leaving: Ints  # the flights by origin, and then by departure
    gaps: Records
    hotels: Floats  # by airport
    terms: Records


class Network:
    def __init__(self, problem: CrewPairingProblem) -> None:
        minute, self.pay = problem.clock.minute, problem.contract
        self.problem, self.table = problem, DutyTable(problem.rules.duty)
        self.flights = sorted(problem.flights, key=lambda each: (minute(each.departure), each.id))
        self.size = len(self.flights)
        self.number_of = {flight.id: number for number, flight in enumerate(self.flights)}
        # A base's number is also its airport's.
        self.bases = [base.airport for base in problem.bases]
        codes = [code for each in self.flights for code in (each.origin, each.destination)]
        airports = {code: number for number, code in enumerate(dict.fromkeys(self.bases + codes))}

        def column(values: Any) -> Ints:
            return np.fromiter(values, np.int64, self.size)

        self.departure = column(minute(each.departure) for each in self.flights)
        self.arrival = column(minute(each.arrival) for each in self.flights)
        self.origin = column(airports[each.origin] for each in self.flights)
        self.destination = column(airports[each.destination] for each in self.flights)
        self.needs_crew = column(not each.ride_only for each in self.flights) > 0
        self.rest_gap = self.table.release + self.table.rest_away + self.table.report
        self.base_credit = [base.max_credit_minutes for base in problem.bases]
        self.base_duties = [base.max_duties_per_day for base in problem.bases]

        # By base, for a duty or a pairing that starts with each flight.
        self.report = self.departure - self.table.report
        self.offsets = np.array([self._offsets(base.timezone) for base in problem.bases])
        self.dates = (self.report + self.offsets) // DAY
        self.deadlines = self._deadlines()
        self.dates -= self.dates.min(initial=NO_LIMIT)

        hotels = [self.pay.hotel_costs.get(code, self.pay.hotel_cost) for code in airports]
        gaps = [(row.cost, row.cost_per_hour / 60, row.from_minutes) for row in self.pay.gaps]
        leaving = np.argsort(self.origin, kind="stable")
        terms = self._terms()
        self.graph = Graph(
            self._records(leaving, terms[0]),
            leaving,
            np.array(gaps, GAP_PRICE),
            np.array(hotels, float),
            terms,
        )

    def _offsets(self, zone: str | None) -> Ints:
        zone = zone or self.problem.timezone
        if not zone or not self.size:
            return np.array([written_offset(each.departure) for each in self.flights], np.int64)
        since, offsets = np.array(clock_offsets(zone, *map(int, self.report[[0, -1]]))).T
        found: Ints = offsets[np.searchsorted(since, self.report, "right") - 1]
        return found

    def _deadlines(self) -> Ints:
        """The last minute at which the pairing may land, by `max_days` and `max_away`."""
        rules = self.problem.rules
        ends = self.dates + (rules.max_days or NO_LIMIT)
        by_dates = ends * DAY - self.offsets
        for number, base in enumerate(self.problem.bases if rules.max_days else ()):
            if zone := base.timezone or self.problem.timezone:  # its clocks may change meanwhile
                days, index = np.unique(ends[number], return_inverse=True)
                midnights = [Clock(zone).minute(_EPOCH + timedelta(int(day))) for day in days]
                by_dates[number] = np.array(midnights, np.int64)[index]
        released = np.minimum(by_dates, self.report + (rules.max_away_minutes or NO_LIMIT))
        return np.asarray(np.minimum(released - self.table.release, self.arrival.max(initial=0)))

    def _terms(self) -> Records:
        found, table, rules = np.zeros(1, TERMS), self.table, self.problem.rules
        terms = found[0]
        terms.report, terms.release = table.report, table.release
        terms.max_legs, terms.max_credit = table.max_legs, table.max_credit
        terms.max_duties = rules.max_duties or NO_LIMIT
        terms.longest_trip = longest = int((self.deadlines - self.departure).max(initial=0))
        terms.min_pay, terms.duty_share = self.pay.min_duty_credit_minutes, self.pay.duty_share
        terms.ride_credit = self.pay.deadhead_credit
        terms.limits_legs = table.max_legs < NO_LIMIT or table.longest.shape[1] > 1
        terms.limits_flying = table.flying.min() < NO_LIMIT
        capped = any(limit is not None for limit in self.base_credit)
        terms.limits_credit = table.max_credit < NO_LIMIT or capped
        terms.prices_credit = capped
        terms.first_minute = self.departure.min(initial=2**40)
        terms.layers, terms.tick_minutes = 1, 2**40
        if terms.max_duties <= min(longest / DAY + 1, PARAMS.time_layers):
            terms.layers, terms.counts_duties = terms.max_duties + 1, 1
        elif rules.max_days or rules.max_away_minutes:
            terms.layers = PARAMS.time_layers
            terms.tick_minutes = longest // (PARAMS.time_layers - 2) + 1
        return found

    def _records(self, leaving: Ints, terms: Any) -> Records:
        """With the flights that may follow each, by `connection` and by the least `rest`."""
        records, table = np.zeros(self.size, FLIGHT), self.table
        for name in ("departure", "arrival", "origin", "destination"):
            records[name] = getattr(self, name)
        for name in ("departure", "arrival"):
            records[f"{name}_tick"] = (records[name] - terms.first_minute) // terms.tick_minutes
        records["position"][leaving] = np.arange(self.size)
        keys = (self.origin << 40 | self.departure)[leaving]

        def first_after(gap: Any) -> Ints:
            return np.asarray(np.searchsorted(keys, (self.destination << 40) + self.arrival + gap))

        # At a base the gap that ends a duty depends on whose base it is.
        at_base = table.release + table.rest_at_base + table.report
        own_gap = np.where(self.destination < len(self.bases), at_base, self.rest_gap)
        others_gap = self.rest_gap if len(self.bases) > 1 else own_gap
        least = self.problem.rules.min_connection_minutes
        records["connect_from"] = first_after(least)
        records["connect_to"] = first_after(np.minimum(own_gap, others_gap))
        records["relaxed_connect_to"] = first_after(np.maximum(own_gap, others_gap))
        records["rest_from"] = first_after(max(least, self.rest_gap))
        records["rest_to"] = first_after(terms.longest_trip)
        return records

    @cached_property
    def walks(self) -> float:
        """The runs of connecting flights from a base, each ridden or operated, under no limit."""
        if self.size > PARAMS.sparse_flights:
            return np.inf
        ready, ending = (
            self.arrival + self.problem.rules.min_connection_minutes,
            np.zeros(self.size),
        )
        for number, origin in enumerate(self.origin):
            feeders = (self.destination == origin) & (ready <= self.departure[number])
            ending[number] = 2 * (ending[feeders].sum() + (origin < len(self.bases)))
        return float(ending.sum())

    def gap_costs(self, minutes: Ints) -> Floats:
        gaps = self.graph.gaps
        if not gaps.size:
            return np.zeros(minutes.size)
        row = np.searchsorted(gaps["minutes"], minutes, "right") - 1
        costs = gaps["cost"][row] + gaps["per_minute"][row] * (minutes - gaps["minutes"][row])
        return np.where(row >= 0, costs, 0.0)

    @property
    def never_negative(self) -> bool:
        """No gap earns money, and so no pairing does."""
        ends = [*(self.graph.gaps["minutes"] - 1), self.graph.terms[0].longest_trip]
        return bool(self.gap_costs(np.array(ends)).min() >= 0)
