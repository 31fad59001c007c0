"""Constraint programming: the reference model's rules, made quicker to solve.

Times are presolved, gates are one cumulative resource, and redundant constraints add the bounds.
"""

from ortools.sat.python.cp_model import INFEASIBLE, OPTIMAL, CpModel, IntVar, LinearExprT

from airopt.problems.flight_timing import model as plain
from airopt.problems.flight_timing.plan import FlightTimingPlan
from airopt.problems.flight_timing.solver.bisection import LARGEST_MOVE
from airopt.problems.flight_timing.solver.bounds.counting import LowerBounds
from airopt.problems.flight_timing.solver.params import PARAMS
from airopt.problems.flight_timing.solver.state import State, TimingGoal
from airopt.solving.backends import cpsat
from airopt.solving.budget import Budget
from airopt.solving.reference import watched_model


def minimise(state: State, goal: TimingGoal, budget: Budget, workers: int) -> bool:
    """True where it was solved to the end."""
    bounds, parts = state.bounds(goal), budget.remaining * PARAMS.cp_parts_per_second
    model = watched_model(budget, min(max(parts, PARAMS.least_cp_parts), PARAMS.most_cp_parts))
    v = _with_rules(model, state, bounds)
    # The presolved slots already keep a cap on the largest move.
    objectives = {LARGEST_MOVE: cpsat.Expression(0)}
    for name in sorted({*goal.weights, *goal.caps.keys() - {LARGEST_MOVE}}):
        objectives[name] = cpsat.Expression(_objective(model, v, bounds, name))
        model.add(objectives[name].linear >= bounds.of(name))
    if start := state.start_plan(goal):
        for variable, value in (each for row in v.decisions(start).values() for each in row):
            model.add_hint(variable, value)

    def read_plan(values: cpsat.Values) -> FlightTimingPlan:
        return state.plan_of(state.encoder.schedule(v.read_plan(values)))

    options = {"seed": state.next_seed(), "num_workers": workers, "cp_model_probing_level": 1}
    # Its bounds hold since presolve and the redundant constraints cut off no plan in the caps.
    ended = cpsat.minimise(goal, model, objectives, read_plan, exact=True, budget=budget, **options)
    return ended in (OPTIMAL, INFEASIBLE)


def _with_rules(model: CpModel, state: State, bounds: LowerBounds) -> plain.Variables:
    problem, flights = state.run.problem, bounds.instance.flights
    ranges = map(range, flights.first.tolist(), (flights.last + 1).tolist())
    slots = dict(zip(state.encoder.flight_index, ranges, strict=True))
    no_gates = problem.model_copy(update={"gates": []})
    v = plain.Variables(model, no_gates, state.run.request.reference_plan, slots)
    plain.curfew(model, v)
    plain.capacity(model, v)
    plain.route_spacing(model, v)
    plain.turnaround(model, v)
    plain.allowed_aircraft(model, v)
    plain.aircraft_away(model, v)
    plain.aircraft_max_flights(model, v)
    plain.airline_quota(model, v)
    if problem.gates and (held := problem.rules.gate_minutes):  # own_gate
        holds = [
            model.new_fixed_size_interval_var(v.gate_start(f), held, "") for f in problem.flights
        ]
        model.add_cumulative(holds, [1] * len(holds), len(problem.gates))
    for trips in filter(None, v.trips.values()):
        # Redundant: it shows the linear relaxation that a day holds only so many trips.
        first = min(slots[flight.id][0] for flight, _ in trips)
        back = max(slots[flight.id][-1] + v.away_steps(flight) for flight, _ in trips)
        model.add(sum(v.away_steps(flight) * flies for flight, flies in trips) <= back - first)
    return v


def _objective(model: CpModel, v: plain.Variables, bounds: LowerBounds, name: str) -> LinearExprT:
    if name == "aircraft_used" and v.trips:
        return _aircraft_used(model, v)
    if name in ("imbalance", "peak"):
        return (plain.peak if name == "peak" else plain.imbalance)(model, v, bounds.room.tolist())
    return plain.OBJECTIVES[name](model, v)


def _aircraft_used(model: CpModel, v: plain.Variables) -> IntVar:
    used = [model.new_bool_var("") for _ in v.trips]
    for aircraft, in_use in zip(v.problem.aircraft, used, strict=True):
        flies = [each for _, each in v.trips[aircraft.id]]
        model.add_max_equality(in_use, [0, *flies])
        model.add(sum(flies) <= min(aircraft.max_flights or len(flies), len(flies)) * in_use)
    total = model.new_int_var(0, len(used), "")
    model.add(total == sum(used))
    # Redundant: trips that are under way together each have an aircraft.
    trips = [
        model.new_fixed_size_interval_var(v.slot[f.id], v.away_steps(f), "") for f in v.departures
    ]
    model.add_cumulative(trips, [1] * len(trips), total)
    return total
