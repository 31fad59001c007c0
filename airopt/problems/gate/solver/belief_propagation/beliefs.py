"""One run: lists the candidate stays, passes messages until they settle, and reads the plan."""

from collections.abc import Callable
from typing import Any

import numpy as np

from airopt.problems.gate.solver.belief_propagation.messages import (
    FLIGHT,
    STAY,
    Messages,
    drop_unlikely,
    pass_messages,
)
from airopt.problems.gate.solver.instance import NO_GATE, Placement
from airopt.problems.gate.solver.mip.cliques import RESOURCE
from airopt.problems.gate.solver.mip.matrix import Matrix
from airopt.problems.gate.solver.mip.sequences import Sequences
from airopt.problems.gate.solver.mip.variables import GateModel
from airopt.problems.gate.solver.params import PARAMS
from airopt.problems.gate.solver.ragged import spread
from airopt.solving.arrays import Floats, Ints

_MOST_EXPONENT = 130


class Beliefs:
    """Each segment counts as a flight of its own here. Those with a gate in `standing` stay there.

    `costs`, of the model's columns, are in units of the temperature. So are `gate_duals`: what a
    relaxation charges each option for its gate. The first answers come from those.
    """

    def __init__(
        self,
        model: GateModel,
        matrix: Matrix,
        costs: Floats,
        gate_duals: Floats,
        standing: Placement,
        random: np.random.Generator,
    ) -> None:
        self.model, self.standing = model, standing
        option, gate = _candidates(model, matrix, standing, random)
        order, edges, previous = Sequences.of(
            gate, model.instance.gates, model.start[option], model.free_from[option]
        )
        self.option, self.gate = option, gate = option[order], gate[order]
        flight, charged = model.segment[option], costs[option] + gate_duals[option]
        left_out = costs[model.left_out[model.instance.flight_of]]
        price = left_out.copy()
        np.minimum.at(price, flight, charged)

        flights = np.zeros(len(price), FLIGHT).view(np.recarray)
        flights.left_out = np.exp(np.maximum(price - left_out, -_MOST_EXPONENT))
        stays = np.zeros(1 + len(option), STAY).view(np.recarray)
        stays.flight[1:], stays.previous[1:] = flight, previous + 1
        stays.weight[1:] = np.exp(random.normal(0, PARAMS.noise, len(option)))
        stays.answer[1:] = np.exp(np.maximum(price[flight] - charged, -_MOST_EXPONENT))
        rows = _exclusions(model, matrix)[:, option]
        self.messages = Messages(
            stays=stays,
            flights=flights,
            edges=edges + 1,
            candidate=np.arange(-1, len(option)),
            gain=price[flight] - costs[option],
            row_edges=rows.indptr.astype(np.int64),
            rows=rows.indices.astype(np.int64),
            row_prices=np.zeros(rows.shape[0]),
        )

    def lean_towards(self, placement: Placement, strength: float) -> None:
        """Makes this plan's stays cheaper, by `strength` times the temperature."""
        segment, delay = self.model.segment[self.option], self.model.delay[self.option]
        same = (placement.gate[segment] == self.gate) & (placement.delay[segment] == delay)
        self.messages.gain[same] += strength

    def converge(self, rounds: int, stop: Callable[[], bool]) -> Placement:
        """The stays more likely than not. A few may clash, or be missing."""
        messages, odds = self.messages, np.zeros(len(self.messages.stays))
        strengths = PARAMS.reinforcement * np.arange(rounds) / rounds**2
        for done in range(0, rounds, PARAMS.rounds_in_a_call):
            decided = pass_messages(
                messages, strengths[done : done + PARAMS.rounds_in_a_call], odds
            )
            if done:
                drop_unlikely(messages, odds)
            if decided or stop():
                break
        likely = messages.candidate[np.flatnonzero(odds[: messages.edges[-1]] > 0.5)]
        placement = Placement(*(each.copy() for each in self.standing))
        segments = self.model.segment[self.option[likely]]
        placement.gate[segments] = self.gate[likely]
        placement.delay[segments] = self.model.delay[self.option[likely]]
        return placement


def _candidates(
    model: GateModel, matrix: Matrix, standing: Placement, random: np.random.Generator
) -> tuple[Ints, Ints]:
    """Options, each with a gate of its pool that no standing flight holds at the time."""
    instance = model.instance
    options = np.flatnonzero(matrix.most[model.options] * (standing.gate[model.segment] == NO_GATE))
    sizes = model.pools.sizes[model.pool[options]]
    # A few gates of a large pool stand in for it: a different few for each flight.
    owner, copy = spread(np.minimum(sizes, PARAMS.gates_of_a_pool))
    option, turn = options[owner], (random.integers(0, sizes)[owner] + copy) % sizes[owner]
    gate = model.pools.items[model.pools.edges[model.pool[option]] + turn]
    stands = np.flatnonzero(standing.gate != NO_GATE)
    starts, ends = standing.gate[stands] * RESOURCE + instance.times(stands, standing.delay[stands])
    ends += instance.buffer[standing.gate[stands]]
    begun = np.searchsorted(np.sort(starts), gate * RESOURCE + model.free_from[option])
    over = np.searchsorted(np.sort(ends), gate * RESOURCE + model.start[option], side="right")
    return option[begun == over], gate[begun == over]


def _exclusions(model: GateModel, matrix: Matrix) -> Any:
    """The rows that keep options at different gates apart. Prices on them stand in for messages."""
    rows = matrix.rows[model.neighbour_rows]
    plain = np.diff(rows[:, len(model.options) :].indptr) == 0
    return rows[np.flatnonzero(plain)][:, : len(model.options)].astype(float).tocsc()
