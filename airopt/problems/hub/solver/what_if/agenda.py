"""Shares the time and the cores between the main search and the what-if searches."""

import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import takewhile

from airopt.problems.hub.schema import HubScenario
from airopt.problems.hub.solver.methods import HubRun
from airopt.problems.hub.solver.params import PARAMS
from airopt.problems.hub.solver.what_if.study import Study
from airopt.solving.budget import Budget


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
        self._mip_seconds = PARAMS.what_if_share * run.options.time_limit_seconds / single_searches
        # A search of one hub counts as one part of the time, and a scenario's as one for each hub.
        self._parts_left = single_searches + len(self._hubs) * len(self._changed)
        self._free_threads = max(2, run.cores) - 1
        self._lock = threading.Lock()

    def work(self) -> None:
        pool = ThreadPoolExecutor(self._free_threads + 1)
        try:
            tasks = [pool.submit(self._search_base)]
            # They would take the interpreter from the first plan.
            self.base.wait_until(lambda: self.base.state.started or len(self.run.methods_run) > 1)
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
    def _too_late_or_infeasible(self) -> bool:
        """Without a plan there are no KPIs to hold the comparisons."""
        return self.run.budget.expired or self.run.proofs.infeasible

    def _search_base(self) -> None:
        self.base.search_all()
        self._free_threads += 1

    def _search_scenario(self, scenario: HubScenario) -> None:
        try:
            markets = self.run.problem.demand_in(scenario)
            demand = list(takewhile(lambda _: not self.run.budget.expired, markets))
            if self._too_late_or_infeasible:
                return
            problem = self.run.problem.model_copy(update={"demand": demand, "scenarios": []})
            study = Study(self.run.variant(problem, self._budget(len(self._hubs))))
            self.scenarios[scenario.id] = study
        finally:
            self._started[scenario.id].set()
        study.search_all()

    def _search_hub(self, scenario: HubScenario | None, hub: str) -> None:
        if scenario:
            self._started[scenario.id].wait()
        study = self.scenarios[scenario.id] if scenario else self.base
        if study and not self._too_late_or_infeasible:
            study.wait_until(study.has_scale)
            study.search_alone(hub, self._budget(1), self._mip_seconds)
