"""What holds for every plan of a request. It is worked out once, since a solve checks many."""

from collections.abc import Mapping

from airopt.documents.caching import ByProblem
from airopt.problems.recovery.check.do_nothing import do_nothing
from airopt.problems.recovery.check.kpis import kpis_of
from airopt.problems.recovery.check.reach import Reach
from airopt.problems.recovery.plan import RecoveryPlan
from airopt.problems.recovery.rules.day import Day, planned_aircraft
from airopt.problems.recovery.schema import RecoveryProblem


class Baseline:
    def __init__(self, problem: RecoveryProblem, planned: Mapping[str, str]) -> None:
        self.planned = planned
        self.day = Day(problem, planned)
        self.idle = do_nothing(self.day)
        self.idle_kpis = kpis_of(self.idle, None)
        self.reach = Reach(self.day)


_baselines = ByProblem[Baseline]()


def baseline_of(
    problem: RecoveryProblem, reference: RecoveryPlan | None, plan: RecoveryPlan | None = None
) -> Baseline:
    """A fact whose aircraft the request does not tell is on the one that `plan` gives it."""
    planned = planned_aircraft(problem, reference)
    if orphans := {f.id for f in problem.flights if f.actual_departure and f.id not in planned}:
        planned |= {f: tail for f, tail in planned_aircraft(problem, plan).items() if f in orphans}
    known = _baselines.get(problem)
    if known is None or known.planned != planned:
        known = _baselines.keep(problem, Baseline(problem, planned))
    return known
