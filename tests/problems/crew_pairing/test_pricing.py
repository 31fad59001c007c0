import math
import random
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from airopt.problems.crew_pairing import CrewPairingProblem
from airopt.problems.crew_pairing.solver.columns import COST, DEADHEADS, DUTIES, Costing
from airopt.problems.crew_pairing.solver.network import Network
from airopt.problems.crew_pairing.solver.params import PARAMS
from airopt.problems.crew_pairing.solver.pricing import Pricer, Prices, Scope
from airopt.solving.budget import Budget
from benchmarks.crew_pairing.soundness import problem
from tests.problems.crew_pairing.brute_force import legal_trips

SEEDS = range(50)


@cache
def _listed(seed, plain):
    stated = problem(random.Random(seed), 9)
    if plain:
        kept = ("min_rest_minutes", "report_minutes", "max_duty_minutes", "max_credit_minutes")
        kept += ("max_legs", "max_flight_minutes", "release_minutes", "rest_matches_duty")
        stated["rules"]["duty"] = {name: stated["rules"]["duty"][name] for name in kept}
    network = Network(CrewPairingProblem(**stated))
    return network, legal_trips(network.problem)


class Case:
    """A random problem under random prices, with the reduced cost of every legal pairing."""

    def __init__(self, seed, plain=False):
        network, self.trips = _listed(seed, plain)
        self.network = network
        self.pricer, chance = Pricer(Costing(network)), np.random.default_rng(seed)
        self.legal = self.pricer.costing.of_documents([trip.pairing for trip in self.trips])
        self.prices = Prices(
            chance.choice([0, 1, 7.5], 6),
            chance.uniform(-300, 1500, network.size),
            np.array([chance.random() * (limit is not None) for limit in network.base_credit]),
            chance.choice([0, 200.0], (len(network.bases), network.dates.max() + 1)),
        )
        self.scope = Scope.of(network.needs_crew & (chance.random(network.size) < 0.9))

    def reduced_costs(self, columns):
        prices, at = self.prices, np.flatnonzero(columns.opens_duty)
        home = columns.bases[columns.owners[at]]
        dates = prices.dates[home, self.network.dates[home, columns.steps[at] >> 1]]
        own = columns.values @ prices.weights + prices.credit[columns.bases] * columns.credit
        own += np.bincount(columns.owners[at], dates, len(columns))
        return own - columns.sum_over_flights(prices.duals)

    @property
    def least(self):
        return self.reduced_costs(self.legal)[self.scope.admits(self.legal)].min(initial=0)

    def price(self, effort):
        return self.pricer.price(self.scope, self.prices, effort, Budget(math.inf))


def test_columns_have_the_values_that_the_checker_gives():
    for case in map(Case, SEEDS):
        stated = [(t.cost, t.deadheads, len(t.duties), t.credit_minutes) for t in case.trips]
        found = np.column_stack(
            [case.legal.values[:, [COST, DEADHEADS, DUTIES]], case.legal.credit]
        )
        assert found == pytest.approx(np.reshape(stated, (-1, 4)))


def test_a_relaxed_pass_bounds_every_legal_pairing_however_little_it_may_keep():
    starved = [replace(PARAMS.exact, labels=1), replace(PARAMS.exact, nodes=2)]
    for case in map(Case, SEEDS):
        for effort in (PARAMS.exact, *starved):
            assert -math.inf < case.price(effort).lowest <= case.least + 1e-6


def test_other_passes_give_legal_pairings_at_their_reduced_costs_and_no_bound():
    total = 0
    for case in map(Case, SEEDS):
        for effort in (PARAMS.narrow, PARAMS.full):
            priced = case.price(effort)
            assert np.isin(priced.columns.keys, case.legal.keys).all()
            assert case.scope.admits(priced.columns).all()
            assert priced.reduced_costs == pytest.approx(case.reduced_costs(priced.columns))
            assert priced.lowest == -math.inf
            total += len(priced.columns)
    assert total > 80


@pytest.mark.parametrize("tied", [False, True])
def test_pricing_finds_the_least_reduced_cost_under_the_daily_rules(tied):
    negative = 0
    for seed in SEEDS:
        case = Case(seed, plain=True)
        _, ones, twos = case.legal.where(case.scope.admits(case.legal)).links
        if tied and ones.size:
            one, two = ones[seed % ones.size], twos[seed % ones.size]
            case.scope.successor[one], case.scope.predecessor[two] = two, one
        if case.network.never_negative:
            found = case.price(PARAMS.full).reduced_costs.min(initial=0)
            assert (found, case.price(PARAMS.exact).lowest) == pytest.approx((case.least,) * 2)
            negative += case.least < 0
    assert negative > 12
