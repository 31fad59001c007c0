"""Every tuned number of the roster's solver."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Params:
    # Annealing: the moves for each seat in a part's first run, and how each later run grows.
    first_moves: int = 60
    growth: int = 5
    longest_round: int = 6
    # A run that would take this share of the time left for its part takes all of that time.
    last_run_share: float = 0.25
    # The temperature changes, and the clock is read, at least so often in a run.
    least_slices: int = 60
    slice_seconds: float = 0.02
    # The share of a run, at its end, in which only moves that cost nothing are taken.
    quench_share: float = 0.03
    # First and last temperature, in seats, in assignments, and in mean and least request weights.
    open_heat: tuple[float, float] = (0.05, 0.01)
    below_rank_heat: tuple[float, float] = (0.3, 0.08)
    changes_heat: tuple[float, float] = (0.3, 0.1)
    request_heat: tuple[float, float] = (0.3, 0.06)
    # The same for the spread, in mean credits of a pairing divided by the members of a group.
    spread_heat: tuple[float, float] = (0.1, 0.0005)
    # A step over a cap first costs this many times what one seat can gain in the goal.
    cap_price: float = 1.0
    # After each slice, the price of a broken cap is multiplied by this, and of a slack one divided.
    cap_growth: float = 1.1
    # Where `changes` comes next, this scales the temperature, and with it the price of a change.
    repair_share: float = 0.25
    # While only open seats count: the reward, in seats, for a line with room for a mean pairing.
    room_price: float = 0.3
    # Checking and explaining plans takes at most about this share of one core.
    offering_share: float = 0.1
    # The most of a goal's time for the short runs that give the first plan.
    first_run_share: float = 0.5
    # The spread is smoothed over this share of the distance from a group's mean credit to its end.
    smoothing_share: float = 0.5

    # Moves. One draw from 0 to 1 picks the first aim that applies, or else any seat:
    open_seat_below: float = 0.3  # fill an open seat
    reference_below: float = 0.7  # give a seat back to its earlier holder
    request_above: float = 0.8  # grant a request
    spread_above: float = 0.5  # even out credit
    # A seat that is held is left open, or else exchanged, or else given by ejecting others.
    vacate_chance: float = 0.01
    exchange_chance: float = 0.85
    # An exchange starts with a block of several times the length of its seat.
    wide_block_chance: float = 0.25
    # So many members are offered a seat that was ejected.
    asked_after_ejection: int = 40
    # So many draws look for a denied request, or for a member at an end of the spread.
    tournament: int = 12

    # First fit asks the checker about so many members for one seat.
    most_asked: int = 8
    # It takes at most this share of a goal's time.
    first_fit_share: float = 0.5
    # The reference model runs beside the search up to so many pairs of a member and a seat.
    reference_choices: int = 1500
    # For so long it may prove a goal, and the annealing stops after this round, to save the core.
    quiet_seconds: float = 1
    last_quiet_round: int = 2
    # The LP: rows for so many moments of a day, and the most pools of like members in a part.
    moments_per_day: int = 12
    most_pools: int = 12
    # The most of a goal's time that a relaxation may take.
    relaxation_share: float = 0.5


PARAMS = Params()
