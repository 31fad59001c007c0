"""One goal's state: the best plan, and the regions in which a better one may still lie."""

import threading
from dataclasses import dataclass

from airopt.problems.hub.aim import Aim
from airopt.problems.hub.instance import Floats, Ints, Star
from airopt.problems.hub.memory import HubMemory
from airopt.problems.hub.model import Box
from airopt.problems.hub.plan import HubPlan
from airopt.solving.goal import PROOF_GAP, Goal


@dataclass(eq=False)
class Region:
    """The plans of one hub within a box. None that meets the caps scores under `bound`."""

    hub: HubMemory
    box: Box
    bound: float
    frequencies: Floats  # where its best plan is expected


class Contest:
    """Together the regions hold every plan, so the least of their bounds is the goal's."""

    def __init__(self, goal: Goal[HubPlan], hubs: list[HubMemory]) -> None:
        self.goal, self.aim = goal, Aim.of(goal)
        self.regions = [
            Region(hub, Box.around(hub.star), hub.bound(self.aim), hub.frequencies) for hub in hubs
        ]
        self.precision = max(goal.gap, PROOF_GAP) / 20  # of the delay in a model
        self._lock = threading.Lock()
        self._report()

    @property
    def cutoff(self) -> float:
        """A plan must score less to be worth finding."""
        return self.goal.value - 0.95 * self.goal.allowance

    def open_regions(self) -> list[Region]:
        cutoff = self.cutoff
        return sorted((each for each in self.regions if each.bound < cutoff), key=_bound)

    def offer(self, star: Star, flights: Ints) -> None:
        if star.allows(flights) and self.aim.score(star.costs(flights)) < self.goal.value:
            self.goal.offer(star.plan(flights))

    def raise_bound(self, region: Region, bound: float) -> None:
        if bound > region.bound:
            region.bound = bound
            self._report()

    def split(self, region: Region, boxes: tuple[Box, ...]) -> list[Region]:
        parts = [Region(region.hub, box, region.bound, region.frequencies) for box in boxes]
        with self._lock:
            self.regions = [*(each for each in self.regions if each is not region), *parts]
        return parts

    def _report(self) -> None:
        with self._lock:
            self.goal.prove(min(map(_bound, self.regions)))


def _bound(region: Region) -> float:
    return region.bound
