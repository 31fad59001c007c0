"""Runs the main search and, beside it, those for each scenario and each candidate."""

import numpy as np

from airopt.problems.hub.generate import continent
from airopt.problems.hub.schema import HubProblem
from airopt.problems.hub.solver.instance import Instance
from airopt.problems.hub.solver.local_search.driver import LocalSearch
from airopt.problems.hub.solver.methods import METHODS, HubRun
from airopt.problems.hub.solver.objective import Objective
from airopt.problems.hub.solver.relaxation import Relaxed
from airopt.problems.hub.solver.what_if.agenda import Agenda
from airopt.problems.hub.solver.what_if.comparison import comparisons, overlooked_plan
from airopt.solving.backends.kernels import Kernels
from airopt.solving.budget import Budget
from airopt.solving.search import search

__all__ = ["KERNELS", "METHODS", "prepare", "solve"]


def call_each_kernel() -> None:
    instance = Instance(HubProblem.model_validate(continent(3, 1)["problem"]), frozenset())
    star = instance.star(instance.hubs[0])
    start = Relaxed(0.0, np.ones(star.in_range.shape), np.zeros(3), np.zeros(5))
    LocalSearch(star, Objective(np.ones(2), np.ones(2)), start, 1.0, Budget(np.inf)).whole_flights()


KERNELS = [Kernels("the hub's local search", call_each_kernel)]


def prepare(_: object) -> None:
    """The first plan's repair and every rounding need the local search."""
    KERNELS[0].load()


def solve(run: HubRun) -> None:
    agenda = Agenda(run)
    agenda.work()
    for study in dict.fromkeys([agenda.base, *agenda.scenarios.values()]):
        if study and study.alone and (plan := overlooked_plan(study)):
            study.run.offer(plan)
            search(study.run, study.state.portfolio)
    run.kpi_extras = comparisons(agenda.base, agenda.scenarios)
