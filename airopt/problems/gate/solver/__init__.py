"""The table of methods, and the solve that runs it."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from airopt.documents.request import Request
from airopt.problems.gate import GATE
from airopt.problems.gate.generate import gate_schedule
from airopt.problems.gate.plan import GatePlan
from airopt.problems.gate.schema import GateProblem
from airopt.problems.gate.solver import repair
from airopt.problems.gate.solver.belief_propagation.driver import propagate
from airopt.problems.gate.solver.bounds import prove_later_bounds
from airopt.problems.gate.solver.conflicts import shortage
from airopt.problems.gate.solver.known import KNOWN
from airopt.problems.gate.solver.lagrangian.subgradient import Lagrangian
from airopt.problems.gate.solver.local_search.searcher import GateRun
from airopt.problems.gate.solver.local_search.splicing import Splicer
from airopt.problems.gate.solver.mip.subproblem import Subproblem
from airopt.problems.gate.solver.params import PARAMS
from airopt.problems.gate.solver.workspace import GateGoal, Workspace
from airopt.problems.gate.validation.doubts import unused_data
from airopt.solving import reference
from airopt.solving.backends.kernels import Kernels
from airopt.solving.budget import Budget
from airopt.solving.modes.pareto import listed_points
from airopt.solving.portfolio import EVERY_THREAD, Method, Portfolio, Turn
from airopt.solving.run import Run
from airopt.solving.search import search, undone_caps
from airopt.solving.tidying import tidy_plans

if TYPE_CHECKING:
    from airopt.problems.gate.solver.nsga2 import Evolution


def _three_flights() -> tuple[Workspace, GateGoal]:
    request = gate_schedule(flights=3, gates=2)
    request["options"]["evolution"] = {"population": 4, "generations": 2}
    run = Run(GATE, GATE.request_model.model_validate(request), Budget(3600))
    return Workspace(run), run.goal({"preference": 1}, {}, run.budget)


def _warm_annealing() -> None:
    space, goal = _three_flights()
    space.searcher(0).anneal(goal, 0)
    Splicer(space.searcher(0).annealer, [0]).cross(goal.budget)


def _warm_beliefs() -> None:
    space, goal = _three_flights()
    propagate(space.searcher(0), space.subproblem(goal), goal, 0)


def _warm_lagrangian() -> None:
    space, goal = _three_flights()
    problem = space.subproblem(goal)
    relaxed = Lagrangian(problem.model, problem.matrix, problem.costs)
    relaxed.improve(20, goal.budget)
    relaxed.relaxation()


KERNELS = ANNEALING, BELIEFS, LAGRANGIAN = (
    Kernels("the gate annealer", _warm_annealing),
    Kernels("belief propagation for gates", _warm_beliefs),
    Kernels("the Lagrangian bound for gates", _warm_lagrangian),
)


def _on_program(
    step: Callable[[Subproblem, GateGoal, Turn], object],
) -> Callable[[Workspace, GateGoal, Turn], object]:
    return lambda space, goal, turn: step(space.subproblem(goal), goal, turn)


def _large_and_new(space: Workspace, _: GateGoal) -> bool:
    return space.instance.flights > PARAMS.most_flights_in_python and not space.begun


def _few_changes(space: Workspace, goal: GateGoal) -> bool:
    return repair.applies(space.instance, goal)


def _many_flights(space: Workspace, _: GateGoal) -> bool:
    return space.instance.flights > PARAMS.few_flights


_method = partial(Method[Workspace], handles=KNOWN)
_in_turns = partial(
    _method, runs="in_turns", threads=EVERY_THREAD, has_work=lambda space: space.head_start.expired
)

METHODS: list[Method[Workspace]] = [
    _method("repair", Workspace.repair, runs="first", when=_few_changes, handles=repair.HANDLES),
    _method("insertion", Workspace.insertion, runs="first", when=_large_and_new, kernels=ANNEALING),
    _method("first_fit", Workspace.first_fit, runs="first", when=lambda space, _: not space.begun),
    _method("counting", Workspace.counting, runs="first"),
    _method("simplex", Workspace.simplex),
    _method("rounding", _on_program(Subproblem.rounding)),
    _method("branch_and_bound", _on_program(Subproblem.branch_and_bound), complete=True),
    _in_turns("annealing", Workspace.annealing, kernels=ANNEALING),
    _in_turns("lagrangian", Workspace.lagrangian, threads=1, kernels=LAGRANGIAN),
    _in_turns(
        "lagrangian_tree",
        Workspace.lagrangian_tree,
        when=_many_flights,
        has_work=lambda space: space.tree,
        share=4,
        threads=1,
    ),
    _in_turns("core_search", _on_program(Subproblem.core_search), when=_many_flights, threads=1),
    _in_turns(
        "belief_propagation",
        Workspace.belief_propagation,
        when=_many_flights,
        share=16,
        kernels=BELIEFS,
    ),
    _in_turns("front_annealing", Workspace.front, runs="on_fronts", kernels=ANNEALING),
    reference.METHOD,
]


def solve(run: GateRun) -> None:
    run.warnings += unused_data(run.problem, run.terms)
    space = Workspace(run)
    portfolio = Portfolio(run, METHODS, space, Workspace.explain, Workspace.tidy)
    if run.options.method != "nsga2" or not run.problem.flights or run.unknown_to(KNOWN):
        search(run, portfolio)
        if run.ran_short:
            prove_later_bounds(space.instance, run)
    elif notes := shortage(space.instance, run.budget.part(PARAMS.evolution_shortage_share)):
        run.refute(notes)
    else:
        _evolution(space).search()
        tidy_plans(run, portfolio, listed_points(run, undone_caps(run)))


def _evolution(space: Workspace) -> "Evolution":
    # Importing pymoo takes a third of a second, which other solves need not pay.
    from airopt.problems.gate.solver.nsga2 import Evolution

    return Evolution(space.run, space.translator)


def prepare(request: Request[GateProblem, GatePlan]) -> None:
    if request.options.method == "nsga2":
        ANNEALING.load()
        _evolution(_three_flights()[0])


def warm_up() -> None:
    """Runs pymoo, HiGHS and CP-SAT once, since each has a slow first call."""
    space, goal = _three_flights()
    _evolution(space).search()
    Portfolio(space.run, METHODS, space).minimise(goal)
