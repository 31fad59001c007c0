"""What the rules' functions share: a unit's legs, a scale of violations, and their places."""

from random import random

from airopt.problems.crew.solver.local_search.state import Leg, State
from airopt.problems.crew.solver.params import ODDS
from airopt.solving.backends.compiled import inner_kernel


@inner_kernel
def leg_of(s: State, unit: int, position: int) -> Leg:
    return s.legs[s.sequences[unit, position] >> 1]


@inner_kernel
def is_ride(s: State, unit: int, position: int) -> bool:
    return bool(s.sequences[unit, position] & 1)


@inner_kernel
def over(minutes: int) -> float:
    """The violation of a limit that is passed by so many minutes."""
    least, further, half = ODDS.over_a_limit
    return 0.0 if minutes <= 0 else least + further * minutes / (minutes + half)


@inner_kernel
def blame(s: State, unit: int, position: int, violation: float) -> float:
    """Remembers one of the places where the unit breaks a rule."""
    if violation > 0 and (s.units[unit].trouble < 0 or random() < ODDS.later_trouble):
        s.units[unit].trouble = position
    return violation


@inner_kernel
def blame_any(s: State, unit: int, first: int, end: int, violation: float) -> float:
    if violation > 0:
        blame(s, unit, first + int(random() * (end - first)), violation)
    return violation
