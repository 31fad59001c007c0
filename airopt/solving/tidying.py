"""The last pass: takes out of each returned plan what a planner would at once take out."""

import time
from contextlib import suppress
from typing import Any

from airopt.documents.request import PlanT
from airopt.solving.archive import Candidate
from airopt.solving.budget import Budget, TooLargeError
from airopt.solving.goal import Optimiser
from airopt.solving.run import Run

_MOST_SECONDS = 2.0
_SECONDS_PAST_THE_END = 0.3  # a plan from a solve that was cut short is tidied too
_CHECKS_FOR_A_PASS = 3  # reading, writing and checking a plan cannot be interrupted


def tidy_plans(
    run: Run[Any, PlanT, Any], optimiser: Optimiser[PlanT], plans: list[Candidate[PlanT, Any]]
) -> None:
    least = time.monotonic() + _SECONDS_PAST_THE_END
    budget = Budget(_MOST_SECONDS).until(lambda: run.budget.expired and time.monotonic() > least)
    for done, candidate in enumerate(plans):
        left = max(run.budget.remaining, least - time.monotonic())
        if not budget.expired and left > _CHECKS_FOR_A_PASS * run.check_seconds:
            _tidy(run, optimiser, candidate, budget.part(1 / (len(plans) - done)))


def _tidy(
    run: Run[Any, PlanT, Any],
    optimiser: Optimiser[PlanT],
    current: Candidate[PlanT, Any],
    budget: Budget,
) -> None:
    def accept(plan: PlanT) -> bool:
        nonlocal current
        verdict = run.judge(plan)
        if verdict.violations:
            return False
        tidied = Candidate(plan, verdict, run.values_of(verdict), current.seconds)
        if not tidied.within(current.values):
            return False
        run.archive.add(current := tidied, replace_equal=True)
        return True

    with suppress(TooLargeError):
        optimiser.tidy(current.plan, budget, accept)
