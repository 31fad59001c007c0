"""The deletion filter (Chinneck and Dravnieks, 1991), dropping items in halving chunks."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from airopt.solving.budget import Budget

ItemT = TypeVar("ItemT")

_TRIAL_SHARE = 0.1


def shrink_conflict(
    items: Sequence[ItemT], impossible: Callable[[list[ItemT], Budget], bool], budget: Budget
) -> list[ItemT]:
    """A few of the items that cannot hold together, given that all of them cannot.

    `impossible` is true only where it has a proof. Given time, none of the items returned can be
    dropped; short of time, more are returned.
    """
    core, chunk = list(items), max(1, len(items) // 2)
    while chunk and core:
        start = 0
        while start < len(core) and not budget.expired:
            rest = core[:start] + core[start + chunk :]
            if impossible(rest, budget.part(_TRIAL_SHARE)):
                core = rest
            else:
                start += chunk
        chunk //= 2
    return core
