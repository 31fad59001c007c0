"""The paper's own MIP, and its genetic algorithm, as baselines for untimed instances.

The model is indexed by position: aircraft and crew share a leg by flying it at the same position.
Three things are mended so that it solves airopt's problem. A unit may wait out a position, without
which most plans cannot be stated. A deadhead is paid its penalty only, and is not flying time.
And minutes since a check have one variable for each aircraft and position, not one for each city.
"""

import math
from collections import Counter

import numpy as np
from ortools.linear_solver.python import model_builder_helper as scip
from scipy import sparse

import airopt
from airopt.problems.crew import CREW
from airopt.solving.backends.linear import LinearModel
from airopt.solving.budget import Budget
from benchmarks.case import Ratio
from benchmarks.race import race, timed


class PaperModel:
    """Every pair of cities is under `positioning`, at the prices of the flight between them."""

    def __init__(self, problem, positions):
        self.problem, self.positions, self.legs = problem, positions, problem["positioning"]
        self.cities = sorted({leg["origin"] for leg in self.legs})
        self.origin, self.destination = (
            np.array([self.cities.index(leg[end]) for leg in self.legs])
            for end in ("origin", "destination")
        )
        self.minutes = np.array([leg["duration_minutes"] for leg in self.legs])
        self.costs, self.most, self.whole, self.rows = [], [], [], []
        rules, tails, crews = problem["rules"], problem["aircraft"], problem["crews"]
        # Every leg flown is charged as a ferry, and the scheduled ones are refunded.
        self.offset = -rules["ferry_cost"] * len(problem["flights"])
        flies = self.columns(self.prices("aircraft_costs", tails) + rules["ferry_cost"])
        operates = self.columns(self.prices("crew_costs", crews))
        rides = self.columns(np.full(operates.shape, rules["deadhead_cost"]))
        for tail, own in zip(tails, flies, strict=True):
            self.follow_on(tail, [own])
            self.check_in_time(own)
        for crew, own, ridden in zip(crews, operates, rides, strict=True):
            self.follow_on(crew, [own, ridden])
            self.row([(own, self.minutes)], most=crew["max_flight_minutes"])
        scheduled = Counter((each["origin"], each["destination"]) for each in problem["flights"])
        for k, leg in enumerate(self.legs):
            self.row([(flies[..., k], 1)], least=scheduled[leg["origin"], leg["destination"]])
            for p in range(positions):
                self.row([(flies[:, p, k], 1), (operates[:, p, k], -1)], 0, 0)
                self.row([(flies[:, p, k], len(crews)), (rides[:, p, k], -1)], least=0)

    def prices(self, field, units):
        by_leg = np.array([[leg[field][unit["id"]] for leg in self.legs] for unit in units])
        return np.repeat(by_leg[:, None], self.positions, axis=1)

    def columns(self, costs, most=1, whole=True):
        first = len(self.costs)
        self.costs += costs.ravel().tolist()
        self.most += [most] * costs.size
        self.whole += [whole] * costs.size
        return np.arange(first, len(self.costs)).reshape(costs.shape)

    def row(self, terms, least=-math.inf, most=math.inf):
        columns = np.concatenate([np.ravel(each) for each, _ in terms])
        values = np.concatenate([np.broadcast_to(v, np.shape(each)).ravel() for each, v in terms])
        self.rows.append((columns, values, least, most))

    def follow_on(self, unit, moves):
        waits = self.columns(np.zeros((self.positions, len(self.cities))), whole=False)
        for p, (city, name) in (
            (p, c) for p in range(self.positions) for c in enumerate(self.cities)
        ):
            terms = [(waits[p, city], 1), *((m[p, self.origin == city], 1) for m in moves)]
            if p:
                terms += [(waits[p - 1, city], -1)]
                terms += [(m[p - 1, self.destination == city], -1) for m in moves]
            starts_here = int(p == 0 and unit["location"] == name)
            self.row(terms, starts_here, starts_here)

    def check_in_time(self, flies):
        fleet = self.problem["fleets"][0]
        limit = fleet["max_minutes_between_checks"]
        to_base = np.isin(np.array(self.cities)[self.destination], fleet["check_airports"])
        flown = self.columns(np.zeros(self.positions), most=limit, whole=False)
        checked = self.columns(np.zeros(self.positions))
        for p in range(self.positions):
            self.row([(flies[p, to_base], 1), (checked[p], -1)], least=0)
            own = [(flown[p], 1), (flies[p], -self.minutes)]
            self.row(own, least=0)
            if p:
                self.row([*own, (flown[p - 1], -1), (checked[p - 1], limit)], least=0)

    def matrix(self):
        columns, values, least, most = zip(*self.rows, strict=True)
        ends = np.cumsum([0, *map(len, columns)])
        entries = np.concatenate(values).astype(float), np.concatenate(columns), ends
        matrix = sparse.csr_matrix(entries, shape=(len(least), len(self.costs)))
        matrix.sum_duplicates()
        return matrix, np.array(least, dtype=float), np.array(most, dtype=float)


