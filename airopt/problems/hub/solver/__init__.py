"""Runs the main search and, beside it, those for each scenario and each candidate."""

import threading
from concurrent.futures import ThreadPoolExecutor

from airopt.documents.request import Options
from airopt.problems.hub import HUB
from airopt.problems.hub.generate import continent
from airopt.problems.hub.schema import HubScenario
from airopt.problems.hub.solver.methods import HubRun
from airopt.problems.hub.solver.what_if.comparison import comparisons, overlooked_plan
from airopt.problems.hub.solver.what_if.study import Study
from airopt.solving.budget import Budget
from airopt.solving.run import Run
from airopt.solving.search import search

# Rounding leaves gaps of about 1e-5, which is enough to rank hubs. So all the proofs for single
# hubs together get only this share of the time limit for each goal.
_PROOF_SHARE = 0.1


def warm_up() -> None:
    request = HUB.request_model.model_validate(continent(airports=5, candidates=1))
    request.options = Options(relative_gap=1e-3)
    solve(Run(HUB, request, Budget(600)))


def solve(run: HubRun) -> None:
    run.method = "relax-round-branch"
    agenda = Agenda(run)
    agenda.work()
    for study in dict.fromkeys([agenda.base, *agenda.scenarios.values()]):
        if study and study.alone and (plan := overlooked_plan(study)):
            study.run.offer(plan)
            search(study.run, study.optimiser)
    run.kpi_extras = comparisons(agenda.base, agenda.scenarios)


class Agenda:
    """The main search may use all the time. The others share it out on the remaining threads."""

    def __init__(self, run: HubRun) -> None:
        self.run = run
        self.base = Study(run)
        self.scenarios: dict[str, Study | None] = {}
        self._started: dict[str, threading.Event] = {}
        self._changed = [each for each in run.problem.scenarios if each.demand_factor != 1]
        for scenario in run.problem.scenarios:
            self.scenarios[scenario.id] = self.base if scenario.demand_factor == 1 else None
            self._started[scenario.id] = threading.Event()

        self._hubs = run.problem.candidates
        single_searches = len(self._hubs) * (1 + len(self._changed))
        self._proof_seconds = _PROOF_SHARE * run.options.time_limit_seconds / single_searches
        # A search of one hub counts as one part of the time, and a scenario's as one for each hub.
        self._parts_left = single_searches + len(self._hubs) * len(self._changed)
        self._free_threads = max(2, run.cores) - 1
        self._lock = threading.Lock()

    def work(self) -> None:
        pool = ThreadPoolExecutor(self._free_threads + 1)
        try:
            tasks = [pool.submit(self._search_base)]
            tasks += [pool.submit(self._search_scenario, each) for each in self._changed]
            for scenario in (None, *self._changed):
                tasks += [pool.submit(self._search_hub, scenario, hub) for hub in self._hubs]
            for task in tasks:
                task.result()
        finally:
            pool.shutdown(cancel_futures=True)

    def _budget(self, parts: int) -> Budget:
        with self._lock:
            share = parts * self._free_threads / self._parts_left
            self._parts_left -= parts
        return self.run.budget.part(share)

    @property
    def _pointless(self) -> bool:
        """Without a plan there are no KPIs to hold the comparisons."""
        return self.run.budget.expired or self.run.proofs.infeasible

    def _search_base(self) -> None:
        self.base.search_all()
        self._free_threads += 1

    def _search_scenario(self, scenario: HubScenario) -> None:
        try:
            if self._pointless:
                return
            problem = self.run.problem.in_scenario(scenario)
            study = Study(self.run.variant(problem, self._budget(len(self._hubs))))
            self.scenarios[scenario.id] = study
        finally:
            self._started[scenario.id].set()
        study.search_all()

    def _search_hub(self, scenario: HubScenario | None, hub: str) -> None:
        if scenario:
            self._started[scenario.id].wait()
        study = self.scenarios[scenario.id] if scenario else self.base
        if study and not self._pointless:
            study.wait_for_scale()
            study.search_alone(hub, self._budget(1), self._proof_seconds)
