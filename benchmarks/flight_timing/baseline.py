"""The formulation of Rashidi Komijan and Jamshidi, by their numbering, on SCIP and on HiGHS.

Mended: (20) and (21) are alternatives, and in (11) minute 60 is in the second period only. Each
big M is as small as it can be. Gates keep the paper's rule, one flight in each clock hour, which
is looser than airopt's.
"""

import math
import tempfile
from itertools import combinations, permutations
from pathlib import Path

import highspy
from ortools.linear_solver import pywraplp

from benchmarks.race import race, timed

PERIODS = range(24)
LAST_MINUTE = 1439


def paper_model(problem):
    solver = pywraplp.Solver.CreateSolver("SCIP")
    flights = {flight["id"]: flight for flight in problem["flights"]}
    times = {flight: solver.NumVar(0, LAST_MINUTE, "") for flight in flights}  # (16), (17)
    flies = {(n, v): solver.BoolVar("") for n in flights for v in flights[n]["allowed_aircraft"]}
    in_period = {(flight, k): solver.BoolVar("") for flight in flights for k in PERIODS}
    _assign_aircraft(solver, problem, flights, flies)
    _keep_trips_apart(solver, problem, flights, flies, times)
    _space_routes(solver, problem, flights, times)
    _level_periods(solver, problem, times, in_period)
    _assign_gates(solver, problem, flights, in_period)
    return solver


def _assign_aircraft(solver, problem, flights, flies):
    airline = {aircraft["id"]: aircraft["airline"] for aircraft in problem["aircraft"]}
    for flight in flights.values():  # (2)
        solver.Add(sum(flies[flight["id"], v] for v in flight["allowed_aircraft"]) == 1)
    for route in problem["routes"]:  # (3)
        served = [(v, x) for (n, v), x in flies.items() if flights[n]["route"] == route["id"]]
        for name, quota in route["airline_flights"].items():
            solver.Add(solver.Sum([x for v, x in served if airline[v] == name]) == quota)
    for aircraft in problem["aircraft"]:  # (8)
        flown = [x for (_, v), x in flies.items() if v == aircraft["id"]]
        solver.Add(solver.Sum(flown) <= aircraft["max_flights"])


def _keep_trips_apart(solver, problem, flights, flies, times):
    rest = problem.get("rules", {}).get("turn_minutes", 30)
    for aircraft in (each["id"] for each in problem["aircraft"]):
        able = [flight for flight in flights if (flight, aircraft) in flies]
        before = {pair: solver.BoolVar("") for pair in permutations(able, 2)}
        for (first, second), ordered in before.items():
            both = flies[first, aircraft] + flies[second, aircraft]
            away = 2 * flights[first]["block_minutes"] + 2 * rest
            slack = (LAST_MINUTE + away) * (1 - ordered)
            solver.Add(times[second] >= times[first] + away - slack)  # (4), (5)
            solver.Add(2 * ordered <= both)  # (7)
            if first < second:
                solver.Add(both <= 1 + ordered + before[second, first])  # (6)
                solver.Add(ordered + before[second, first] <= 1)  # (10)


def _space_routes(solver, problem, flights, times):
    for route in problem["routes"]:
        spacing = route["min_spacing_minutes"]
        served = [name for name, flight in flights.items() if flight["route"] == route["id"]]
        for one, other in combinations(served, 2):  # (20) or (21)
            first, big = solver.BoolVar(""), LAST_MINUTE + spacing
            solver.Add(times[other] - times[one] >= spacing - big * (1 - first))
            solver.Add(times[one] - times[other] >= spacing - big * first)


def _level_periods(solver, problem, times, in_period):
    for flight, minute in times.items():
        solver.Add(sum(in_period[flight, k] for k in PERIODS) == 1)  # (12)
        for k in PERIODS:  # (11)
            solver.Add(minute >= 60 * k * in_period[flight, k])
            solver.Add(minute <= LAST_MINUTE - 60 * (23 - k) * in_period[flight, k])
    counts = [sum(in_period[flight, k] for flight in times) for k in PERIODS]
    for count in counts:  # (13)
        solver.Add(count <= problem["capacity"][0]["max_flights"])
    differences = []
    for one, other in combinations(counts, 2):  # (18)
        differences += [solver.NumVar(0, len(times), "") for _ in range(2)]
        solver.Add(one - other == differences[-2] - differences[-1])
    solver.Minimize(sum(differences))  # (19)


def _assign_gates(solver, problem, flights, in_period):
    gates = range(len(problem["gates"]))
    at_gate = {(flight, gate): solver.BoolVar("") for flight in flights for gate in gates}
    for flight in flights:  # (15)
        solver.Add(sum(at_gate[flight, gate] for gate in gates) == 1)
    for gate in gates:
        for k in PERIODS:
            there = {flight: solver.BoolVar("") for flight in flights}
            solver.Add(sum(there.values()) <= 1)  # (14)
            for flight, both in there.items():
                solver.Add(at_gate[flight, gate] + in_period[flight, k] <= both + 1)  # (23)
                solver.Add(2 * both <= at_gate[flight, gate] + in_period[flight, k])  # (24)


def on_scip(solver, target, seconds):
    """The best value found, or None; it stops at the target."""
    solver.SetTimeLimit(int(seconds * 1000))
    solver.SetSolverSpecificParametersAsString(f"limits/primal = {target + 0.5}")
    found = solver.Solve() in (solver.OPTIMAL, solver.FEASIBLE)
    return round(solver.Objective().Value()) if found else None


def on_highs(solver, target, seconds):
    highs = highspy.Highs()
    options = {"output_flag": False, "time_limit": seconds, "objective_target": target + 0.5}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "paper.mps"
        path.write_text(solver.ExportModelAsMpsFormat(False, True))
        highs.readModel(str(path))
    highs.run()
    info = highs.getInfo()
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    return round(info.objective_function_value) if found else None


def paper_formulation(result, cap_seconds):
    def solve(solver, seconds, target):
        model, run = paper_model(result.request["problem"]), {"HiGHS": on_highs, "SCIP": on_scip}
        value, taken = timed(lambda: run[solver](model, target, float(seconds)))
        return math.inf if value is None else value, taken

    return race(solve, result.values[0], result.best_seconds, cap_seconds)
