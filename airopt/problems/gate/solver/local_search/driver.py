"""Owns one thread's search arrays: loads a plan, calls the kernel in slices, reads the result."""

import time
from collections.abc import Callable

import numpy as np

from airopt.problems.gate.solver.instance import Instance, Placement
from airopt.problems.gate.solver.local_search.annealing import Incumbents, anneal, load
from airopt.problems.gate.solver.local_search.insertion import Penalties
from airopt.problems.gate.solver.local_search.moves import MOST_TOUCHED, UndoLog
from airopt.problems.gate.solver.local_search.obstacles import MOST_RIVALS
from airopt.problems.gate.solver.local_search.state import OBJECTIVES, TOTALS, new_state
from airopt.problems.gate.solver.params import PARAMS
from airopt.solving.arrays import Ints


class Annealer:
    def __init__(self, instance: Instance, seed: int) -> None:
        self.instance = instance
        self.random = np.random.default_rng(seed)
        self.state = new_state(instance)
        self.undo = UndoLog(np.zeros(MOST_TOUCHED, np.int64), np.zeros(MOST_RIVALS, np.int64))
        self.keep_front(0)
        self._order = np.lexsort((instance.earliest, -self.state.flights["rank"]))
        self._moves_in_a_slice = 50
        periods = int(instance.period.max(initial=0)) + 1
        self.stretches = min(periods, PARAMS.most_stretches)
        self.stretch = instance.period[instance.flight_of] * self.stretches // periods

    def keep_front(self, size: int) -> None:
        """Forgets the incumbents, and from now on keeps a front of up to this many plans."""
        instance = self.instance
        shape = instance.segments, 2 + instance.counter_slots
        slots = 1 + min(size, PARAMS.front_cells // (1 + shape[0] * shape[1]))
        self.incumbents = Incumbents(
            plans=np.zeros((slots, *shape), dtype=np.int64),
            totals=np.zeros((slots, TOTALS)),
            filled=np.zeros(slots, dtype=np.int64),
            compared=np.array([OBJECTIVES.index(name) for name in instance.names]),
            best=np.zeros(2),
        )

    def begin(self, penalties: Penalties, start: Placement) -> None:
        """Keeps what is valid of the start, and places the other flights one by one."""
        self.penalties = penalties
        self.incumbents.best[:], self.incumbents.filled[0] = np.inf, 0
        self._try(np.ascontiguousarray(np.column_stack(start)), 0)

    def _try(self, plan: Ints, moves: int) -> None:
        seed = int(self.random.integers(2**31))
        load(self.state, self.penalties, self.undo, plan, self._order, seed)
        anneal(self.state, self.penalties, self.undo, self.incumbents, moves, PARAMS.cold)

    def current(self) -> Ints:
        """The current plan, in the form of the incumbents."""
        segments = self.state.segments
        delays, held = (
            self.state.flights["delay"][segments["flight"]],
            self.state.held[: len(segments)],
        )
        return np.ascontiguousarray(np.column_stack([segments["gate"], delays, held]))

    def splice(self, slot: int, donor: Ints, stretch: int, moves: int = 0) -> None:
        """Tries a find with one stretch of the day from another plan.

        Stretches barely affect each other, so this gathers what each plan has done best.
        """
        if self.incumbents.filled[slot]:
            own = (self.stretch == stretch)[:, None]
            self._try(np.where(own, donor, self.incumbents.plans[slot]), moves)

    def cool(self, moves: int, seconds: float, heat: float, stop: Callable[[], bool]) -> None:
        """Goes from this heat to cold, in so many moves or so many seconds if that is sooner."""
        began, made = time.monotonic(), 0
        while self.instance.flights and not stop():
            now = time.monotonic()
            if (progress := max(made / moves, (now - began) / max(seconds, 1e-9))) >= 1:
                return
            count = min(self._moves_in_a_slice, moves // 16 + 1)
            temperature = heat * (PARAMS.cold / heat) ** progress
            anneal(self.state, self.penalties, self.undo, self.incumbents, count, temperature)
            made += count
            pace = count / max(time.monotonic() - now, 1e-6)
            self._moves_in_a_slice = max(10, int(pace * PARAMS.slice_seconds))

    @property
    def has_plan(self) -> bool:
        return bool(self.incumbents.filled[0])

    def take(self, slot: int = 0) -> Placement | None:
        """The plan in a slot of the incumbents, unless it has been taken before."""
        if self.incumbents.filled[slot] != 1:
            return None
        self.incumbents.filled[slot] = 2
        return self.placement(slot)

    def placement(self, slot: int) -> Placement:
        plan = self.incumbents.plans[slot].copy()
        return Placement(plan[:, 0], plan[:, 1], plan[:, 2:])

    def values(self, slot: int = 0) -> dict[str, float]:
        totals = self.incumbents.totals[slot, self.incumbents.compared].tolist()
        return dict(zip(self.instance.names, totals, strict=True))
