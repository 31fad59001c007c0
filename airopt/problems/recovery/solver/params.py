"""Every tuned number of the recovery solver."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Params:
    # Up to so many open flights, the reference model first gets this share of the time, and at
    # most so many seconds.
    tiny_day_flights: int = 18
    tiny_day_trial: tuple[float, float] = (0.3, 0.4)
    # No program has more arcs of legs than this, or than this many for each second that is left.
    most_arcs: int = 700_000
    arcs_per_second: int = 30_000
    # For each open flight: how long neighbourhoods alone may try to reach the bookings.
    booking_seconds: float = 0.01
    # An LP of more arcs than this is sifted. It starts with the delays of up to so many minutes on
    # the planned aircraft, adds so many arcs for each flight in a round, and stops at this gap.
    unsifted_arcs: int = 45_000
    first_delay_minutes: int = 60
    entering_arcs: int = 4
    sifting_gap: float = 2e-4
    # With more open flights than this, a round of sifting is made a plan if its LP costs less than
    # this share of the best.
    large_day_flights: int = 600
    worth_rounding: float = 0.7
    # Such a day is sifted only to this gap.
    large_day_gap: float = 0.02
    # A pooled LP that is not sifted is first tried with so many pivots for each flight.
    pivots_per_flight: int = 32
    # The neighbourhoods wait this long for the first such LP.
    quiet_seconds: float = 1.5
    # This share of the neighbourhoods offers only what the LP favours: so many legs for a flight.
    guided_share: float = 0.6
    guide_legs: float = 6
    # A dive has about this many legs for each flight. It rounds one arc at a time for so many that
    # are split, and looks at the alternative where that raises the LP by this share.
    dive_legs: float = 10
    large_day_dive_legs: float = 5
    split_arcs_per_rounding: int = 40
    dear_rounding: float = 3e-4
    hurried_split_arcs: int = 12
    hurried_dear_rounding: float = 4e-3
    # Beyond this many arcs, a dive's first basis comes from the interior point method.
    simplex_dive_arcs: int = 3000
    # The first MIP has about this many legs for each flight, and each later one so many times more.
    first_core_legs: float = 6
    core_growth: float = 2.5
    spare_core_legs: int = 100
    # A core grows by up to this factor if it is then the last.
    last_core_slack: float = 2.5
    # An arc in a MIP counts as this many in an LP, against the limits on size.
    mip_slowness: float = 10
    # The most of the time left that a MIP may take if it cannot give the proof.
    core_share: float = 0.6
    # The same for a dive.
    dive_share: float = 0.4
    # A MIP stops at this share of the gap that counts as a proof, to be safely within it.
    mip_gap_share: float = 0.1
    # The most departure times of ferries with which a program is still exact.
    most_ferry_times: int = 20_000
    # The most positioning legs, and ferries on them, that a neighbourhood may choose from.
    part_routes: int = 40
    part_ferries: int = 300
    # A neighbourhood starts with this many arcs, and is resized to take about this long.
    first_part_arcs: int = 3000
    most_part_arcs: int = 50_000
    part_seconds: float = 0.4
    # Its size is multiplied by one of these after each solve, down to so many arcs.
    part_shrinkage: float = 0.8
    part_growth: float = 1.2
    least_part_arcs: int = 100
    # This share of them pools each fleet although the goal tells aircraft apart, unless by swaps.
    pooled_share: float = 0.3
    # This share starts from an aircraft that misses a booking, so long before that begins.
    stray_share: float = 0.1
    stray_lead_minutes: int = 240
    # This share of the rest starts from a flight, drawn by its cost; the others, from any aircraft.
    trouble_share: float = 0.97
    # A neighbourhood is given up after this long.
    most_part_seconds: float = 5
    # The most delays that a neighbourhood offers a flight.
    part_delays: int = 8
    # A neighbourhood draws the hours that it frees, and how far it may move a flight, from these.
    part_hours: tuple[int, ...] = (5, 8, 12, 24, 48)
    part_delay_minutes: tuple[int, ...] = (20, 40, 40, 80, 160)
    # The least and the most of those hours that lie before its starting point, as shares.
    part_lead: tuple[float, float] = (0.2, 0.6)
    # The most cancelled flights of other aircraft that a neighbourhood may take on.
    part_orphans: int = 12
    # Two aircraft could trade flights if they leave one airport within this time.
    meeting_minutes: int = 120
    # How many such meetings weigh as much as one aircraft flying for the other.
    swap_pull: float = 3
    # The pull of an idle aircraft, in meetings; one more if it stands where the other leaves from.
    idle_pull: float = 0.2
    # Each neighbourhood draws the pull of sharing a full window of capacity from these.
    window_pulls: tuple[float, ...] = (0, 0.3, 1)
    # And the factor on the pull of a fleet that it already has, if it pools aircraft and if not.
    pooled_fleet_pulls: tuple[int, ...] = (1, 4, 16)
    fleet_pulls: tuple[int, ...] = (1, 2, 4)
    # How much a neighbourhood weighs the next objective, beside the one being minimised.
    tie_break: float = 1e-5


PARAMS = Params()
