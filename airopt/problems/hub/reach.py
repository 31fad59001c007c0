"""Which candidates are too far from an airport that has to be served."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from airopt.documents.base import Note
from airopt.documents.geography import great_circle_km

if TYPE_CHECKING:
    from airopt.problems.hub.schema import HubProblem

_MOST_NAMED = 5


def distances_km(problem: "HubProblem") -> NDArray[np.float64]:
    """Between all airports, in their order. The home market's row means nothing."""
    return great_circle_km([airport.position or (0, 0) for airport in problem.airports])


def out_of_range(problem: "HubProblem") -> dict[str, Note]:
    """For each candidate that no aircraft can link to some airport with demand, the reason."""
    longest_km = max((each.range_km for each in problem.fleet if each.available), default=None)
    if longest_km is None:
        return {}
    flown = [market for market in problem.demand if market.passengers or market.min_frequency]
    served = {market.origin for market in flown} | {market.destination for market in flown}
    ids = [airport.id for airport in problem.airports]
    needed = np.array([id_ in served and id_ != problem.home_market for id_ in ids])
    distances, reasons = distances_km(problem), {}
    for hub in problem.candidates:
        km = distances[ids.index(hub)]
        if far := sorted(np.flatnonzero(needed & (km > longest_km)), key=lambda row: -km[row]):
            named = ", ".join(f"{ids[row]} ({km[row]:,.0f} km)" for row in far[:_MOST_NAMED])
            more = f" and {len(far) - _MOST_NAMED} more" if len(far) > _MOST_NAMED else ""
            reasons[hub] = Note(
                code="out_of_range",
                message=f"Candidate {hub} cannot reach {named}{more}: the longest range is "
                f"{longest_km:,.0f} km.",
                items=[hub, *(ids[row] for row in far)],
            )
    return reasons


def left_out_candidates(problem: "HubProblem") -> list[Note]:
    return [
        Note(code="candidate_left_out", message=f"{why.message} It is left out.", items=why.items)
        for why in out_of_range(problem).values()
    ]
