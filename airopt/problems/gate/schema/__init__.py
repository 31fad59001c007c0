"""The problem: gates, the aircraft visits that need them, and the optional rules."""

from typing import Annotated

from pydantic import Field

from airopt.documents.base import added
from airopt.documents.problem import TimedProblem
from airopt.problems.gate.schema.airport import (
    Gate,
    GateClosure,
    GateCounter,
    GateLane,
    GateRestriction,
    GateTransferTime,
)
from airopt.problems.gate.schema.fields import rows_by
from airopt.problems.gate.schema.flights import (
    GateAircraftType,
    GateFlight,
    GatePreference,
    GateTransfer,
)
from airopt.problems.gate.schema.settings import (
    GateCounterWindow,
    GateRules,
    GateTerminalBalance,
    GateTowing,
)

__all__ = [
    "Gate",
    "GateAircraftType",
    "GateClosure",
    "GateCounter",
    "GateCounterWindow",
    "GateFlight",
    "GateLane",
    "GatePreference",
    "GateProblem",
    "GateRestriction",
    "GateRules",
    "GateTerminalBalance",
    "GateTowing",
    "GateTransfer",
    "GateTransferTime",
]


class GateProblem(TimedProblem):
    """Flights to place on gates, and on counters where there are any."""

    gates: list[Gate] = Field(min_length=1, description="The gates and stands.")
    flights: list[GateFlight] = Field(description="One for each visit of an aircraft.")
    counters: list[GateCounter] = Field(
        default_factory=list,
        description="If there are any, every flight with passengers needs some.",
    )
    transfers: list[GateTransfer] = Field(
        default_factory=list, description="Connecting passengers."
    )
    transfer_times: list[GateTransferTime] = Field(
        default_factory=list, description="A row for each pair of terminals a transfer could use."
    )
    rules: GateRules = Field(default_factory=GateRules, description="Airport-wide settings.")
    aircraft_types: Annotated[list[GateAircraftType], rows_by("id")] = added(
        "Dimensions beyond those of the bundled airliners.", []
    )
    restrictions: list[GateRestriction] = added("What an aircraft rules out beside it.", [])
    lanes: list[GateLane] = added("Where movements must keep apart.", [])
    preferences: list[GatePreference] = added("Gate scores, stated once for all flights.", [])

    def delays_of(self, flight: GateFlight) -> range:
        """The delays that a flight may take, in minutes."""
        step = self.rules.delay_step_minutes
        least = -(-flight.min_delay_minutes // step) * step
        return range(least, (0 if flight.on_stand else flight.max_delay_minutes) + 1, step)

    def buffer_at(self, gate: Gate) -> int:
        return self.rules.buffer_minutes if gate.buffer_minutes is None else gate.buffer_minutes
