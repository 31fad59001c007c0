"""A plan as the checker reads it: who stands where and when, in whole minutes."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from airopt.documents.base import Note
from airopt.problems.gate.plan import GateAssignment, GatePlan
from airopt.problems.gate.schema import Gate, GateCounter, GateFlight, GateLane, GateProblem
from airopt.problems.gate.validation.aircraft import Aircraft
from airopt.problems.gate.validation.errors import MOST_ON_ONE_STAND
from airopt.problems.gate.validation.layout import windows_of
from airopt.problems.gate.validation.segments import Segment, Segments

_MOST_WITHIN_A_BUFFER = 100  # clashes listed for one stay


class Stay(NamedTuple):
    """One segment at one gate."""

    start: int
    end: int
    delay: int  # of its flight
    flight: GateFlight
    segment: Segment
    gate: Gate
    counters: Sequence[GateCounter] = ()

    @classmethod
    def of(cls, segment: Segment, gate: Gate, delay: int) -> "Stay":
        return cls(*segment.times(delay), delay, segment.flight, segment, gate)


class Excused(Note):
    """A breach by aircraft that are already on stand. It is a warning."""


def note(code: str, message: str, *items: str) -> Note:
    return Note(code=code, message=message, items=list(items))


def breach(code: str, message: str, stays: Sequence[Stay], *items: str) -> Note:
    kind = Excused if all(stay.flight.on_stand for stay in stays) else Note
    return kind(code=code, message=message, items=[*(stay.flight.id for stay in stays), *items])


class Stays:
    """`misreadings` holds what is unknown, repeated or missing; the rest is judged without it."""

    def __init__(self, problem: GateProblem, plan: GatePlan) -> None:
        self.problem, self.clock = problem, problem.clock
        self.segments, self.aircraft = Segments(problem), Aircraft(problem)
        self.windows = windows_of(problem)
        self.misreadings: list[Note] = []
        self.wrong_tows: list[Note] = []
        self.gates = {gate.id: gate for gate in problem.gates}
        self._counters = {counter.id: counter for counter in problem.counters}
        self.whole = {flight.id: self.segments.whole(flight) for flight in problem.flights}
        self.midnight = self.clock.midnight(min((s.start for s in self.whole.values()), default=0))

        self.of_flight: dict[str, list[Stay]] = {}  # in order of time
        for id_, rows in self._rows_of_flights(plan).items():
            self.of_flight[id_] = self._read(self.whole[id_], rows)
        self.all = sorted(
            (s for own in self.of_flight.values() for s in own), key=lambda s: s.start
        )
        self.left_out = [flight for flight in problem.flights if flight.id not in self.of_flight]
        self.at_gate: dict[str, list[Stay]] = defaultdict(list)
        for stay in self.all:
            self.at_gate[stay.gate.id].append(stay)

    def _rows_of_flights(self, plan: GatePlan) -> dict[str, list[GateAssignment]]:
        listed = Counter(each.flight for each in plan.assignments)
        if self.problem.rules.towing:
            listed = Counter(listed.keys())
        listed.update(each.flight for each in plan.unassigned)
        for id_, times in listed.items():
            if id_ not in self.whole:
                self._misread("unknown_flight", f"Flight {id_!r} is not in the problem.", id_)
            elif times > 1:
                self._misread("repeated_flight", f"Flight {id_!r} is listed {times} times.", id_)
        for id_ in self.whole:
            if id_ not in listed:
                message = f"Flight {id_!r} is neither assigned nor listed as unassigned."
                self._misread("missing_flight", message, id_)
        rows: dict[str, list[GateAssignment]] = {}
        for row in (each for each in plan.assignments if each.flight in self.whole):
            if row.gate not in self.gates:
                message = (
                    f"Flight {row.flight!r} is at gate {row.gate!r}, which is not in the problem."
                )
                self._misread("unknown_gate", message, row.flight, row.gate)
            elif self.problem.rules.towing or row.flight not in rows:
                rows.setdefault(row.flight, []).append(row)
        return rows

    def _read(self, whole: Segment, rows: list[GateAssignment]) -> list[Stay]:
        id_, minute = whole.flight.id, self.clock.minute
        timed = [(minute(row.start) if row.start else whole.start, row) for row in rows]
        if len(timed) > 1:
            timed = self._joined(sorted(timed, key=lambda each: each[0]))
        delay = timed[0][0] - whole.start
        pattern = self._pattern(whole, [start for start, _ in timed]) if len(timed) > 1 else [whole]
        stays = []
        for segment, (_, row) in zip(pattern, timed, strict=False):
            start, end = segment.times(delay)
            if row.end and minute(row.end) != end and len(pattern) == len(timed):
                message = (
                    f"Flight {id_!r} stays {end - start} minutes, until {self.clock.label(end)}."
                )
                self._misread("stay_length", message, id_)
            counters = self._read_counters(row) if row.counters else ()
            stays.append(
                Stay(start, end, delay, whole.flight, segment, self.gates[row.gate], counters)
            )
        return stays

    def _joined(self, timed: list[tuple[int, GateAssignment]]) -> list[tuple[int, GateAssignment]]:
        """A row that carries on where another ends, at the same gate, is part of that segment."""
        joined = timed[:1]
        for start, row in timed[1:]:
            first, last = joined[-1]
            if row.gate != last.gate:
                joined.append((start, row))
            elif last.end and self.clock.minute(last.end) == start:
                counters = list(dict.fromkeys([*last.counters, *row.counters]))
                joined[-1] = first, last.model_copy(update={"end": row.end, "counters": counters})
            else:
                message = f"Flight {row.flight!r} is listed twice at gate {row.gate!r}."
                self._misread("repeated_flight", message, row.flight)
        return joined

    def _pattern(self, whole: Segment, starts: list[int]) -> list[Segment]:
        """The segments that start at these minutes. If there are none, the whole stay."""
        id_, delay = whole.flight.id, starts[0] - whole.start
        patterns = self.segments.patterns(whole.flight)
        for pattern in patterns:
            if [segment.times(delay)[0] for segment in pattern] == starts:
                return pattern
        if len(patterns) == 1:
            message = f"Flight {id_!r} has {len(starts)} gates, but may not be towed."
            self.wrong_tows.append(note("not_towable", message, id_))
        else:
            times = " and at ".join(self.clock.label(s.times(delay)[0]) for s in patterns[-1][1:])
            message = f"Flight {id_!r} can change gates only at {times}."
            self.wrong_tows.append(note("tow_times", message, id_))
        return [whole]

    def _read_counters(self, assignment: GateAssignment) -> list[GateCounter]:
        id_, counters = assignment.flight, []
        for name, times in Counter(assignment.counters).items():
            if name not in self._counters:
                message = f"Flight {id_!r} holds counter {name!r}, which is not in the problem."
                self._misread("unknown_counter", message, id_, name)
                continue
            if times > 1:
                message = f"Flight {id_!r} lists counter {name!r} {times} times."
                self._misread("repeated_counter", message, id_, name)
            counters.append(self._counters[name])
        return counters

    def _misread(self, code: str, message: str, *items: str) -> None:
        self.misreadings.append(note(code, message, *items))

    def pairs(self, relation: str) -> list[tuple[str, str]]:
        """The pairs of gates that are `adjacent`, or of which one `blocks` the other."""
        gates = self.problem.gates
        return sorted({(min(g.id, o), max(g.id, o)) for g in gates for o in getattr(g, relation)})

    @cached_property
    def side_by_side(self) -> list[tuple[Stay, Stay]]:
        return [pair for gates in self.pairs("adjacent") for pair in self.meetings(*gates)]

    def meetings(self, one: str, other: str, gap: int = 0) -> Iterator[tuple[Stay, Stay]]:
        """The pairs of stays at two gates that are less than `gap` apart."""
        for chain in self._chains.get(other, ()):
            for stay in (each for own in self._chains.get(one, ()) for each in own):
                close = _during(chain, stay.start - gap, stay.end + gap)
                for beside in islice(close, _MOST_WITHIN_A_BUFFER if gap else None):
                    yield stay, beside

    @cached_property
    def _chains(self) -> dict[str, list[list[Stay]]]:
        """Each gate's stays as a few lists with no overlap. More would be violations already."""
        chains: dict[str, list[list[Stay]]] = defaultdict(list)
        for stay in self.all:
            own = chains[stay.gate.id]
            if free := next((chain for chain in own if chain[-1].end <= stay.start), None):
                free.append(stay)
            elif len(own) < MOST_ON_ONE_STAND:
                own.append([stay])
        return chains

    def movements(self, lane: GateLane) -> list[tuple[int, Stay]]:
        """The starts and ends of the stays at its gates, in order."""
        stays = (stay for gate in dict.fromkeys(lane.gates) for stay in self.at_gate.get(gate, ()))
        return sorted(((m, stay) for stay in stays for m in stay[:2]), key=lambda each: each[0])


def _during(stays: list[Stay], start: int, end: int) -> Iterator[Stay]:
    for row in range(bisect_right(stays, start, key=lambda stay: stay.end), len(stays)):
        if stays[row].start >= end:
            return
        yield stays[row]


def successive(stays: Iterable[Stay]) -> Iterator[tuple[Stay, Stay]]:
    """Of stays in order of their starts: each one, after the earlier one that ends last."""
    latest = None
    for stay in stays:
        if latest:
            yield latest, stay
        if latest is None or stay.end > latest.end:
            latest = stay
