"""Solves a hub problem."""

from airopt.problems.hub.heuristic import cheapest_types
from airopt.problems.hub.instance import Instance
from airopt.problems.hub.optimiser import HubOptimiser
from airopt.problems.hub.plan import HubKpis, HubPlan
from airopt.problems.hub.schema import HubProblem
from airopt.solving.run import Run
from airopt.solving.search import search


def solve(run: Run[HubProblem, HubPlan, HubKpis]) -> None:
    run.method = "relax-round-branch"
    instance = Instance(run.problem)
    if not instance.hubs:
        return run.refute(instance.out_of_range.values())
    star = instance.star(instance.hubs[0])
    if star.allows(flights := cheapest_types(star)):
        run.offer(star.plan(flights))
    search(run, HubOptimiser(instance, instance.hubs, run.options.seed))
