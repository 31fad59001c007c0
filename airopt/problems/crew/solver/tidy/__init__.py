"""The last pass: takes needless deadheads, ferries and delay out of a plan."""

from collections.abc import Callable
from typing import Any

from airopt.problems.crew.plan import CrewPlan
from airopt.problems.crew.solver.local_search.annealing import KERNELS, Annealing
from airopt.problems.crew.solver.params import PARAMS
from airopt.problems.crew.solver.schedule import schedule_of
from airopt.problems.crew.solver.tidy.delay import Retiming
from airopt.problems.crew.solver.tidy.editor import Editor
from airopt.problems.crew.solver.tidy.loops import drop_loops
from airopt.solving.archive import Archive, Candidate
from airopt.solving.budget import Budget
from airopt.solving.goal import Goal
from airopt.solving.run import Run

CrewRun = Run[Any, CrewPlan, Any]
Accept = Callable[[CrewPlan], bool]


def tidy(
    run: CrewRun, annealing: Annealing, plan: CrewPlan, budget: Budget, accept: Accept
) -> None:
    def edited(start: CrewPlan, gate: Accept | None = None) -> CrewPlan:
        editor = Editor(annealing.instance, start, budget, gate)
        drop_loops(editor)
        Retiming(editor, run.request.reference_plan).run()
        return editor.plan() if editor.edited else start

    # The edits go to the checker together. If one worsens an objective, they go one by one.
    if (tidied := edited(plan)) is not plan and not accept(tidied):
        tidied = edited(plan, accept)
    part = budget.part(PARAMS.tidying_time_share)
    if simpler := _with_fewer_fillers(run, annealing, tidied, part):
        simpler = edited(simpler)
        if not budget.expired:
            accept(simpler)


def _with_fewer_fillers(
    run: CrewRun, annealing: Annealing, plan: CrewPlan, budget: Budget
) -> CrewPlan | None:
    """A short round of annealing, for deadheads and ferries that go only if legs change hands."""
    fillers = {"ferries": plan.ferries, "deadheads": [e for e in plan.flights if e.deadheads]}
    weights = {name: 1.0 for name, found in fillers.items() if found and name not in run.names}
    if not weights or not KERNELS.loaded or budget.expired or "annealing" not in run.methods_run:
        return None
    archive: Archive[CrewPlan, Any] = Archive(list(weights))

    def offer(plan: CrewPlan) -> Candidate[CrewPlan, Any]:
        verdict = run.judge(plan)
        candidate = Candidate(plan, verdict, dict(verdict.objectives), 0.0)
        if not verdict.violations:
            archive.add(candidate)
        return candidate

    start = offer(plan)
    caps = {name: start.values[name] for name in run.names}
    goal = Goal(weights, caps, budget, archive, offer)
    goal.prove(0)  # holds since these are counts
    annealer = annealing.annealer(0)
    annealer.driver.load(schedule_of(annealing.instance, plan))
    annealer.cool(goal, PARAMS.reheats[-1], annealer.first_steps, budget)
    return goal.best.plan if goal.best and goal.value < goal.score(start.values) else None
