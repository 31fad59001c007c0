"""The paper's own formulation, as one mixed-integer program over all candidates.

Numbers in comments are its equations. Mended: (6), (7) and (18) are inequalities, the delay is the
largest of the lines (21), (22) and 0, and each big M is the most flights that a leg can have. Its
three load levels are left out in its favour: cost is per seat offered, so they only set the least
load factor, which is stated directly, as are the rules that airopt adds.
"""

import math
from collections import defaultdict
from functools import partial

from ortools.math_opt.python import mathopt

from airopt.documents.geography import great_circle_km
from airopt.problems.hub import HubProblem
from benchmarks.race import race, solve_mathopt

MILLION = 1e6  # costs are in millions, which suits both solvers' tolerances


class PaperModel:
    """For problems with delay lines and, as in the paper, no demand at the candidates."""

    def __init__(self, problem: HubProblem):
        self.problem, self.rules, self.model = problem, problem.rules, mathopt.Model()
        self.airports = {each.id: each for each in problem.airports}
        placed = [each for each in problem.airports if each.id != problem.home_market]
        table = great_circle_km([each.position for each in placed])
        self.km = {
            (a.id, b.id): table[i, j] for i, a in enumerate(placed) for j, b in enumerate(placed)
        }
        self.hub = {hub: self.model.add_binary_variable() for hub in problem.candidates}
        self.model.add_linear_constraint(sum(self.hub.values()) == 1)  # (3)
        self.flights, self.most = defaultdict(list), {}
        self.hours, self.flying_cost = defaultdict(list), []
        ends = {end for market in problem.demand for end in (market.origin, market.destination)}
        assert self.rules.schedule_delay
        assert not ends & set(problem.candidates)
        for airport in sorted(ends - {problem.home_market}):
            self._add_spoke(airport)
        self.costs = {
            "airline_cost": mathopt.fast_sum([*self.flying_cost, *self._purchases()]),  # (1)
            "passenger_cost": mathopt.fast_sum(map(self._market_cost, problem.demand)),  # (2)
        }

    def _min_frequency(self, market):
        largest = max(each.seats for each in self.problem.fleet)
        alone = math.ceil(market.passengers / largest) * self.rules.competitive_frequency
        return max(1, market.min_frequency, alone)

    def _add_spoke(self, airport):
        add, fleet = self.model.add_linear_constraint, self.problem.fleet
        sides = {
            end: [m for m in self.problem.demand if getattr(m, end) == airport]
            for end in ("origin", "destination")
        }
        load = {end: sum(m.passengers for m in markets) for end, markets in sides.items()}
        room = sum(load.values()) / self.rules.min_load_factor
        exempt = max(self._min_frequency(m) for markets in sides.values() for m in markets)
        # Airopt's exemption for thin spokes is not in the paper, and must not matter here.
        assert 2 * exempt * max(each.seats for each in fleet) <= room
        self.most[airport] = room // min(each.seats for each in fleet)
        seats = defaultdict(list)
        for hub, chosen in self.hub.items():
            km = self.km[airport, hub]
            for type_ in (each for each in fleet if km <= each.range_km):  # (8) to (11)
                most = room // type_.seats
                both = [self.model.add_integer_variable(lb=0, ub=most) for _ in sides]
                if self.rules.round_trips:
                    add(both[0] == both[1])
                for end, flights in zip(sides, both, strict=True):
                    add(flights <= most * chosen)  # (4), (5)
                    self.flights[airport, end].append(flights)
                    seats[end].append(type_.seats * flights)
                    self.hours[type_.id].append(km / self.rules.speed_kmh * flights)
                    self.flying_cost.append(km * type_.seats * type_.cost_per_seat_km * flights)
        for end in sides:
            add(mathopt.fast_sum(seats[end]) >= load[end])  # (6), (7)
        add(mathopt.fast_sum(seats["origin"] + seats["destination"]) <= room)

    def _purchases(self):
        for type_ in self.problem.fleet:
            bought = self.model.add_integer_variable(lb=0, ub=0 if type_.price is None else 1e6)
            available = type_.hours_per_aircraft * (type_.owned + bought)
            hours = mathopt.fast_sum(self.hours[type_.id])
            self.model.add_linear_constraint(hours <= available)  # (18) to (20)
            yield (type_.price or 0) * bought

    def _market_cost(self, market):
        add, home = self.model.add_linear_constraint, self.problem.home_market
        ends = [(getattr(market, end), end) for end in ("origin", "destination")]
        legs = [(mathopt.fast_sum(self.flights[e]), self.most[e[0]]) for e in ends if e[0] != home]
        frequency = self.model.add_variable(lb=self._min_frequency(market))  # (17)
        rarer = [self.model.add_binary_variable() for _ in legs]
        add(sum(rarer) == 1)  # (16)
        for (flights, most), is_rarer in zip(legs, rarer, strict=True):
            add(frequency <= flights)  # (12), (13)
            add(frequency >= flights - most * (1 - is_rarer))  # (14), (15)
        delay = self.model.add_variable(lb=0)
        for line in self.rules.schedule_delay:
            add(delay >= line.intercept_hours + line.slope_hours * frequency)  # (21), (22)
        start, end = market.origin, market.destination
        detour_km = sum(
            (self.km[start, hub] + self.km[hub, end] - self.km[start, end]) * chosen
            for hub, chosen in self.hub.items()
            if len(legs) == 2
        )
        hourly = market.value_of_time
        hourly = self.airports[start].hourly_value if hourly is None else hourly
        return market.passengers * hourly * (detour_km / self.rules.speed_kmh + delay)


def solve_paper_model(request, solver, seconds, target=None):
    """The best weighted sum found, and the solver's seconds. Stops on reaching `target`."""
    paper = PaperModel(HubProblem.model_validate(request["problem"]))
    terms = request["objective"]["terms"]
    paper.model.minimize(sum(t.get("weight", 1) * paper.costs[t["name"]] for t in terms) / MILLION)
    value, taken = solve_mathopt(paper.model, solver, seconds, target and target / MILLION)
    return value * MILLION, taken


def paper_formulation(result, cap_seconds):
    solve = partial(solve_paper_model, result.request)
    return race(solve, result.solution.weighted.value, result.best_seconds, cap_seconds)
