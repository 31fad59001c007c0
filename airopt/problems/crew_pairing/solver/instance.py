"""One request as the methods see it, and the way between columns and documents."""

import threading
import time
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from airopt.duty.pairings import Pairing, PairingStep
from airopt.problems.crew_pairing.check import own_violations
from airopt.problems.crew_pairing.check.reasons import Reasons
from airopt.problems.crew_pairing.check.trips import Schedule
from airopt.problems.crew_pairing.check.views import plan_of, with_views
from airopt.problems.crew_pairing.plan import CrewPairingKpis, CrewPairingPlan, named
from airopt.problems.crew_pairing.schema import CrewPairingProblem
from airopt.problems.crew_pairing.solver.columns import NO_BASE, Columns, Costing, joined
from airopt.problems.crew_pairing.solver.network import Network
from airopt.problems.crew_pairing.solver.pricing import Pricer
from airopt.problems.crew_pairing.solver.target import Target
from airopt.solving.goal import Goal
from airopt.solving.run import Run

PairingRun = Run[CrewPairingProblem, CrewPairingPlan, CrewPairingKpis]


class Instance:
    def __init__(self, run: PairingRun) -> None:
        self.run, self.network = run, Network(run.problem)
        self.schedule = Schedule(run.problem)
        self.reasons = Reasons(self.schedule)
        self.impossible = np.zeros(self.network.size, bool)  # proved to have no legal pairing
        reference = run.request.reference_plan or CrewPairingPlan()
        self.reference = {pairing.identity: pairing for pairing in reference.pairings}
        ranked = run.request.objective.mode == "lexicographic" or bool(run.undone)
        self.must_cover = ranked and run.names[0] == "uncovered"
        self.pricers: dict[int, Pricer] = {}
        self._documents: dict[int, Pairing] = {}  # of the last plan, by their columns' keys
        self._lock = threading.Lock()
        self.greedy_seconds = 0.0  # that the first plan took, for each flight
        self.offer_seconds = 0.0  # that the last plan took to write and check

    @cached_property
    def costing(self) -> Costing:
        costing = Costing(self.network)
        if "changes" in self.run.names:
            costing.keep(list(filter(self.is_legal, self.reference.values())))
        return costing

    def pricer(self, thread: int) -> Pricer:
        if thread not in self.pricers:
            self.pricers[thread] = Pricer(self.costing)
        return self.pricers[thread]

    def target(self, weights: Mapping[str, float], caps: Mapping[str, float]) -> Target:
        return Target(self.network, weights, caps, self.must_cover, len(self.reference))

    def is_legal(self, pairing: Pairing) -> bool:
        flights = self.schedule.flights
        return all(
            step.flight in flights and (step.deadhead or not flights[step.flight].ride_only)
            for step in pairing.steps
        ) and not any(own_violations(self.schedule, self.schedule.trip(pairing)))

    def columns_of(self, plan: CrewPairingPlan) -> Columns:
        """Of a valid plan."""
        left = np.array([self.network.number_of[each.flight] for each in plan.uncovered], np.int64)
        return joined(self.costing.of_documents(plan.pairings), self.costing.uncovered(left))

    def offer(self, goal: Goal[CrewPairingPlan], columns: Columns) -> None:
        began = time.monotonic()
        goal.offer(self.plan_of(columns))
        self.offer_seconds = time.monotonic() - began

    def plan_of(self, columns: Columns) -> CrewPairingPlan:
        """`named` gives the pairings `distinct_ids`."""
        paired = np.flatnonzero(columns.bases != NO_BASE)
        paired = paired[np.argsort(columns.steps[columns.starts[paired]], kind="stable")]
        with self._lock:
            self._documents = {
                key: self._documents.get(key)
                or with_views(self.schedule, self.pairing(columns, column))
                for column, key in zip(paired.tolist(), columns.keys[paired].tolist(), strict=True)
            }
            pairings = list(self._documents.values())
        return self.with_reasons(named(pairings, self.reference.values()))

    def pairing(self, columns: Columns, column: int) -> Pairing:
        flights, base = self.network.flights, self.network.bases[columns.bases[column]]
        steps = [
            PairingStep(flight=flights[step >> 1].id, deadhead=not step & 1)
            for step in columns.steps_of(column).tolist()
        ]
        return Pairing(id="P", base=base, steps=steps)

    def with_reasons(self, pairings: list[Pairing]) -> CrewPairingPlan:
        impossible = {self.network.flights[k].id for k in np.flatnonzero(self.impossible)}
        return plan_of(self.reasons, pairings, impossible)
