"""Turns a goal into the weights, temperatures and moves of a round of annealing."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from airopt.problems.crew.check.kpis import OBJECTIVES
from airopt.problems.crew.solver.instance import Instance
from airopt.problems.crew.solver.local_search import indices as at
from airopt.problems.crew.solver.local_search.state import State
from airopt.problems.crew.solver.params import ODDS, PARAMS
from airopt.solving.arrays import Floats, caps_of, weights_of
from airopt.solving.goal import Goal

# Objectives that move in rare jumps, and the smooth measure that leads to the next jump.
_STAND_INS: Mapping[int, tuple[int, float]] = {
    at.AIRCRAFT_USED: (at.AIRCRAFT_ROOTS, 2.0),
    at.CREWS_USED: (at.CREW_ROOTS, 2.0),
    at.SPREAD: (at.WORK_SQUARES, 1.0),
}
_NAMES = (*OBJECTIVES, "delay")
_PENALTIES = [at.AIRCRAFT_VIOLATION, at.CREW_VIOLATION, at.MISSING]
# In place of a heat: a cool round that guards the aircraft's routes, to find their crews.
STAFFING = 0.0


@dataclass(frozen=True)
class Scales:
    """By measure: how much a small move and a large move typically change it."""

    small: Floats
    large: Floats
    dearest_leg: float

    @classmethod
    def of(cls, instance: Instance, affordable: float = np.inf) -> "Scales":
        """A price above `affordable` is prohibitive, and would only overheat the search."""
        small, large = np.full((2, at.MEASURE_COUNT), PARAMS.count_scale)
        rules, sample = instance.rules, instance.prices[:, :: 1 + len(instance.listed) // 2000]
        prices = np.ma.masked_where(np.isinf(sample) | (sample > affordable), sample)
        check_cost = max((fleet.check_cost for fleet in instance.problem.fleets), default=0)
        fees = rules.ferry_cost, rules.deadhead_cost, check_cost
        ferry_cost, deadhead_cost, check_cost = (fee * (fee <= affordable) for fee in fees)
        steps = []
        for side in instance.sides:
            spread = prices[np.unique(instance.price_row[side])].std(axis=0).filled(0)
            steps.append(spread.sum() / max(1, np.count_nonzero(spread > 1e-9)))
        dearest = 2 * prices.filled(0).max(initial=0) + ferry_cost + deadhead_cost + check_cost
        deadhead, check, ferry = PARAMS.fee_scales
        steps += [deadhead * deadhead_cost * bool(instance.crews), check * check_cost]
        steps += [ferry * dearest * instance.has_ferries]
        steps = [each for each in steps if each > 1e-9] or [ferry * dearest or 1.0]
        small[at.COST], large[at.COST] = min(steps), max(steps)
        minutes = float(np.mean(instance.minutes)) if len(instance.minutes) else 1.0
        small[at.SPREAD], large[at.SPREAD] = np.multiply(minutes, PARAMS.spread_scales)
        small[at.DELAY], large[at.DELAY] = PARAMS.delay_scales
        return cls(small, large, float(dearest))


def set_goal(s: State, goal: Goal[Any]) -> None:
    s.score[: at.OBJECTIVE_COUNT] = weights_of(goal, _NAMES)
    s.caps[: at.OBJECTIVE_COUNT] = caps_of(goal, _NAMES)
    s.tie[: at.OBJECTIVE_COUNT] = [name in goal.then[:1] for name in _NAMES]


def set_moves(s: State, instance: Instance, times_matter: bool) -> None:
    odds = list(PARAMS.move_shares)
    odds[at.ADD_FERRY] *= instance.has_ferries
    shifts = PARAMS.shift_factor_with_windows if s.problem.widest_window and times_matter else 1
    odds[at.SHIFT] *= shifts * s.problem.movable
    s.odds[:] = np.cumsum(odds) / sum(odds)
    s.odds[-1] = 1
    both = PARAMS.untimed_aircraft_share if instance.untimed else PARAMS.aircraft_share
    s.control.aircraft_share = both if len(instance.sides) == 2 else bool(instance.tails)


class Round:
    """One cooling. `covering` looks for any legal plan with few flights left out."""

    def __init__(self, s: State, scales: Scales, covering: bool, heat: float) -> None:
        self.state, self.covering = s, covering
        s.excess_rates[:] = PARAMS.count_scale / scales.large
        s.control.least_aircraft_penalty = 0
        s.control.deadhead_share = PARAMS.deadhead_share * bool(s.score[at.DEADHEADS])
        self.hot, self.cold = self._cover() if covering else self._improve(scales, heat)
        if not covering:
            s.weights[at.DELAY] = s.score[at.DELAY] or self.cold / PARAMS.delay_minutes
        for measure, (stand_in, share) in _STAND_INS.items():
            matters = bool(s.caps[measure] < np.inf or s.score[measure] or s.tie[measure])
            s.weights[stand_in] = max(
                share * s.weights[measure], PARAMS.least_stand_in * self.cold * matters
            )

    def _cover(self) -> tuple[float, float]:
        """A violation costs 1, and `set_progress` says what a flight is worth."""
        weights = self.state.weights
        weights[:] = 0
        weights[_PENALTIES], weights[[at.FERRIES, at.DEADHEADS]] = 1, PARAMS.covering_fillers
        # Where every flight is required, the search must still be free to drop some for a while.
        flights: Any = self.state.flights
        weights[at.MISSING] = 0 if flights.required.all() else PARAMS.pin_penalty
        self.state.control.penalty_step = 1
        return PARAMS.covering_temperatures

    def _improve(self, scales: Scales, heat: float) -> tuple[float, float]:
        weights, control = self.state.weights, self.state.control
        weights[:] = self.state.score
        least = float((weights * scales.small)[weights > 0].min())
        most = max(least, float((weights * scales.large).max()))
        weights[[at.FERRIES, at.DEADHEADS]] += PARAMS.filler_weight * least
        jumps = np.ones(at.MEASURE_COUNT)
        jumps[at.COST], jumps[at.SPREAD] = scales.dearest_leg, 5 * scales.large[at.SPREAD]
        dearest = max(float(weights @ jumps), most)
        first, firm, highest = PARAMS.penalties
        weights[_PENALTIES] = max(first * dearest, PARAMS.least_first_penalty * most)
        weights[at.MISSING], control.most_penalty = firm * dearest, highest * dearest
        if heat == STAFFING:
            weights[at.CREW_VIOLATION] = PARAMS.staffing_penalty * least
            control.least_aircraft_penalty, (hot, cold) = (
                firm * dearest,
                PARAMS.staffing_temperatures,
            )
            return min(hot * least, most), cold * least
        hot, cold = PARAMS.least_temperatures
        return max(heat * most, hot * least), cold * least

    def set_progress(self, progress: float, steps: float) -> None:
        """`progress` runs from 0 to 1 over about so many steps."""
        control = self.state.control
        control.temperature = self.hot * (self.cold / self.hot) ** progress
        if self.covering:
            times, worths = np.transpose(PARAMS.flight_worth)
            self.state.weights[at.UNCOVERED] = np.interp(progress, times, worths)
        else:
            # Penalties that swing fast shake the plan as heat does.
            swing = PARAMS.penalty_swings * ODDS.adapt_steps / steps
            control.penalty_step = 1 + min(PARAMS.most_penalty_step, swing)
            control.least_penalty = 2 * control.temperature
            control.tolerated = PARAMS.tolerated_violation * max(
                0.0, 1 - progress / PARAMS.tolerant_progress
            )
