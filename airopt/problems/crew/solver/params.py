"""The tuned numbers of the crew solver. None of them bears on whether a bound is true."""

from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True)
class Params:
    # Annealing.
    first_steps_a_flight: int = 100  # the length of the first round
    round_growth: float = 2.5  # each round is so many times as long as the last
    draft_rounds: int = 15  # a round on another method's routes, in first rounds
    reheats: tuple[float, ...] = (1.0, 0.3)  # shares of the full heat that rounds take in turn
    slices_a_round: int = 40  # the fewest changes of temperature
    slice_seconds: float = 0.02  # between two looks at the clock
    pace_weights: tuple[float, float] = (0.9, 0.1)  # of the pace so far, and of the last slice
    aircraft_share: float = 0.3  # of the moves, where there are crews too
    untimed_aircraft_share: float = 0.5  # the same for flights without times
    deadhead_share: float = 0.8  # of the moves are made at a deadhead, where the goal counts those
    move_shares: tuple[int, ...] = (60, 16, 7, 5, 2)  # exchange, take, drop, add a ferry, shift
    shift_factor_with_windows: int = 5
    penalty_swings: int = 15  # a penalty may grow by so many powers of e in a round
    most_penalty_step: float = 0.3  # but by no more than this share at once
    tolerated_violation: float = 2  # early in a round, so much raises no penalty
    tolerant_progress: float = 0.7  # by then, none is tolerated
    delay_minutes: int = 5  # so much delay weighs as much as the last temperature
    writing_seconds_a_flight: float = 1e-4  # to write and check a plan; the search leaves time
    allowed_writing_seconds: float = 0.2  # of that, the runner already allows so much
    writing_pause: float = 10  # within a round, plans are so many such times apart
    ferry_slack_minutes: int = 240  # how far a move expects a ferry to shift
    # What a move typically changes. Pairs are for a small move and a large one.
    count_scale: float = 0.4  # an objective that counts
    fee_scales: tuple[float, ...] = (0.3, 0.1, 0.03)  # of a deadhead, a check, the dearest leg
    spread_scales: tuple[float, float] = (0.01, 0.2)  # of a leg's mean minutes
    delay_scales: tuple[int, int] = (10, 60)
    # In small moves.
    least_temperatures: tuple[float, float] = (0.4, 0.1)  # first and last
    staffing_temperatures: tuple[float, float] = (1.5, 0.2)
    staffing_penalty: float = 8  # at first, for the crews' violations
    filler_weight: float = 0.05  # of a ferry or a deadhead, beside its cost
    # Penalties.
    penalties: tuple[float, ...] = (0.1, 2, 20)  # in dearest legs: the first, a firm one, the most
    least_first_penalty: float = 4  # in large moves
    least_stand_in: float = 0.01  # of the last temperature, for an objective that is only capped
    # A covering round seeks only to fly more flights.
    covering_temperatures: tuple[float, float] = (0.28, 0.1)  # first and last, in violations
    covering_fillers: tuple[float, float] = (0.3, 0.1)  # a ferry and a deadhead, likewise
    pin_penalty: float = 3  # for a pinned flight that is left out, in violations
    # By progress: what a covered flight is worth, in violations.
    flight_worth: tuple[tuple[float, float], ...] = ((0, 2), (0.55, 1.2), (0.7, 0.6), (1, 0.25))
    covering_time_share: float = 0.95  # the rest is for making its plan legal
    # The cross-exchange of crews, for flights without times.
    cross_steps_a_step: tuple[int, int] = (4, 40)  # of the round before: on own routes, on others'
    cross_steps_a_slice: int = 50_000  # between two looks at the clock
    cross_temperatures: tuple[float, float] = (1.2, 0.3)  # in standard deviations of a leg's price
    # The construction.
    construction_time_share: float = 0.5
    enough_by_trips: float = 0.85  # a share of the flights: with fewer, leg by leg is tried too
    # How much longer a trip waits for a flight that goes home. Each is tried.
    detour_minutes: tuple[int, ...] = (60, 0, 180, 2000)
    retrying_seconds: float = 0.3  # after this, no further one is tried
    unit_visits_a_slice: int = 200_000  # between two looks at the clock
    sequence_cells: int = 4_000_000  # the memory for all units' sequences
    most_threads: int = 8

    # Flow relaxations.
    flow_time_share: float = 0.9  # of a goal's time
    flow_time_share_if_small: float = 0.5  # where the reference model runs next
    lent_time_share: float = 0.15  # with one core: for annealing, before the flows
    most_groups: int = 300  # of units, on each side
    most_group_legs: int = 30_000  # pairs of a group and a leg, on each side
    coarse_arcs: int = 5000  # in the first network, where legs have a choice of times
    most_arcs: int = 40_000  # for legs, on each side
    most_simplex_columns: int = 12_000  # a larger LP takes the interior-point method
    most_integer_columns: int = 40_000  # a larger model is solved only as an LP
    most_duty_cells: int = 1_000_000  # arcs x times, in the rows that limit duties
    most_line_choices: int = 1500  # crews x flights, for a network and rows for each crew
    most_line_flights: int = 200  # likewise
    most_line_entries: int = 150_000  # in those rows, which keep the rules across duties
    line_time_share: float = 0.4  # of the flows' time that is left
    model_time_share: float = 0.5  # likewise, for each network but the last
    redraft_margin: float = 0.005  # routes within this of the best so far are worth staffing
    lost_flight_cost: float = 0.1  # of a typical flight's, for each that a draft leaves unreached

    # Column generation.
    columns_a_round: int = 100  # and a tenth of the rows
    pricing_tolerance: float = 2e-7  # of a typical flight's cost; just above the LP solver's own
    most_pricing_steps: int = 600  # the minutes between checks are rounded down to so many steps
    most_string_arcs: int = 200_000  # beyond this, arcs are columns by themselves
    least_cut_violation: float = 0.02
    first_slack_cost: float = 1.2  # times the dearest column
    slack_growth: float = 5  # in each raise
    slack_raises: int = 4  # before the rows are tested for feasibility
    first_branching_columns: int = 1200
    branching_growth: float = 1.5  # on those, after each try that settles nothing
    ceiling_precision: float = 0.1  # of the bisection for the reduced cost that admits so many
    most_branching_columns: int = 30_000
    least_joint_reach: float = 0.03  # of the gap: less is not worth branching on both sides
    first_dive_time_share: float = 0.3  # this and the next two: of the flows' time that is left
    joint_time_share: float = 0.6  # for the LP of aircraft and crews together
    diving_time_share: float = 0.85  # for further dives, before branching
    fruitless_dives_a_flight: float = 0.2  # after so many in a row, the diving ends
    dive_loss: float = 2e-4  # a dive prices again only after a step that loses this share
    dive_rounds: int = 2  # of that pricing
    first_dive_gap: float = 0.02  # above the bound: where the first dive turns back; then doubled
    dive_backtracks: int = 6  # the most times that a dive turns back
    dive_kept_share: float = 0.3  # of the best routes, in the second dive
    dive_kept_growth: float = 1.15  # the factor by which that share adapts
    dive_length_power: float = 0.3  # a column's value counts times its flights to this power
    dive_noise: tuple[float, float] = (0.8, 1.0)  # and times a draw from this range
    warm_start_margin: float = 0.04  # of a flight's cost: cheaper columns pass to the next master

    # The reference model. Sizes are in arcs: choices of a unit's next leg.
    tiny_arcs: int = 400  # it goes before the flows
    tiny_seconds: float = 2.0  # for so long
    tiny_time_share: float = 0.5  # and at most this share of a goal's time
    small_arcs: int = 6000  # it runs though the other methods know every rule
    needed_arcs: int = 60_000  # where no other method knows every rule, it is solved whole
    few_flights: int = 20  # with more, it is never tiny
    ferry_hardness: int = 4  # with ferries, a model is as hard as one so many times as large
    most_ferry_slots: int = 16
    ferry_slots_time_share: float = 0.3  # for a real plan, before more slots are added
    most_ferry_airports: int = 30
    most_span_choices: int = 5000  # unavailabilities x legs
    peeling_time_share: float = 0.3  # for making a plan keep a rule that the search does not know
    explaining_seconds: float = 10  # for shrinking a conflict
    explaining_slots: int = 3

    # The last pass.
    tidying_time_share: float = 0.6  # for annealing away ferries, deadheads and delay
    tidying_grace_seconds: float = 0.3  # it is skipped if writing its plan would overrun by more
    tidying_rounds: tuple[float, float] = (0.3, 5)  # of that, in first rounds: without delay, with
    filler_minutes: int = 600  # the delay that is as bad as a ferry or a deadhead
    longest_needless_loop: int = 8  # in ferries and deadheads

    # The genetic algorithm, where the request gives no settings.
    population: int = 100
    crossover: float = 0.8
    mutation: float = 0.25
    selection_pressure: float = 8  # the best is e to this power as likely to survive as the worst


