"""One board, as Python drives it."""

from collections.abc import Iterator
from contextlib import contextmanager
from random import Random

import numpy as np

from airopt.problems.crew.solver.instance import Instance, Ints
from airopt.problems.crew.solver.local_search import kernel
from airopt.problems.crew.solver.local_search import layout as at
from airopt.problems.crew.solver.local_search.layout import Array, Board
from airopt.problems.crew.solver.schedule import Movement, Schedule
from airopt.solving.budget import Budget

_NO_ORDERS = np.zeros((0, 3), dtype=np.int64)
_MOST_RIDERS = 40
_MOST_CAREFUL_DROPS = 2000
_SEQUENCE_CELLS = 4_000_000
_UNIT_VISITS_A_SLICE = 200_000


class Workbench:
    def __init__(self, instance: Instance, fixed: dict[str, Array], seed: int) -> None:
        self.instance, self.random = instance, Random(seed)
        units, flights = len(instance.units), instance.flights
        slots = flights + (2 * flights + 4 * units + 16) * instance.has_ferries
        legs = np.zeros((slots, at.RIDERS + 1 + min(instance.crews, _MOST_RIDERS)), dtype=np.int64)
        legs[:flights, : at.START] = fixed["listed"][:flights]
        room = min(slots + 2, max(256, _SEQUENCE_CELLS // units))
        self.board = Board(
            **{name: np.ascontiguousarray(a) for name, a in fixed.items() if name != "units"},
            legs=legs,
            units=fixed["units"].copy(),
            sequences=np.zeros((units, room), dtype=np.int64),
            values=np.zeros((units, at.MEASURE_COUNT)),
            old_legs=legs.copy(),
            old_sequences=np.zeros((units, room), dtype=np.int64),
            old_values=np.zeros((units, at.MEASURE_COUNT)),
            best_legs=legs.copy(),
            marks=np.zeros((slots, at.UNRECORDED + 1), dtype=np.int64),
            lists=np.zeros((at.LIST_COUNT, max(slots, units, 2 * room) + 64), dtype=np.int64),
            sizes=np.zeros(at.SIZE_COUNT, dtype=np.int64),
            aims=np.zeros((at.OLD_TOTAL + 1, at.MEASURE_COUNT)),
            dials=np.zeros(at.DIAL_COUNT),
            odds=np.ones(at.MOVE_COUNT),
        )
        self.board.marks[:, at.POOL] = -1
        self.board.aims[at.CAP] = np.inf
        self.board.dials[at.CREWLESS_FAULT] = 0.8
        self.forget_best()

    def do(self, job: int, steps: int = 0, orders: Ints = _NO_ORDERS) -> None:
        kernel.work(self.board, job, steps, orders, self.random.getrandbits(32))

    @property
    def totals(self) -> Array:
        totals: Array = self.board.aims[at.TOTAL]
        return totals

    @property
    def breaks_rules(self) -> bool:
        """Flights that must be covered are left aside."""
        return bool(self.board.sizes[at.TROUBLED] or self.board.sizes[at.CREWLESS])

    @property
    def is_legal(self) -> bool:
        return not self.breaks_rules and self.totals[at.MISSING] < 0.5

    @property
    def records(self) -> int:
        """How many times a better legal plan within the caps has been recorded."""
        return int(self.board.sizes[at.RECORDS])

    def forget_best(self) -> None:
        self.board.dials[[at.BEST_SCORE, at.BEST_TIE]] = np.inf

    def load(self, schedule: Schedule, keep_times: bool = True) -> None:
        """Without `keep_times`, movable legs go as early as they can once they are touched."""
        b, flights = self.board, self.instance.flights
        legs, seats = b.legs, b.legs.shape[1] - at.RIDERS - 1
        legs[:, at.START], legs[:, at.WISH] = legs[:, at.EARLIEST], -at.NEVER
        legs[:, [at.TAIL, at.CREW]], legs[:, at.RIDERS] = -1, 0
        sequences: list[list[int]] = [[] for _ in b.units]
        free = iter(range(flights, len(legs)))
        for start, listed, tail, crew, riders in sorted(schedule, key=lambda each: each.start):
            leg = listed if listed < flights else next(free, -1)
            aboard = [(unit, 0) for unit in (tail, crew) if unit >= 0]
            aboard += [(rider, 1) for rider in riders[:seats]]
            if leg < 0 or any(len(sequences[unit]) == b.sequences.shape[1] for unit, _ in aboard):
                continue
            row, wish = legs[leg], start if keep_times else -at.NEVER
            row[: at.START] = b.listed[listed]
            rest = [
                min(start, row[at.LATEST]),
                wish,
                tail,
                crew,
                len(riders[:seats]),
                *riders[:seats],
            ]
            row[at.START : at.START + len(rest)] = rest
            for unit, rides in aboard:
                sequences[unit].append(2 * leg + rides)
        for unit, entries in enumerate(sequences):
            b.sequences[unit, : len(entries)] = entries
            b.units[unit, at.LENGTH] = len(entries)
        self.do(kernel.RECOUNT)

    def schedule(self) -> Schedule:
        return self._read(self.board.legs)

    def best_schedule(self) -> Schedule:
        return self._read(self.board.best_legs)

    def _read(self, legs: Array) -> Schedule:
        flown = legs[legs[:, at.TAIL + self.board.rules[at.LEAD]] >= 0]
        width = at.RIDERS + 1 + flown[:, at.RIDERS].max(initial=0)
        return [
            Movement(start, listed, tail, crew, riders[:count])
            for listed, start, _, tail, crew, count, *riders in flown[:, at.LISTED : width].tolist()
        ]

    def place(self, orders: Ints, budget: Budget, at_random: bool = False) -> None:
        """Appends legs in turn (see `kernel`), then brings crews home and aircraft to bookings."""
        size = max(1, _UNIT_VISITS_A_SLICE // len(self.instance.units))
        with self._open_ends():
            for first in range(0, len(orders), size):
                if not budget.expired:
                    job = kernel.PLACE_AT_RANDOM if at_random else kernel.PLACE
                    self.do(job, orders=np.ascontiguousarray(orders[first : first + size]))
        self.do(kernel.MEND)

    def legalise(self) -> None:
        """Drops what breaks a rule. Choosing what to drop takes a fraction of a second at most."""
        self.do(kernel.LEGALISE, min(self.instance.flights + 10, _MOST_CAREFUL_DROPS))

    def staff(self, budget: Budget) -> None:
        """Finds crews for a loaded schedule of aircraft."""
        b = self.board
        legs = b.lists[at.CREWLESS, : b.sizes[at.CREWLESS]]
        legs = legs[np.argsort(b.legs[legs, at.START], kind="stable")]
        self.place(np.column_stack([legs, np.full_like(legs, -1), np.zeros_like(legs)]), budget)

    @contextmanager
    def _open_ends(self) -> Iterator[None]:
        """While a plan is being built, nobody has to end anywhere."""
        self.board.sizes[at.OPEN_ENDS] = 1
        self.do(kernel.RECOUNT)
        yield
        self.board.sizes[[at.OPEN_ENDS, at.LOOK_AHEAD]] = 0
        self.do(kernel.RECOUNT)