def on_highs(paper, seconds, target):
    model, costs = LinearModel(), np.array(paper.costs)
    for run in np.split(np.arange(len(costs)), np.flatnonzero(np.diff(paper.whole)) + 1):
        model.add_columns(
            costs[run], upper=paper.most[run[0] : run[-1] + 1], whole=paper.whole[run[0]]
        )
    model.add_rows(*paper.matrix())
    found = [math.inf]
    model.solve(
        Budget(seconds),
        on_solution=lambda values: found.append(costs @ values + paper.offset),
        should_stop=lambda: min(found) <= target,
    )
    return min(found)


def on_scip(paper, seconds, target):
    matrix, least, most = paper.matrix()
    model, solver = scip.ModelBuilderHelper(), scip.ModelSolverHelper("scip")
    columns = (
        np.array(each, dtype=float) for each in ([0] * len(paper.most), paper.most, paper.costs)
    )
    model.fill_model_from_sparse_data(*columns, least, most, matrix)
    for column in np.flatnonzero(paper.whole).tolist():
        model.set_var_integrality(column, True)
    solver.set_time_limit_in_seconds(seconds)
    solver.set_solver_specific_parameters(f"limits/primal = {target - paper.offset}")
    solver.solve(model)
    return solver.objective_value() + paper.offset if solver.has_solution() else math.inf


SOLVERS = {"HiGHS": on_highs, "SCIP": on_scip}


def positions_for(plan):
    """The fewest positions that can state this plan: a favour to the baseline."""
    reached = Counter()
    for leg in sorted([*plan.flights, *plan.ferries], key=lambda each: each.departure):
        aboard = [leg.aircraft, leg.crew, *leg.deadheads]
        position = 1 + max(reached[unit] for unit in aboard)
        for unit in aboard:
            reached[unit] = position
    return max(reached.values())


def against_paper(result, cap_seconds):
    """Time to reach airopt's cost on the faster solver, or any plan at all if neither finds one."""
    paper = PaperModel(result.request["problem"], positions_for(result.solution.plan))

    def solve(solver, seconds, target):
        return timed(lambda: SOLVERS[solver](paper, seconds, target))

    first_plan = result.solution.solver.first_plan_seconds
    return race(solve, result.values[0], result.best_seconds, cap_seconds, first_plan)


def against_genetic(result, _cap_seconds):
    """The cost that `genetic` reaches in ten times as long."""
    options = dict(result.request["options"], method="genetic")
    options["time_limit_seconds"] = round(10 * result.seconds)
    kpis = airopt.solve(CREW, {**result.request, "options": options}).kpis
    if kpis is None:
        return Ratio(1, "cost", at_least=True, remark="it found no plan")
    ratio = kpis.cost / result.values[0]
    remark = f"{kpis.cost:,.0f} in {options['time_limit_seconds']:g} s"
    return Ratio(ratio, "cost", met=ratio > 1, remark=remark)