class Odds(NamedTuple):
    """The chances, weights and limits that are compiled into the search. A change recompiles it."""

    # Where a move is made, and with whom.
    at_trouble: float = 0.6  # where a rule is broken
    on_the_crew: float = 0.8  # there, on the troubled crew and not its aircraft
    crewless_first: float = 0.7  # a leg without a crew is taken before an unflown one
    trim: float = 0.6  # the repair drops ferries and deadheads at a free end
    former_unit: float = 0.2  # the partner is that of the reference plan
    partners: tuple[float, float] = (0.5, 0.85)  # cumulative: seen at the airport; of the same sort
    # Exchanges.
    run_ends: tuple[float, float] = (0.7, 0.85)  # cumulative: at a meeting; anywhere; else last
    skip_unfit_end: float = 0.6
    meet_at_departure: float = 0.7  # and not at the arrival before
    no_meeting: tuple[float, float] = (0.02, 0.15)  # without ferries or deadheads, and with
    crews_follow: float = 0.3  # two aircraft trade, and so do their crews
    # Taking, dropping and shifting legs.
    first_follower: float = 0.7  # the next leg taken is the first that fits
    stop_taking: tuple[float, float] = (0.4, 0.05)  # with the route whole, and broken
    drop_a_loop: float = 0.7  # and not a few legs
    ferry_targets: tuple[float, float] = (0.3, 0.6)  # below: anywhere; above: to a check
    # Cumulative: as the reference plan has it; at once; just in time; after a pause; else nearby.
    shifts: tuple[float, ...] = (0.15, 0.2, 0.45, 0.6)
    keep_next: float = 0.7  # just in time for the next leg as it stands, not as late as it may be
    # Repairs.
    late_ferry: float = 0.3  # a new ferry goes just in time
    lone_ferry_at_start: float = 0.8  # one with no leg to follow goes with the first flights
    ride_a_flight: float = 0.7  # without looking for a ferry
    crew_stays: float = 0.75  # a new leg goes to the last crew of its aircraft
    trade_ends: float = 0.7  # two stranded crews trade the rest of their legs
    later_trouble: float = 0.4  # a unit's later violation becomes the place to work on
    # Weights, in violations.
    crewless_leg: float = 0.8
    over_a_cap: float = 0.2  # before its size counts
    # A limit in minutes: the least violation, the most that is added, and the minutes for half.
    over_a_limit: tuple[float, ...] = (0.5, 1.5, 180.0)
    minutes_overdue: int = 400  # this and the next two: the minutes that add one violation
    minutes_overflown: int = 150
    minutes_away: int = 1440
    leg_too_many: float = 0.7  # in a duty

    # Limits on effort.
    adapt_steps: int = 64  # between two changes of the penalties
    rides_tried: int = 24  # flights, for one deadhead
    most_retimings: int = 8  # of one leg after a move; more means that legs wait in a ring
    tries_for_a_leg: int = 10  # units, in the construction
    tries_for_a_trip: int = 30
    longest_trip: int = 8  # in legs


PARAMS, ODDS = Params(), Odds()
