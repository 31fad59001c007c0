"""The table of methods: annealing finds the plans, and flows or the reference model bound them."""

from dataclasses import replace

from airopt.documents.request import Request
from airopt.duty import rules as duty
from airopt.problems.crew import rules
from airopt.problems.crew.plan import CrewKpis, CrewPlan
from airopt.problems.crew.schema import CrewProblem
from airopt.problems.crew.solver import exact
from airopt.problems.crew.solver.conflicts import explain, impossible_flights
from airopt.problems.crew.solver.flows import bounds
from airopt.problems.crew.solver.genetic import Genetic
from airopt.problems.crew.solver.instance import Instance
from airopt.problems.crew.solver.local_search import methods
from airopt.problems.crew.solver.params import PARAMS
from airopt.problems.crew.solver.peeling import peel
from airopt.problems.crew.solver.schedule import Schedule
from airopt.problems.crew.solver.tidying import tidy
from airopt.solving import reference
from airopt.solving.goal import Goal
from airopt.solving.portfolio import Method, Portfolio, Turn
from airopt.solving.run import Run
from airopt.solving.search import search

CrewRun = Run[CrewProblem, CrewPlan, CrewKpis]
CrewGoal = Goal[CrewPlan]

# The local search keeps these. The flows relax some, and leave their plans to the local search.
KNOWN = (
    *(rules.COVER, rules.STAFFING, rules.DEPARTURE, rules.POSITIONING, rules.HORIZON),
    *(rules.FLEET, rules.RATING, rules.PIN, rules.AIRCRAFT_LOCATION, rules.TURN),
    *(rules.AIRCRAFT_UNAVAILABLE, rules.CHECK_DUE, rules.CREW_LOCATION, rules.CONNECTION),
    *(rules.CREW_FLIGHT_MINUTES, rules.BASE, rules.TIME_AWAY, rules.CREW_UNAVAILABLE),
    *(duty.DUTY_MINUTES, duty.DUTY_FLIGHT_MINUTES, duty.DUTY_LEGS, duty.DUTY_CREDIT, duty.REST),
    *(duty.CUMULATIVE, duty.LONG_REST, duty.NIGHT_DUTIES, duty.NIGHT_LEGS),
)


class State:
    """What the methods keep from one goal to the next."""

    def __init__(self, run: CrewRun) -> None:
        self.run, self.instance = run, Instance(run.problem, run.request.reference_plan)
        self.annealing = methods.Annealing(self.instance, run.options.seed)
        self.bounds = bounds.Bounds(self.instance, run.options.seed)
        self.arcs = exact.size_of(self.instance, int(self.instance.has_ferries))
        self.is_small = exact.size_of(self.instance, 0) <= PARAMS.small_arcs
        self.unknown_rules = run.unknown_to(KNOWN)
        self.genetic: Genetic | None = None

    def evolve(self, goal: CrewGoal, turn: Turn) -> None:
        options = self.run.options
        self.genetic = self.genetic or Genetic(
            self.instance, options.evolution, options.seed, turn.cores
        )
        self.genetic.minimise(goal)

    def relax(self, goal: CrewGoal, turn: Turn) -> None:
        def staff(routes: Schedule, value: float) -> None:
            if methods.KERNELS.ready():
                self.annealing.staff(goal, turn, routes, value)

        if self.run.cores == 1:
            turn.lend(goal.budget.part(PARAMS.lent_time_share))
        share = PARAMS.flow_time_share_if_small if self.is_small else PARAMS.flow_time_share
        self.bounds.work_on(goal, goal.budget.part(share), staff)

    def settle_quickly(self, goal: CrewGoal, turn: Turn) -> None:
        budget = goal.budget.part(PARAMS.tiny_time_share, PARAMS.tiny_seconds)
        exact.solve(self.instance, goal, turn, budget, PARAMS.small_arcs)

    def settle(self, goal: CrewGoal, turn: Turn) -> None:
        """Only a large problem with a rule that no other method knows is solved in parts."""
        most = PARAMS.needed_arcs if self.unknown_rules else PARAMS.small_arcs
        if self.arcs <= most or not self.unknown_rules:
            exact.solve(self.instance, goal, turn, goal.budget, most)
        else:
            reference.solve(self, goal, turn)


_REFERENCE: Method[State] = replace(
    reference.METHOD, run=State.settle, when=lambda s, _: s.is_small or s.unknown_rules
)
_PEELING = Method[State](
    "peeling", peel, None, when=lambda s, _: s.unknown_rules, asks_checker=True
)
METHODS: list[Method[State]] = [
    Method(
        "greedy",
        lambda s, goal, turn: s.annealing.construct(goal, turn),
        KNOWN,
        runs="first",
        when=lambda s, _: s.annealing.draft is None,
        kernels=methods.KERNELS,
    ),
    Method(
        "annealing",
        lambda s, goal, turn: s.annealing.anneal(goal, turn),
        KNOWN,
        runs="in_turns",
        threads=PARAMS.most_threads,
        kernels=methods.KERNELS,
    ),
    replace(_REFERENCE, run=State.settle_quickly, when=lambda s, _: s.arcs <= PARAMS.tiny_arcs),
    Method("flows", State.relax, KNOWN, when=lambda s, _: not s.instance.untimed),
    Method(
        "column_generation",
        State.relax,
        KNOWN,
        when=lambda s, _: s.instance.untimed,
        kernels=bounds.KERNELS,
    ),
    _PEELING,
    _REFERENCE,
]
GENETIC_METHODS: list[Method[State]] = [
    Method("genetic", State.evolve, KNOWN, kernels=methods.KERNELS),
    _PEELING,
    replace(_REFERENCE, when=lambda s, _: s.unknown_rules),
]
KERNELS = [methods.KERNELS, bounds.KERNELS]


def prepare(request: Request[CrewProblem, CrewPlan]) -> None:
    """The reference model has a first plan for a few flights. Any more need the local search."""
    problem = request.problem
    few = len(problem.flights) <= PARAMS.few_flights and request.options.method == "auto"
    if not few or exact.size_of(Instance(problem), 1) > PARAMS.tiny_arcs:
        methods.KERNELS.load()


def solve(run: CrewRun) -> None:
    solver = State(run)
    only_removes = not any(rule.adds_plans for rule in run.rules_in_use)
    if only_removes and (conflict := impossible_flights(solver.instance)):
        run.method = "counting"
        run.refute(conflict)  # holds since no aircraft or crew may fly a flight that is required
        return
    portfolio = Portfolio(
        run,
        GENETIC_METHODS if run.options.method == "genetic" else METHODS,
        solver,
        explain=lambda s, budget: explain(run.problem, s.unknown_rules, budget),
        tidy=lambda s, *more: tidy(run, s.annealing, *more),
    )
    search(run, portfolio)
