"""Turns a goal into the weights, temperatures and moves of a round of annealing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from airopt.problems.crew.check.kpis import OBJECTIVES
from airopt.problems.crew.solver.instance import Instance
from airopt.problems.crew.solver.local_search import layout as at
from airopt.problems.crew.solver.local_search.anneal import ADAPT_STEPS
from airopt.problems.crew.solver.local_search.layout import Array, Board

# Objectives that move in rare jumps, and the smooth measure that leads to the next jump.
_STAND_INS = {
    at.AIRCRAFT_USED: (at.AIRCRAFT_ROOTS, 2.0),
    at.CREWS_USED: (at.CREW_ROOTS, 2.0),
    at.SPREAD: (at.WORK_SQUARES, 1.0),
}
# From this far into a covering round, faults grow dearer than the flights that cause them.
CLOSING = 0.55
_PENALTIES = [at.AIRCRAFT_FAULTS, at.CREW_FAULTS, at.MISSING]
# In place of a heat: a cool round that guards the aircraft's routes, to find their crews.
STAFFING = 0.0
_FLIGHT_WORTH = (0, CLOSING, 0.7, 1), (2, 1.2, 0.6, 0.25)  # in faults, by progress
_FOCUS = 0.6  # the share of moves made where a rule is broken
_SWINGS = 15  # a penalty may grow by so many powers of e in a round
_TOLERATED_FAULTS = 2


def vector(values: Mapping[str, float], default: float = 0.0) -> Array:
    found = np.full(at.MEASURE_COUNT, default)
    for name, value in values.items():
        found[OBJECTIVES.index(name)] = value
    return found


@dataclass(frozen=True)
class Scales:
    """By measure: how much a small move and a large move typically change it."""

    small: Array
    large: Array
    dearest_leg: float

    @classmethod
    def of(cls, instance: Instance) -> "Scales":
        small, large = np.full(at.MEASURE_COUNT, 0.4), np.full(at.MEASURE_COUNT, 0.4)
        rules, fleets = instance.rules, instance.problem.fleets
        prices = np.ma.masked_invalid(instance.prices[:, :: 1 + len(instance.listed) // 2000])
        steps = []
        for side in instance.sides:
            spread = prices[np.unique(instance.price_row[side])].std(axis=0).filled(0)
            steps.append(spread.sum() / max(1, np.count_nonzero(spread > 1e-9)))
        steps += [0.3 * rules.deadhead_cost * bool(instance.crews)]
        steps += [0.1 * max((fleet.check_cost for fleet in fleets), default=0)]
        dearest = (
            2 * float(prices.filled(0).max(initial=0)) + rules.ferry_cost + rules.deadhead_cost
        )
        dearest += max((fleet.check_cost for fleet in fleets), default=0)
        steps += [0.03 * dearest * instance.has_ferries]
        steps = [each for each in steps if each > 1e-9] or [0.03 * dearest or 1.0]
        small[at.COST], large[at.COST] = min(steps), max(steps)
        minutes = float(np.mean(instance.minutes)) if len(instance.minutes) else 1.0
        small[at.SPREAD], large[at.SPREAD] = minutes / 100, minutes / 5
        return cls(small, large, dearest)


def set_goal(
    board: Board, weights: Mapping[str, float], caps: Mapping[str, float], then: Sequence[str]
) -> None:
    aims = board.aims
    aims[at.SCORE], aims[at.TIE] = vector(weights), vector(dict.fromkeys(then[:1], 1.0))
    limits = vector(caps, np.inf)
    aims[at.CAP] = limits + 1e-11 * np.maximum(1, np.abs(limits))


def set_moves(board: Board, instance: Instance) -> None:
    windows = bool(board.rules[at.WIDEST])
    timing_matters = windows or instance.has_ferries
    odds = np.zeros(at.MOVE_COUNT)
    for move, share in {
        at.EXCHANGE: 60,
        at.TAKE: 16,
        at.DROP: 5,
        at.RELOCATE: 10 if windows else 4,
        at.SWAP_ROLES: 2 * bool(instance.crews),
        at.ADD_FERRY: 5 * instance.has_ferries,
        at.DROP_FILLER: 3 * bool(instance.crews or instance.has_ferries),
        at.SHIFT: (1 if instance.order_only else 10 if windows else 3) * timing_matters,
        at.REORDER: 6 * windows,
    }.items():
        odds[move] = share
    board.odds[:] = np.cumsum(odds) / odds.sum()
    board.odds[-1] = 1
    both = 0.5 if instance.untimed else 0.3
    board.dials[at.AIRCRAFT_SHARE] = both if len(instance.sides) == 2 else bool(instance.tails)


class Round:
    """One cooling of the board. `covering` looks for any legal plan with few flights left out."""

    def __init__(self, board: Board, scales: Scales, covering: bool, heat: float) -> None:
        self.board, self.covering = board, covering
        aims, guide = board.aims, board.aims[at.GUIDE]
        aims[at.RATE] = 0.4 / scales.large
        board.dials[[at.FOCUS, at.LEAST_AIRCRAFT_PENALTY]] = _FOCUS, 0
        self.hot, self.cold = self._cover() if covering else self._improve(scales, heat)
        for measure, (stand_in, share) in _STAND_INS.items():
            matters = aims[at.CAP, measure] < np.inf or aims[[at.SCORE, at.TIE], measure].any()
            guide[stand_in] = max(share * guide[measure], 0.01 * self.cold * matters)

    def _cover(self) -> tuple[float, float]:
        """Faults cost 1 each, and `set_progress` says what a flight is worth."""
        guide = self.board.aims[at.GUIDE]
        guide[:] = 0
        guide[_PENALTIES], guide[at.FERRIES], guide[at.DEADHEADS] = (1, 1, 3), 0.3, 0.1
        self.board.dials[at.ADAPT] = 1
        return 0.2, 0.07

    def _improve(self, scales: Scales, heat: float) -> tuple[float, float]:
        guide, dials = self.board.aims[at.GUIDE], self.board.dials
        guide[:] = self.board.aims[at.SCORE]
        least = float((guide * scales.small)[guide > 0].min())
        most = max(least, float((guide * scales.large).max()))
        guide[[at.FERRIES, at.DEADHEADS]] += 0.05 * least
        jumps = np.ones(at.MEASURE_COUNT)
        jumps[at.COST], jumps[at.SPREAD] = scales.dearest_leg, 5 * scales.large[at.SPREAD]
        dearest = max(float(guide @ jumps), most)
        guide[_PENALTIES] = max(0.1 * dearest, 4 * most)
        guide[at.MISSING], dials[at.MOST_PENALTY] = 2 * dearest, 20 * dearest
        if heat == STAFFING:
            guide[at.CREW_FAULTS], dials[at.LEAST_AIRCRAFT_PENALTY] = 8 * least, 2 * dearest
            return min(1.5 * least, most), 0.2 * least
        return max(heat * most, 0.4 * least), 0.1 * least

    def set_progress(self, progress: float, steps: float) -> None:
        """`progress` runs from 0 to 1 over about so many steps."""
        dials, guide = self.board.dials, self.board.aims[at.GUIDE]
        dials[at.TEMPERATURE] = self.hot * (self.cold / self.hot) ** progress
        if self.covering:
            guide[at.UNCOVERED] = np.interp(progress, *_FLIGHT_WORTH)
        else:
            # Penalties that swing fast shake the plan as heat does.
            dials[at.ADAPT] = 1 + min(0.3, _SWINGS * ADAPT_STEPS / steps)
            dials[at.LEAST_PENALTY] = 2 * dials[at.TEMPERATURE]
            dials[at.TOLERATED] = _TOLERATED_FAULTS * max(0.0, 1 - progress / 0.7)
