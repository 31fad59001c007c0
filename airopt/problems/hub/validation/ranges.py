"""Which candidates are too far from an airport that has to be served."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from airopt.documents.base import Note
from airopt.documents.geography import great_circle_km
from airopt.documents.phrases import listed
from airopt.problems.hub.schema import HubProblem

_distances_km = lru_cache(maxsize=2)(great_circle_km)  # each check and what-if asks again


def distances_km(problem: HubProblem) -> NDArray[np.float64]:
    """Between all airports, in their order; read only. The home market's row means nothing."""
    return _distances_km(tuple(airport.position or (0, 0) for airport in problem.airports))


class Ranges:
    def __init__(self, problem: HubProblem) -> None:
        self.problem, self.ids = problem, [airport.id for airport in problem.airports]
        self.km = distances_km(problem)[[self.ids.index(hub) for hub in problem.candidates]]
        # With no aircraft at all, it is not range that stands in the way.
        self.longest_km = max((t.range_km for t in problem.fleet if t.available), default=math.inf)
        flown = [market for market in problem.demand if market.passengers or market.min_frequency]
        ends = {market.origin for market in flown} | {market.destination for market in flown}
        self.served = np.array([id_ in ends and id_ != problem.home_market for id_ in self.ids])

    def out_of_range(self) -> dict[str, Note]:
        """For each candidate that no aircraft can link to some airport with demand, the reason."""
        reasons, longest = {}, f"the longest range is {self.longest_km:,.0f} km"
        for hub, km in zip(self.problem.candidates, self.km, strict=True):
            far = np.flatnonzero(self.served & (km > self.longest_km))
            if rows := sorted(far, key=lambda row: -km[row]):
                named = listed((f"{self.ids[row]} ({km[row]:,.0f} km)" for row in rows), most=5)
                message = f"Candidate {hub} cannot reach {named}: {longest}."
                items = [hub, *(self.ids[row] for row in rows)]
                reasons[hub] = Note(code="out_of_range", message=message, items=items)
        return reasons

    def warnings(self) -> Iterator[Note]:
        for why in self.out_of_range().values():
            message = f"{why.message} It is left out."
            yield Note(code="candidate_left_out", message=message, items=why.items)
        for id_, served, km in zip(self.ids, self.served, self.km.min(axis=0), strict=True):
            if not served and km > self.longest_km and id_ != self.problem.home_market:
                message = (
                    f"Airport {id_} has no demand, and none could be served: it is {km:,.0f} km "
                    "from the nearest candidate, and the longest range is "
                    f"{self.longest_km:,.0f} km."
                )
                yield Note(code="airport_out_of_range", message=message, items=[id_])
