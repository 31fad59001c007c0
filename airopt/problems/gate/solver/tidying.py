"""The last pass: no flight waits longer than its gate makes it."""

from collections.abc import Callable

from airopt.problems.gate.check.occupancy import Occupancy, during
from airopt.problems.gate.check.stays import Stays
from airopt.problems.gate.plan import GatePlan
from airopt.problems.gate.solver.translation import Translator
from airopt.solving.budget import Budget


def tidy(
    translator: Translator, plan: GatePlan, budget: Budget, accept: Callable[[GatePlan], bool]
) -> None:
    problem = translator.instance.problem
    if not any(flight.max_delay_minutes for flight in problem.flights):
        return
    stays = Stays(problem, plan)
    placed, occupancy = stays.of_flight, Occupancy(problem, stays.all)
    for stay in (each for each in stays.all if each.delay):
        budget.check()
        occupancy.remove(stay)
        least = problem.delays_of(stay.flight)[0]
        sooner = occupancy.earliest(stay.later(least - stay.delay), []) or stay
        held = (occupancy.at_counter[counter.id] for counter in stay.counters)
        if sooner.delay < stay.delay and not any(any(during(c, *sooner[:2])) for c in held):
            trial = placed | {stay.flight.id: sooner}
            if accept(translator.writer.plan_of(trial.values())):
                placed = trial
        occupancy.add(placed[stay.flight.id])
