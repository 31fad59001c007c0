"""The messages between flights and gates, and the feedback that makes them settle."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from airopt.problems.gate.solver.instance import NO_GATE, Placement
from airopt.problems.gate.solver.mip.cliques import RESOURCE
from airopt.problems.gate.solver.mip.matrix import Matrix
from airopt.problems.gate.solver.mip.sequences import Sequences
from airopt.problems.gate.solver.mip.variables import GateModel
from airopt.problems.gate.solver.params import PARAMS
from airopt.problems.gate.solver.ragged import spread
from airopt.solving.arrays import Floats, Ints
from airopt.solving.backends.compiled import kernel

_PRECISION = 1e-14  # a difference of two sums is trusted no further
_LEAST_WEIGHT = 1e-80
_HUGE = 1e100
_NEGLIGIBLE = 1e-9


class Stays(NamedTuple):
    """Candidate stays, in the order of their gates' sequences."""

    flight: Ints
    weight: Floats  # from its cost, and the feedback so far
    answer: Floats  # from its gate


@kernel
def sweep(stays: Stays, ahead: Sequences, back: Sequences, alone: Floats, total: Floats) -> None:
    """Updates every answer, gate by gate, and `total`: each flight's sum of weight x answer.

    `alone` is a flight's weight for no gate. A sum over sequences is a number and a power of _HUGE.
    """
    count = len(stays.flight)
    need, sums, powers = (
        np.empty(count),
        np.ones((2, count + 1)),
        np.zeros((2, count + 1), np.int64),
    )
    for flight in range(len(alone)):
        total[flight] = alone[flight]
    for stay in range(count):
        total[stays.flight[stay]] += stays.weight[stay] * stays.answer[stay]

    def elsewhere(stay: int) -> float:
        whole = total[stays.flight[stay]]
        return float(max(whole - stays.weight[stay] * stays.answer[stay], whole * _PRECISION))

    def scaled(value: float, power: int) -> float:
        return value if power == 0 else float(value * _HUGE ** float(power))

    for gate in range(len(ahead.edges) - 1):
        first, last = ahead.edges[gate], ahead.edges[gate + 1]
        for stay in range(first, last):
            need[stay] = min(stays.weight[stay] / elsewhere(stay), _HUGE)
        for side in range(2):
            running, power = 1.0, 0
            for at in range(first, last):
                stay = back.order[at] if side else at
                rest = back.previous[at] if side else ahead.previous[at]
                running += need[stay] * scaled(sums[side, rest], powers[side, rest] - power)
                if running > _HUGE:
                    running, power = running / _HUGE, power + 1
                sums[side, at], powers[side, at] = running, power
        for at in range(first, last):
            stay, after = back.order[at], back.previous[at]
            before = ahead.previous[stay]
            power = powers[0, before] + powers[1, after] - powers[0, last - 1]
            room = scaled(sums[0, before] * sums[1, after] / sums[0, last - 1], power)
            answer = max(room / max(1 - need[stay] * room, _PRECISION), 1 / _HUGE)
            total[stays.flight[stay]] = elsewhere(stay) + stays.weight[stay] * answer
            stays.answer[stay] = answer


class Beliefs:
    """`costs`, of the model's columns, are in units of the temperature. The flights that have a
    gate in `standing` stay there. Each segment counts as a flight of its own here."""

    def __init__(
        self,
        model: GateModel,
        matrix: Matrix,
        costs: Floats,
        standing: Placement,
        random: np.random.Generator,
    ) -> None:
        self.model, self.standing = model, standing
        self.option, self.gate = _candidates(model, matrix, standing, random)
        flight, own = model.segment[self.option], costs[self.option]
        left_out = costs[model.left_out[model.instance.flight_of]]
        cheapest = left_out.copy()
        np.minimum.at(cheapest, flight, own)
        noise = random.normal(0, 0.05, len(own))
        weight = np.maximum(np.exp(cheapest[flight] - own + noise), _LEAST_WEIGHT)
        self.alone = np.maximum(np.exp(cheapest - left_out), _LEAST_WEIGHT)
        self.stays = Stays(flight, weight, np.ones(len(own)))
        self._rows = _exclusions(model, matrix)
        self._prices = np.zeros(self._rows.shape[0])
        self._keep(np.arange(len(own)))

    def start_from(self, gate_duals: Floats) -> None:
        """Sets the first answers from what the relaxation charges each option for its gate."""
        self.stays.answer[:] = np.exp(-gate_duals[self.option].clip(0, 200))

    def lean_towards(self, placement: Placement, strength: float) -> None:
        """Makes this plan's stays cheaper, by `strength` times the temperature."""
        flight, delay = self.stays.flight, self.model.delay[self.option]
        same = (placement.gate[flight] == self.gate) & (placement.delay[flight] == delay)
        self.stays.weight[same] *= np.exp(strength)

    def _keep(self, kept: Ints) -> None:
        model, gates = self.model, self.model.instance.gates
        option = self.option[kept]
        start, end = model.start[option], model.free_from[option]
        self.ahead = Sequences.of(self.gate[kept], gates, start, end)
        order = self.ahead.order
        self.option, self.gate = option[order], self.gate[kept[order]]
        self.back = Sequences.of(self.gate, gates, -end[order], -start[order])
        (flight, weight, answer), kept = self.stays, kept[order]
        self.stays = Stays(flight[kept], weight[kept], answer[kept])
        self._own_rows = self._rows[:, self.option]

    def converge(self, rounds: int, stop: Callable[[], bool]) -> Placement:
        """The stays more likely than not. A few may clash, or be missing."""
        total = np.empty_like(self.alone)
        for done in range(rounds):
            for _ in range(PARAMS.sweeps):
                sweep(self.stays, self.ahead, self.back, self.alone, total)
            odds = self.stays.weight * self.stays.answer / total[self.stays.flight]
            left_out = self.alone / total
            decided = (odds > 0.9).sum() + (left_out > 0.9).sum() >= len(total)
            if (decided and done > rounds / 4) or done == rounds - 1 or stop():
                break
            if done >= 10:
                self._reinforce(odds, left_out, PARAMS.reinforcement * done / rounds**2)
            if done >= 20 and done % 10 == 0:
                self._keep(np.flatnonzero(odds > _NEGLIGIBLE))
        placement = Placement(*(each.copy() for each in self.standing))
        likely = np.flatnonzero(odds > 0.5)
        placement.gate[self.stays.flight[likely]] = self.gate[likely]
        placement.delay[self.stays.flight[likely]] = self.model.delay[self.option[likely]]
        return placement

    def _reinforce(self, odds: Floats, left_out: Floats, strength: float) -> None:
        flight, weight, _ = self.stays
        weight *= (odds + _NEGLIGIBLE) ** strength
        self.alone *= (left_out + _NEGLIGIBLE) ** strength
        if len(self._prices):
            rise = np.maximum(self._own_rows @ odds - 1, -self._prices).clip(-1, 1)
            self._prices += rise
            weight *= np.exp(-(self._own_rows.T @ rise).clip(-5, 5))
        largest = self.alone.copy()
        np.maximum.at(largest, flight, weight)
        weight[:] = np.maximum(weight / largest[flight], _LEAST_WEIGHT)
        self.alone = np.maximum(self.alone / largest, _LEAST_WEIGHT)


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
