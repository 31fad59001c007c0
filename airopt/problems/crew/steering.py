"""Turns a goal into the weights, temperatures and moves of a round of annealing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from airopt.problems.crew.instance import Instance
from airopt.problems.crew.kpis import OBJECTIVES
from airopt.problems.crew.search import layout as at
from airopt.problems.crew.search.anneal import ADAPT_STEPS
from airopt.problems.crew.search.layout import Array, Board

# Objectives that move in rare jumps, and the smooth measure that leads to the next jump.
_STAND_INS = {
    at.AIRCRAFT_USED: (at.AIRCRAFT_ROOTS, 2.0),
    at.CREWS_USED: (at.CREW_ROOTS, 2.0),
    at.SPREAD: (at.WORK_SQUARES, 1.0),
}
# From this far into a covering round, faults grow dearer than the flights that cause them.
CLOSING = 0.8
_PENALTIES = [at.AIRCRAFT_FAULTS, at.CREW_FAULTS, at.MISSING]
T = dict(c0=0.25, c1=0.08, fill=0.15, cover=0.25, t1=0.03, tol=0.0, adapt=60, focus=0.6, hot=1.0)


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
        small, large = np.ones(at.MEASURE_COUNT), np.ones(at.MEASURE_COUNT)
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
        large[: at.OBJECTIVE_COUNT][large[: at.OBJECTIVE_COUNT] == 1] = 0.4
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
        at.TAKE: 12,
        at.DROP: 2,
        at.RELOCATE: 10 if windows else 4,
        at.SWAP_ROLES: 2 * bool(instance.crews),
        at.ADD_FERRY: 3 * instance.has_ferries,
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
        aims[at.RATE] = 1 / np.where(scales.large > 1, 4 * scales.large, 1)
        if covering:
            # A fault starts cheaper than a flight, so that flights are dropped only at the end.
            guide[:] = 0
            guide[at.UNCOVERED], guide[_PENALTIES] = 1 / T["cover"], 1
            guide[at.FERRIES], guide[at.DEADHEADS] = 3 * T["fill"], T["fill"]
            self.hot, self.cold = T["c0"] * heat**0.3, T["c1"]
        else:
            guide[:] = aims[at.SCORE]
            named = guide > 0
            least = (guide * scales.small)[named].min(initial=np.inf) if named.any() else 1.0
            most = max(least, (guide * scales.large).max())
            self.cold = T["t1"] * least
            self.hot = max(T["hot"] * heat * most, 8 * self.cold)
            for measure in (at.FERRIES, at.DEADHEADS):
                guide[measure] += 0.05 * least
            jumps = np.ones(at.MEASURE_COUNT)
            jumps[at.COST], jumps[at.SPREAD] = scales.dearest_leg, 5 * scales.large[at.SPREAD]
            self.dearest = max(float(guide @ jumps), self.hot)
            guide[_PENALTIES] = self.dearest * np.array([1, 1, 4])
        for measure, (stand_in, share) in _STAND_INS.items():
            capped = np.isfinite(aims[at.CAP, measure]) or aims[at.TIE, measure] > 0
            guide[stand_in] = max(share * guide[measure], 0.01 * self.cold * capped)
        if aims[at.SCORE, at.SPREAD]:
            guide[at.WORK_SQUARES] += 1e-12
        board.dials[at.FOCUS] = T["focus"]

    def set_progress(self, progress: float, steps: float) -> None:
        """`progress` runs from 0 to 1 over about so many steps."""
        dials, guide = self.board.dials, self.board.aims[at.GUIDE]
        if self.covering:
            cooling, closing = (
                min(1.0, progress / CLOSING),
                max(0.0, (progress - CLOSING) / (1 - CLOSING)),
            )
            dials[at.TEMPERATURE], dials[at.ADAPT] = self.hot * (self.cold / self.hot) ** cooling, 1
            guide[[at.AIRCRAFT_FAULTS, at.CREW_FAULTS]] = (6 / T["cover"]) ** closing
            guide[at.MISSING] = 2 * guide[at.AIRCRAFT_FAULTS]
            return
        dials[at.TEMPERATURE] = self.hot * (self.cold / self.hot) ** progress
        dials[at.ADAPT] = 1 + min(0.3, max(T["adapt"] * ADAPT_STEPS / steps, 1e-3))
        dials[at.LEAST_PENALTY] = 2 * dials[at.TEMPERATURE]
        dials[at.MOST_PENALTY] = 20 * self.dearest
        dials[at.TOLERATED] = T["tol"] * max(0.0, 1 - progress / 0.7)
