"""The one list of kinds. Routes, commands and the OpenAPI document are made from it."""

from airopt.documents.faults import refusal, suggestion
from airopt.documents.kind import AnyKind
from airopt.problems.crew import CREW
from airopt.problems.crew_pairing import CREW_PAIRING
from airopt.problems.crew_roster import CREW_ROSTER
from airopt.problems.flight_timing import FLIGHT_TIMING
from airopt.problems.gate import GATE
from airopt.problems.hub import HUB
from airopt.problems.hub_network import HUB_NETWORK
from airopt.problems.recovery import RECOVERY

_KINDS: list[AnyKind] = [
    GATE,
    FLIGHT_TIMING,
    HUB,
    HUB_NETWORK,
    CREW,
    CREW_PAIRING,
    CREW_ROSTER,
    RECOVERY,
]

KINDS: dict[str, AnyKind] = {kind.name: kind for kind in _KINDS}


def kind_named(name: str) -> AnyKind:
    if name not in KINDS:
        message = f"{name!r:.80} is not a kind of problem ({', '.join(KINDS)})."
        raise refusal(message + suggestion(name, KINDS))
    return KINDS[name]
