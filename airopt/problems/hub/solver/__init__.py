"""Runs the main search and, beside it, those for each scenario and each candidate.

Each of them uses the table of methods in `methods.py`.
"""

from airopt.documents.geography import position_of
from airopt.problems.hub.solver.local_search.driver import LOCAL_SEARCH
from airopt.problems.hub.solver.methods import METHODS, HubRun
from airopt.problems.hub.solver.what_if.agenda import Agenda
from airopt.problems.hub.solver.what_if.comparison import comparisons, overlooked_plan
from airopt.solving.search import search

__all__ = ["KERNELS", "METHODS", "prepare", "solve"]

KERNELS = [LOCAL_SEARCH]


def prepare(_: object) -> None:
    """Reads the compile cache and the table of airports, which should not take from the limit."""
    LOCAL_SEARCH.ready()
    position_of("")


def solve(run: HubRun) -> None:
    agenda = Agenda(run)
    agenda.work()
    for study in dict.fromkeys([agenda.base, *agenda.scenarios.values()]):
        if study and study.alone and (plan := overlooked_plan(study)):
            study.run.offer(plan)
            search(study.run, study.state.portfolio)
    run.kpi_extras = comparisons(agenda.base, agenda.scenarios)
