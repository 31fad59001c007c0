"""Every tuned number of the recovery solver."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Params:
    # The whole day is not put in one program with more legs than this, or than its time allows.
    most_legs: int = 400_000
    legs_per_second: int = 30_000
    # The first MIP has about this many legs for each flight, and each later one so many times more.
    first_core_legs: float = 4
    core_growth: float = 3
    # The most of the time left that a MIP may take if it cannot give the proof.
    core_share: float = 0.3
    # The most departure times of ferries with which a program is still exact.
    most_ferry_times: int = 20_000
    # The most ferries that a neighbourhood may choose from.
    part_ferries: int = 300
    # A neighbourhood starts with this many legs, and is resized to take about this long.
    first_part_legs: int = 1500
    part_seconds: float = 0.4
    # A neighbourhood is given up after this long.
    most_part_seconds: float = 3
    # The most delays that a neighbourhood offers a flight.
    part_delays: int = 8
    # A neighbourhood draws the hours that it frees, and how far it may move a flight, from these.
    part_hours: tuple[int, ...] = (5, 8, 12, 24, 48)
    part_delay_minutes: tuple[int, ...] = (20, 40, 40, 80, 160)
    # The most cancelled flights of other aircraft that a neighbourhood may take on.
    part_orphans: int = 12
    # Two aircraft could trade flights if they leave one airport within this time.
    meeting_minutes: int = 120
    # How many such meetings weigh as much as one aircraft flying for the other.
    swap_pull: float = 3
    # How much a neighbourhood weighs the next objective, beside the one being minimised.
    tie_break: float = 1e-5


PARAMS = Params()
