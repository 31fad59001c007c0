"""The rival that a user would write: the kind's plain reference model on CP-SAT, and no more."""

from unittest.mock import patch

from airopt.solving import reference
from airopt.solving.budget import Budget
from airopt.solving.portfolio import Portfolio
from airopt.solving.run import Run
from airopt.solving.search import search
from benchmarks.case import Contest, Result
from benchmarks.table import figure, outcome

LEAST_SECONDS = 5  # so that the table shows how near it comes where airopt is quick
_NOISE_SHARE, _NOISE_SECONDS = 0.1, 0.02
_SAME_VALUE = 1e-7


def plainly(kind):
    """While this holds, the kind solves with its reference model alone."""

    def solve(run):
        search(run, Portfolio(run, [reference.METHOD], None))

    return patch.object(kind.module("solver"), "solve", solve)


def request_for(ours: Result) -> dict:
    """The same request, for as long as airopt took."""
    options = ours.request.get("options", {})
    seconds = min(max(ours.seconds, LEAST_SECONDS), ours.time_limit)
    return ours.request | {"options": options | {"time_limit_seconds": seconds, "method": "auto"}}


def contest(kind, request, ours: Result, rival: Result) -> Contest:
    """`request` is the valid form of `ours.request`."""
    if rival.settled:
        time, cpu = rival.seconds / ours.seconds, rival.cpu_seconds / ours.cpu_seconds
        lost = (
            not ours.settled
            or _clearly_less(rival.seconds, ours.seconds)
            or _clearly_less(rival.cpu_seconds, ours.cpu_seconds)
        )
        return Contest(f"done in {figure(time)}x the time, {figure(cpu)}x the CPU", lost)
    within = f"in {figure(round(rival.time_limit, 1))} s"
    if rival.solution.plan is None:
        return Contest(f"no plan {within}", lost=False)
    run = Run(kind, request, Budget(0))
    lost = not ours.settled and (ours.solution.plan is None or _is_ahead(run, rival, ours))
    return Contest(f"{outcome(rival)} {within}, no proof", lost)


def _clearly_less(one, other):
    return one < (1 - _NOISE_SHARE) * other - _NOISE_SECONDS


def _is_ahead(run, one, other):
    """It has the better plan, or an equal one with a tighter bound, or a point that dominates."""
    mine, theirs = _points(run, one), _points(run, other)
    undone, objective = len(run.undone), run.request.objective
    if order := _order(mine[0][:undone], theirs[0][:undone]):
        return order < 0
    # Each run finds its own scales for a normalised sum, so the two sums cannot be compared.
    if objective.mode == "pareto" or objective.normalize:
        return any(_dominates(point, beaten) for point in mine for beaten in theirs)
    if objective.mode == "weighted":
        mine, theirs = ([[each.solution.weighted.value]] for each in (one, other))
    return (_order(mine[0], theirs[0]) or _order(_gaps(one), _gaps(other))) < 0


def _points(run, result):
    plans = [point.plan for point in result.solution.front] or [result.solution.plan]
    valued = (run.values_of(run.judge(plan)) for plan in plans)
    return [[values[name] for name in run.names] for values in valued]


def _gaps(result):
    return [1e9 if gap is None else gap for gap in result.gaps]


def _order(one, other):
    """Negative where `one` comes first, and 0 where the two differ only by rounding."""
    differences = ((a - b, _SAME_VALUE * max(abs(a), 1)) for a, b in zip(one, other, strict=True))
    return next((by for by, noise in differences if abs(by) > noise), 0)


def _dominates(one, other):
    orders = [_order([a], [b]) for a, b in zip(one, other, strict=True)]
    return min(orders) < 0 and max(orders) <= 0
