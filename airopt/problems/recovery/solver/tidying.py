"""The last pass: no leg is later than it need be, and no ferry or swap is needless."""

from collections.abc import Callable, Iterator
from itertools import combinations

from airopt.problems.recovery.check.obstacles import EditableOperation
from airopt.problems.recovery.check.operation import legs_of
from airopt.problems.recovery.check.writing import plan_of
from airopt.problems.recovery.plan import RecoveryPlan
from airopt.problems.recovery.rules.day import Day, Leg, by_time
from airopt.problems.recovery.solver.exchanges import with_fewer_swaps
from airopt.problems.recovery.solver.state import State
from airopt.solving.budget import Budget


def tidy(
    state: State, plan: RecoveryPlan, budget: Budget, accept: Callable[[RecoveryPlan], bool]
) -> None:
    day = state.day
    legs = list(legs_of(day, plan))

    def keep(tried: list[Leg]) -> bool:
        nonlocal legs
        if kept := accept(plan_of(day, tried)):
            legs = tried
        return kept

    # Even an unchanged plan is written again: one from outside lacks the plan in force.
    if not keep(pulled_forward(day, legs, budget)):
        keep(legs)
    before = legs
    while any(map(keep, _without_ferries(day, legs, budget))):
        pass
    if (untangled := with_fewer_swaps(day, legs, budget)) != legs:
        keep(untangled)
    if legs is not before:
        keep(pulled_forward(day, legs, budget))


def pulled_forward(day: Day, legs: list[Leg], budget: Budget) -> list[Leg]:
    """Each leg at the first time that breaks no rule, duty or connection, until none can move."""
    operation, moved = EditableOperation(day, legs), True
    while moved and not budget.expired:
        moved = False
        for leg in sorted(operation.legs, key=by_time):
            starts = leg.flight.starts if leg.flight else range(day.now, leg.start)
            if leg.start <= starts.start:
                continue
            aircraft = day.aircraft[leg.aircraft]
            previous = operation.previous(aircraft, leg.start)
            ready = previous.end + aircraft.turn_before(leg.flight) if previous else day.now
            sooner = (start for start in starts if ready <= start < leg.start)
            start = next((t for t in sooner if not operation.obstacle_to_moving(leg, t)), None)
            if start is not None:
                operation.remove(leg)
                operation.add(leg._replace(start=start, end=start + leg.end - leg.start))
                moved = True
            if budget.expired:
                break
    return operation.legs


def _without_ferries(day: Day, legs: list[Leg], budget: Budget) -> Iterator[list[Leg]]:
    """Less some ferries in a row that come back to where they began, or end an aircraft's day."""
    for route in EditableOperation(day, legs).routes.values():
        for first, past in combinations(range(len(route) + 1), 2):
            run = route[first:past]
            needless = past == len(route) or run[0].origin == run[-1].destination
            if needless and not any(leg.flight for leg in run) and not budget.expired:
                yield [leg for leg in legs if leg not in run]
