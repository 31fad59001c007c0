"""The last pass: takes needless deadheads, ferries and delay out of a plan."""

from collections.abc import Callable
from typing import Any

from airopt.problems.crew.plan import CrewPlan
from airopt.problems.crew.solver.local_search.cooling import STAFFING
from airopt.problems.crew.solver.local_search.methods import Annealing
from airopt.problems.crew.solver.params import PARAMS
from airopt.problems.crew.solver.schedule import schedule_of
from airopt.problems.crew.solver.tidying.delay import Retiming
from airopt.problems.crew.solver.tidying.editor import Editor
from airopt.problems.crew.solver.tidying.loops import drop_loops
from airopt.solving.archive import Archive, Candidate
from airopt.solving.budget import Budget
from airopt.solving.goal import Goal
from airopt.solving.run import Run

CrewRun = Run[Any, CrewPlan, Any]
Accept = Callable[[CrewPlan], bool]


def tidy(
    run: CrewRun, annealing: Annealing, plan: CrewPlan, budget: Budget, accept: Accept
) -> None:
    instance, rides = annealing.instance, any(leg.deadheads for leg in plan.flights)
    movable = (instance.earliest < instance.latest)[: instance.flights].any()
    if not (plan.ferries or plan.checks or rides or movable):
        return
    writing = instance.flights * PARAMS.writing_seconds_a_flight
    if writing > run.budget.remaining + PARAMS.tidying_grace_seconds:
        return

    def edit(start: CrewPlan, each_time: Accept | None = None) -> CrewPlan:
        editor = Editor(instance, start, budget, each_time)
        drop_loops(editor)
        Retiming(editor).run()
        return editor.plan() if editor.edited else start

    def improve(start: CrewPlan) -> CrewPlan:
        """The edits go to the checker together. If one worsens an objective, they go one by one."""
        edited = edit(start)
        return edited if edited is plan or accept(edited) else edit(start, accept)

    # The annealing does better once needless delay is out. Otherwise one pass of edits is enough.
    start = improve(plan) if movable else plan
    polished = _polished(run, annealing, start, budget.part(PARAMS.tidying_time_share))
    if polished or not movable:
        improve(polished or plan)


def _polished(
    run: CrewRun, annealing: Annealing, plan: CrewPlan, budget: Budget
) -> CrewPlan | None:
    """A cool round of annealing, for what goes only if legs change hands or order."""
    if "greedy" not in run.methods_run or "annealing" in run.without or budget.expired:
        return None
    weights = {"ferries": 1, "deadheads": 1, "delay": 1 / PARAMS.filler_minutes}
    instance, archive = annealing.instance, Archive[CrewPlan, Any](list(weights))

    def offer(plan: CrewPlan) -> Candidate[CrewPlan, Any]:
        verdict = run.judge(plan)
        legs = [leg for leg in schedule_of(instance, plan) if leg.listed < instance.flights]
        delay = sum(abs(leg.start - int(instance.wanted[leg.listed])) for leg in legs)
        values = {**verdict.objectives, "delay": 0 if instance.untimed else delay}
        candidate = Candidate(plan, verdict, values, 0.0)
        if not verdict.violations:
            archive.add(candidate)
        return candidate

    start = offer(plan).values
    if not any(start[name] for name in weights if name not in run.names):
        return None
    caps = {name: start[name] for name in (*run.names, "ferries", "deadheads")}
    goal = Goal(weights, caps, budget, archive, offer)
    goal.prove(0)  # holds since none of the three is ever negative
    annealer = annealing.annealer(0)
    annealer.driver.load(schedule_of(instance, plan))
    rounds = PARAMS.tidying_rounds[bool(start["delay"])]
    annealer.cool(goal, STAFFING, rounds * annealer.first_steps, budget)
    return goal.best.plan if goal.best and goal.value < goal.score(start) else None
