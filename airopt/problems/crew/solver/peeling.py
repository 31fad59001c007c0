"""Makes a plan legal by asking the checker, for rules that the local search does not know."""

from collections import defaultdict

from airopt.documents.base import Note
from airopt.problems.crew.check.reading import FlownLeg, Reading
from airopt.problems.crew.check.views import complete
from airopt.problems.crew.plan import CrewAssignment, CrewCheck, CrewFerry, CrewPlan, CrewUncovered
from airopt.problems.crew.solver.params import PARAMS
from airopt.solving.goal import Goal
from airopt.solving.portfolio import Turn


def peel(_: object, goal: Goal[CrewPlan], turn: Turn) -> None:
    """Takes one leg from each unit that breaks a rule, again and again, until none does."""
    run, budget = turn.run, goal.budget.part(PARAMS.peeling_time_share)
    start = run.best_start(goal)
    plan = start.plan if start else CrewPlan()
    while (violations := run.judge(plan).violations) and not budget.expired:
        if (fewer := _without_the_blamed(Reading(run.problem, plan), violations)) == plan:
            break
        plan = fewer
    if violations:
        plan = _keeping(Reading(run.problem, CrewPlan()), [])
    if not run.judge(plan).violations:
        goal.offer(complete(run.problem, plan))


def _without_the_blamed(reading: Reading, violations: list[Note]) -> CrewPlan:
    """A unit loses the last flight that its first violation names, or else its last leg.

    Where no violation names a unit, all the flights that they name go.
    """
    lines, blamed = [*reading.routes.items(), *reading.rosters.items()], dict[str, list[str]]()
    for each in violations:
        for item in each.items:
            blamed.setdefault(item, each.items)
    dropped, ends_ride = set[FlownLeg](), set[tuple[FlownLeg, str]]()
    if not any(unit in blamed for unit, _ in lines):
        dropped = {leg for leg in reading.legs if leg.flight and leg.flight.id in blamed}
    for unit, legs in lines:
        if legs and unit in blamed:
            named = [leg for leg in legs if leg.flight and leg.flight.id in blamed[unit]]
            leg = (named or legs)[-1]
            if unit in (leg.aircraft, leg.crew):
                dropped.add(leg)
            else:
                ends_ride.add((leg, unit))
    kept = [leg for leg in reading.legs if leg not in dropped]
    for leg in kept:
        riders = [crew for crew in leg.planned.deadheads if (leg, crew) not in ends_ride]
        leg.planned = leg.planned.model_copy(update={"deadheads": riders})
    return _keeping(reading, kept)


def _keeping(reading: Reading, legs: list[FlownLeg]) -> CrewPlan:
    """A check stays where its aircraft's next leg still leaves from its airport."""
    flown, routes = {leg.flight.id for leg in legs if leg.flight}, defaultdict(list)
    for leg in legs:
        routes[leg.aircraft].append(leg)

    def is_on_the_way(check: CrewCheck) -> bool:
        end = reading.clock.minute(check.end)
        after = (leg.origin for leg in routes[check.aircraft] if leg.start >= end)
        return next(after, None) == check.airport

    return CrewPlan(
        flights=[leg.planned for leg in legs if isinstance(leg.planned, CrewAssignment)],
        ferries=[leg.planned for leg in legs if isinstance(leg.planned, CrewFerry)],
        checks=list(filter(is_on_the_way, reading.plan.checks)),
        uncovered=[CrewUncovered(flight=id_) for id_ in reading.flights if id_ not in flown],
    )
