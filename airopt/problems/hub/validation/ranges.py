"""Which candidates are too far from an airport that has to be served."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from airopt.documents.base import Note
from airopt.documents.geography import great_circle_km
from airopt.documents.phrases import listed
from airopt.problems.hub.schema import HubProblem


def distances_km(problem: HubProblem) -> NDArray[np.float64]:
    """Between all airports, in their order. The home market's row means nothing."""
    return great_circle_km([airport.position or (0, 0) for airport in problem.airports])


def out_of_range(problem: HubProblem) -> dict[str, Note]:
    """For each candidate that no aircraft can link to some airport with demand, the reason."""
    ids, longest_km, served = _ids(problem), _longest_range_km(problem), _served(problem)
    reasons = {}
    for hub, km in zip(problem.candidates, _from_candidates_km(problem), strict=True):
        if far := sorted(np.flatnonzero(served & (km > longest_km)), key=lambda row: -km[row]):
            named = listed((f"{ids[row]} ({km[row]:,.0f} km)" for row in far), most=5)
            reasons[hub] = Note(
                code="out_of_range",
                message=f"Candidate {hub} cannot reach {named}: the longest range is "
                f"{longest_km:,.0f} km.",
                items=[hub, *(ids[row] for row in far)],
            )
    return reasons


def range_warnings(problem: HubProblem) -> Iterator[Note]:
    for why in out_of_range(problem).values():
        message = f"{why.message} It is left out."
        yield Note(code="candidate_left_out", message=message, items=why.items)
    ids, longest_km = _ids(problem), _longest_range_km(problem)
    nearest_km = _from_candidates_km(problem).min(axis=0)
    for row in np.flatnonzero(~_served(problem) & (nearest_km > longest_km)):
        if ids[row] != problem.home_market:
            message = (
                f"Airport {ids[row]} has no demand, and none could be served: it is "
                f"{nearest_km[row]:,.0f} km from the nearest candidate, and the longest range is "
                f"{longest_km:,.0f} km."
            )
            yield Note(code="airport_out_of_range", message=message, items=[ids[row]])


def _ids(problem: HubProblem) -> list[str]:
    return [airport.id for airport in problem.airports]


def _from_candidates_km(problem: HubProblem) -> NDArray[np.float64]:
    ids = _ids(problem)
    return distances_km(problem)[[ids.index(hub) for hub in problem.candidates]]


def _longest_range_km(problem: HubProblem) -> float:
    """With no aircraft at all, it is not range that stands in the way."""
    return max((each.range_km for each in problem.fleet if each.available), default=math.inf)


def _served(problem: HubProblem) -> NDArray[np.bool_]:
    flown = [market for market in problem.demand if market.passengers or market.min_frequency]
    ends = {market.origin for market in flown} | {market.destination for market in flown}
    return np.array([id_ in ends and id_ != problem.home_market for id_ in _ids(problem)])
