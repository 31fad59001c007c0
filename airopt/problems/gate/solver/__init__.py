"""Picks and runs the method."""

from airopt.problems.gate import GATE
from airopt.problems.gate.generate import gate_schedule
from airopt.problems.gate.solver.conflicts import shortage
from airopt.problems.gate.solver.heuristic import GateRun
from airopt.problems.gate.solver.instance import Instance
from airopt.problems.gate.solver.lagrangian import Lagrangian
from airopt.problems.gate.solver.mip.subproblem import Subproblem
from airopt.problems.gate.solver.nsga2 import Evolution
from airopt.problems.gate.solver.optimiser import GateOptimiser
from airopt.problems.gate.solver.translation import Translator
from airopt.solving.budget import Budget
from airopt.solving.run import Run
from airopt.solving.search import search


def solve(run: GateRun) -> None:
    run.method = "nsga2" if run.options.method == "nsga2" else "annealing+lp+cp-sat"
    optimiser = _optimiser(run)
    if run.method == "nsga2" and run.problem.flights:
        if notes := shortage(optimiser.instance, run.budget.part(0.2)):
            run.refute(notes)
        else:
            Evolution(run, optimiser.translator).search()
        return
    optimiser.own.first_plan()
    if not run.archive.version and (notes := shortage(optimiser.instance, run.budget.part(0.3))):
        run.refute(notes)
        return
    search(run, optimiser)


def _optimiser(run: GateRun) -> GateOptimiser:
    instance = Instance(run.problem, run.names, run.request.reference_plan)
    return GateOptimiser(run, Translator(instance))


def warm_up() -> None:
    """Runs each kernel and each library once, on three flights."""
    request = gate_schedule(flights=3, gates=2)
    request["options"]["evolution"] = {"population": 4, "generations": 2}
    run = Run(GATE, GATE.request_model.model_validate(request), Budget(3600))
    optimiser = _optimiser(run)
    Evolution(run, optimiser.translator).search()
    assert optimiser.exact
    subproblem = Subproblem(optimiser.exact, run.goal({"preference": 1}, {}, run.budget))
    pricing = Lagrangian(subproblem.model, subproblem.matrix, subproblem.costs)
    pricing.improve(20, run.budget, lambda: False)
    pricing.relaxation()
    optimiser.own.propagate_beliefs(subproblem, 2, lambda: False)
    subproblem.relax()
    subproblem.branch(run.budget, seed=0, workers=1)
