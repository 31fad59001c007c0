"""Objectives in order: a later one never worsens an earlier one."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from airopt.documents.request import PlanT
from airopt.solving.archive import noise
from airopt.solving.budget import Budget
from airopt.solving.goal import Goal, Optimiser
from airopt.solving.run import Run

# An earlier objective matters more, so it may take most of the time; what it leaves passes on.
_STAGE_SHARE = 0.6
_SHARE_WITHOUT_A_PLAN = 0.9


def pursue(goal: Goal[PlanT], optimiser: Optimiser[PlanT]) -> bool:
    """Works on a goal. True where more time might have helped."""
    if not goal.done:
        optimiser.minimise(goal)
    # Solvers stop a little short of their limit.
    return not goal.settled and goal.budget.remaining <= 0.1 * goal.budget.elapsed


def minimise_in_order(
    run: Run[Any, PlanT, Any],
    optimiser: Optimiser[PlanT],
    order: Sequence[str],
    caps: Mapping[str, float],
    budget: Budget,
    then: Sequence[str] = (),
) -> bool:
    """Passes over the objectives until each is settled or time ends. True where it ran short."""
    while True:
        held, cut_short = dict(caps), False
        for position, name in enumerate(order):
            later = order[position + 1 :]
            if not later:
                share = _STAGE_SHARE if cut_short and budget.remaining > 1 else 1.0
            else:
                share = _STAGE_SHARE if run.archive.within(held) else _SHARE_WITHOUT_A_PLAN
            goal = run.goal({name: 1}, held, budget.part(share), then=[*later, *then])
            cut_short |= pursue(goal, optimiser)
            if goal.value == math.inf:
                held.update(dict.fromkeys(order[position:], math.inf))
                break
            held[name] = goal.value
        # A later stage may have bettered an earlier objective, which reopens those between.
        best = run.archive.first_by(order, caps)
        moved = best is not None and any(best.values[n] < held[n] - noise(held[n]) for n in order)
        if budget.expired or not (cut_short or moved):
            return cut_short
