"""A plan that is being changed, and what a change would do to the objectives."""

from collections.abc import Callable, Iterable
from itertools import groupby

import numpy as np

from airopt.problems.gate.check.occupancy import Occupancy
from airopt.problems.gate.check.stays import Stay, Stays
from airopt.problems.gate.plan import GatePlan
from airopt.problems.gate.solver.ragged import spread
from airopt.problems.gate.solver.translation import Translator
from airopt.solving.arrays import Flags, Ints


class Draft:
    def __init__(
        self, translator: Translator, plan: GatePlan, accept: Callable[[GatePlan], bool]
    ) -> None:
        self.instance = instance = translator.instance
        self._writer, self._accept, self.check_each = translator.writer, accept, False
        self._accepted = Stays(instance.problem, plan).of_flight
        self._restore()
        # Nobody wants a remote stand for the sake of a wider gap, whatever the objectives are.
        costs = map(instance.choice_costs, {*instance.names, "remote_flights"})
        self._costs = [each.of_choice for each in costs if each and each.of_choice.any()]
        self._keys = instance.choices.owners * instance.gates + instance.choices.items
        rules = instance.counters or instance.group_names or instance.rules.terminal_balance
        # A stay moves only among gates of one zone.
        self._zone = instance.terminal * bool(rules or "transfer_time" in instance.names)
        if "congestion" in instance.names:
            self._zone = np.where(instance.remote, self._zone, -1 - np.arange(instance.gates))
        self.counted = instance.optional | ("gates_used" in instance.names)

    def _restore(self) -> None:
        self.stays, self._changed = dict(self._accepted), False
        every = (stay for own in self.stays.values() for stay in own)
        self.occupancy = Occupancy(self.instance.problem, self.instance.fit, every)
        self.users = np.zeros(self.instance.gates, dtype=np.int64)
        np.add.at(self.users, self.gates_of(s for own in self.stays.values() for s in own), 1)

    def gates_of(self, stays: Iterable[Stay]) -> list[int]:
        return [self.instance.fit.position[stay.gate.id] for stay in stays]

    def row_of(self, stay: Stay) -> int:
        return self.instance.segment_row[stay.flight.id, stay.segment.operations]

    def may_move(self, segments: Ints | int, sources: Ints | int, targets: Ints | int) -> Flags:
        """The target fits, and costs no more in any objective that the gate alone decides."""
        count, keys = self.instance.gates, self._keys
        old, new = (
            np.searchsorted(keys, segments * count + g) % len(keys) for g in (sources, targets)
        )
        allowed: Flags = (keys[new] == segments * count + targets) & self.is_like(sources, targets)
        for costs in self._costs:
            allowed &= costs[new] <= costs[old]
        return allowed

    def count_places(self, segments: Ints, gates: Ints) -> Ints:
        """For each stay, the gates that cost it no more than its own does, which is among them."""
        own = np.searchsorted(self._keys, segments * self.instance.gates + gates)
        stay, offset = spread(self.instance.choices.sizes[segments])
        choice = self.instance.choices.edges[segments[stay]] + offset
        cheap = np.ones(len(choice), dtype=bool)
        for costs in self._costs:
            cheap &= costs[choice] <= costs[own[stay]]
        return np.bincount(stay[cheap], minlength=len(segments))

    def is_like(self, sources: Ints | int, targets: Ints | int) -> Flags:
        opens = self.counted[targets] & (self.users[targets] == 0)
        like: Flags = (self._zone[sources] == self._zone[targets]) & ~opens
        return like

    def cost(self, stays: list[Stay]) -> list[float]:
        """Of stays that are in the occupancy, in whatever is quick to count."""
        names, occupancy, count = self.instance.names, self.occupancy, self.instance.gates
        rows = [
            self.row_of(s) * count + g for s, g in zip(stays, self.gates_of(stays), strict=True)
        ]
        choices = np.searchsorted(self._keys, rows)
        values = [float(costs[choices].sum()) for costs in self._costs]
        if "adjacent_use" in names:
            values.append(sum(len(occupancy.beside(stay)) for stay in stays))
        if "lane_conflicts" in names:
            values.append(sum(1 for stay in stays for _ in occupancy.lanes(stay, soft=True)))
        if "walking" in names:
            values += [
                sum(
                    c.walk_meters[s.gate.id] * s.segment.passengers
                    for s in stays
                    for c in s.counters
                )
            ]
        return values

    def replace(self, flights: dict[str, list[Stay]]) -> bool:
        """Gives these flights other stays, unless one is in the way of something or costs more."""
        old, new = [stay for id_ in flights for stay in self.stays[id_]], list[Stay]()
        before = self.cost(old)
        self._enter(old, -1)
        for stay in (each for own in flights.values() for each in own):
            stays_put = not stay.segment.arrives and new[-1].gate is stay.gate
            if stays_put or any(self.occupancy.obstacles(stay)):
                break
            if (served := stay if stay.counters else self.occupancy.counter_cover(stay)) is None:
                break
            new.append(served)
            self._enter([served], 1)
        else:
            if all(a <= b for a, b in zip(self.cost(new), before, strict=True)):
                self.stays.update(
                    (id_, list(own)) for id_, own in groupby(new, lambda s: s.flight.id)
                )
                self._changed = True
                return not self.check_each or self.commit()
        self._enter(new, -1)
        self._enter(old, 1)
        return False

    def _enter(self, stays: list[Stay], sign: int) -> None:
        for stay, gate in zip(stays, self.gates_of(stays), strict=True):
            self.users[gate] += sign
            (self.occupancy.add if sign > 0 else self.occupancy.remove)(stay)

    def commit(self) -> bool:
        """Has the changes checked. False where they were refused, and so taken back."""
        if not self._changed:
            return True
        if self._accept(
            self._writer.plan_of([stay for own in self.stays.values() for stay in own])
        ):
            self._accepted, self._changed = dict(self.stays), False
            return True
        self._restore()
        return False
