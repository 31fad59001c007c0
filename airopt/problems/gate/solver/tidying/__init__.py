"""The last pass. It removes needless waits, tows and bus rides, and then spreads the stays."""

from collections.abc import Callable

from airopt.problems.gate.plan import GatePlan
from airopt.problems.gate.solver.params import PARAMS
from airopt.problems.gate.solver.tidying.draft import Draft
from airopt.problems.gate.solver.tidying.needless import remove_needless
from airopt.problems.gate.solver.tidying.spreading import spread
from airopt.problems.gate.solver.translation import Translator
from airopt.solving.budget import Budget


def tidy(
    translator: Translator, plan: GatePlan, budget: Budget, accept: Callable[[GatePlan], bool]
) -> None:
    """Each step's changes are checked together. If that fails, it goes again, checking each one."""
    draft = Draft(translator, plan, accept)
    for step, share in ((remove_needless, PARAMS.removing_share), (spread, PARAMS.spreading_share)):
        for check_each in (False, True):
            draft.check_each = check_each
            if not budget.expired:
                step(draft, budget.part(share))
            if draft.commit():
                break
