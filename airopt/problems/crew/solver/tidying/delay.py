"""Moves each flight towards its time in the reference plan, or else its earliest time."""

import math
from collections import defaultdict
from collections.abc import Collection
from itertools import pairwise

from airopt.problems.crew.check.reading import FlownLeg
from airopt.problems.crew.solver.tidying.editor import Editor

_HALVING_MINUTES = [2**power for power in range(12, -1, -1)]


class Retiming:
    """Every unit keeps its legs in the same order."""

    def __init__(self, editor: Editor) -> None:
        self.editor, self.instance = editor, editor.instance
        legs = [leg for leg in editor.reading.legs if leg in editor.riders]
        self.targets = {leg: self._target(leg) for leg in legs if len(set(self._window(leg))) > 1}
        # By leg: each unit on board, with that unit's leg before it, or after it.
        self.before = defaultdict[FlownLeg, list[tuple[int, FlownLeg]]](list)
        self.after = defaultdict[FlownLeg, list[tuple[int, FlownLeg]]](list)
        for unit, sequence in enumerate(editor.sequences if self.targets else ()):
            for first, second in pairwise(sequence):
                self.after[first].append((unit, second))
                self.before[second].append((unit, first))

    def run(self) -> None:
        """Moves all legs together but for units that break a rule; then by unit; then singly."""
        editor, together = self.editor, set(self.targets)
        while not editor.budget.expired and (broken := self._move(together)):
            together = together.difference(*(editor.sequences[unit] for unit in broken))
        groups = [self.targets.keys() & legs for legs in editor.sequences]
        groups = [*(legs for legs in groups if len(legs) > 1), *({leg} for leg in self.targets)]
        starts = None
        while starts != (starts := [leg.start for leg in self.targets]):
            for legs in groups:
                if editor.budget.expired:
                    return
                if self._move(legs) and len(legs) == 1:
                    for minutes in _HALVING_MINUTES:
                        self._move(legs, minutes)

    def _window(self, leg: FlownLeg) -> tuple[int, int]:
        if leg.flight:
            return self.editor.reading.windows[leg.flight.id][:2]
        first, last = (self.instance.epoch + t for t in (self.instance.first, self.instance.last))
        return min(first, leg.start), max(last - leg.minutes, leg.start)

    def _target(self, leg: FlownLeg) -> float:
        """A ferry that comes before all its unit's flights goes just in time."""
        reading = self.editor.reading
        if leg.flight:
            return int(self.instance.epoch + self.instance.wanted[self.editor.movement(leg).listed])
        own = reading.routes[leg.aircraft] if leg.aircraft else reading.rosters[leg.crew or ""]
        if first := next((each for each in own if each.flight), None):
            return math.inf if leg.start < first.start else -math.inf
        return leg.start

    def _gap(self, unit: int, first: FlownLeg, second: FlownLeg, keep_rests: bool) -> int:
        """The time to keep between two legs. A check that is there stays there."""
        instance = self.instance
        if unit < instance.tails:
            checks = self.editor.reading.checks[instance.units[unit].id]
            lengths = [c.end - c.start for c in checks if first.end <= c.start <= second.start]
            return max([instance.units[unit].ground, *lengths])
        least = instance.connection if first.aircraft == second.aircraft else instance.change
        gap = second.start - first.end
        rests = keep_rests and gap >= instance.least_rest_gap
        return max(least, min(gap, instance.rest_gap) if rests else 0)

    def _move(self, legs: Collection[FlownLeg], most: float = math.inf) -> set[int]:
        """Moves legs up to `most` minutes. Where units then fail, it undoes that and names them."""
        old = {leg: leg.start for leg in sorted(legs, key=lambda leg: leg.start)}
        many = len(legs) > 1
        behind = {g: [(e, self._gap(u, e, g, many)) for u, e in self.before[g]] for g in old}
        ahead = {g: [(e, self._gap(u, g, e, many)) for u, e in self.after[g]] for g in old}
        for leg in old:
            # A ferry first gets out of the way of the flights that follow it.
            wish = self.targets[leg] if leg.flight else -math.inf
            ready = (other.end + gap for other, gap in behind[leg])
            start = max(wish, old[leg] - most, self._window(leg)[0], *ready)
            if start < leg.start:
                leg.leave_at(min(leg.start, self._when_free(leg, start, 1)))
        for leg in reversed(old):
            due = (other.start - gap - leg.minutes for other, gap in ahead[leg])
            start = min(self.targets[leg], old[leg] + most, self._window(leg)[1], *due)
            if start > leg.start:
                leg.leave_at(max(leg.start, self._when_free(leg, start, -1)))
        moved = [leg for leg, start in old.items() if leg.start != start]

        def undo() -> None:
            for leg in moved:
                leg.leave_at(old[leg])

        return self.editor.try_edit(self.editor.units_on(moved), undo)

    def _when_free(self, leg: FlownLeg, start: float, direction: int) -> int:
        """The nearest time in this direction at which nobody on board is unavailable."""
        instance = self.instance
        blocked: list[tuple[float, float]] = []
        for number in self.editor.units_on([leg]):
            unit, is_crew = instance.units[number], number >= instance.tails
            report, release = (instance.report, instance.release) if is_crew else (0, 0)
            blocked.append((-math.inf, unit.ready))
            for first, end, airport in unit.spans:
                if airport < 0:
                    blocked.append((first - leg.minutes - release, end + report))
                elif leg.start - instance.epoch >= end:  # it stays on its side of the booking
                    blocked.append((-math.inf, end))
                else:
                    blocked.append((first - leg.minutes, math.inf))
        start -= instance.epoch
        for opens, closes in sorted(blocked, key=lambda each: direction * each[direction < 0]):
            if opens < start < closes:
                start = closes if direction > 0 else opens
        return int(start) + instance.epoch if math.isfinite(start) else leg.start
