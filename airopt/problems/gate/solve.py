"""Places flights in order of arrival, each at the first free gate that fits."""

from airopt.problems.gate.fit import Fit, members
from airopt.problems.gate.plan import GateAssignment, GateKpis, GatePlan, GateUnassigned
from airopt.problems.gate.schema import GateProblem
from airopt.solving.run import Run


def solve(run: Run[GateProblem, GatePlan, GateKpis]) -> None:
    problem, plan = run.problem, GatePlan()
    fit, minute = Fit(problem), problem.clock.minute
    free_from = [0] * len(problem.gates)
    for flight in sorted(problem.flights, key=lambda each: minute(each.arrival)):
        free = (g for g in members(fit.gates_for(flight)) if free_from[g] <= minute(flight.arrival))
        if (gate := next(free, None)) is None:
            plan.unassigned.append(GateUnassigned(flight=flight.id))
        else:
            free_from[gate] = minute(flight.departure) + problem.rules.buffer_minutes
            plan.assignments.append(GateAssignment(flight=flight.id, gate=problem.gates[gate].id))
    run.method = "greedy"
    run.adopt(plan)
