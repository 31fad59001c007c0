"""The tuned numbers of the crew solver. None of them bears on whether a bound is true."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Params:
    # Annealing.
    first_steps_a_flight: int = 100  # the length of the first round
    round_growth: float = 2.5  # each round is so many times as long as the last
    draft_rounds: int = 25  # a round on another method's routes, in first rounds
    reheats: tuple[float, ...] = (1.0, 0.3)  # shares of the full heat that rounds take in turn
    slices_a_round: int = 40  # the fewest changes of temperature
    slice_seconds: float = 0.02  # between two looks at the clock
    aircraft_share: float = 0.3  # of the moves, where there are crews too
    untimed_aircraft_share: float = 0.5  # the same for flights without times
    focus: float = 0.6  # the share of moves that are made where a rule is broken
    penalty_swings: int = 15  # a penalty may grow by so many powers of e in a round
    tolerated_violation: float = 2  # early in a round, so much raises no penalty
    crewless_violation: float = 0.8  # for a leg without a crew
    delay_minutes: int = 5  # so much delay weighs as much as the last temperature
    writing_seconds_a_flight: float = 1e-4  # to write and check a plan; the search leaves time
    ferry_slack_minutes: int = 240  # how far a move expects a ferry to shift
    # A covering round seeks only to fly more flights.
    covering_temperatures: tuple[float, float] = (0.28, 0.1)  # first and last, in violations
    pin_penalty: float = 3  # for a pinned flight that is left out, in violations
    closing_progress: float = 0.55  # from here on, a violation costs more than its flights
    # By progress: what a covered flight is worth, in violations.
    flight_worth: tuple[tuple[float, float], ...] = ((0, 2), (0.55, 1.2), (0.7, 0.6), (1, 0.25))
    covering_time_share: float = 0.95  # the rest is for making its plan legal
    # The construction.
    construction_time_share: float = 0.5
    enough_by_trips: float = 0.85  # a share of the flights: with fewer, leg by leg is tried too
    # How much longer a trip waits for a flight that goes home. Each is tried.
    detour_minutes: tuple[int, ...] = (60, 0, 180, 2000)
    retrying_seconds: float = 0.3  # after this, no further one is tried
    most_careful_drops: int = 2000  # loops that are chosen with care, to make a draft legal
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
    redraft_margin: float = 0.005  # routes within this of the best so far are worth staffing

    # Column generation.
    columns_a_round: int = 100  # and a tenth of the rows
    pricing_tolerance: float = 2e-7  # of a typical flight's cost; just above the LP solver's own
    most_pricing_steps: int = 600  # the minutes between checks are rounded down to so many steps
    most_string_arcs: int = 200_000  # beyond this, arcs are columns by themselves
    least_cut_violation: float = 0.02
    slack_raises: int = 4  # before the rows are tested for feasibility
    first_branching_columns: int = 1200
    most_branching_columns: int = 30_000
    most_flights_to_branch: int = 70  # without a dive first
    routing_gap: float = 1e-3  # at which a search for routes alone stops
    least_joint_reach: float = 0.03  # of the gap: less is not worth branching on both sides
    dive_loss: float = 2e-4  # a dive prices again only after a step that loses this share
    dive_rounds: int = 2  # of that pricing
    dive_fixing_level: float = 0.8  # a column at this value is fixed at 1
    dive_free_flights: int = 50  # left for branching
    dive_columns: int = 1500  # in that branching

    # The reference model. Sizes are in arcs: choices of a unit's next leg.
    tiny_arcs: int = 400  # it goes before the flows
    tiny_seconds: float = 2.0  # for so long
    small_arcs: int = 6000  # it runs though the other methods know every rule
    needed_arcs: int = 60_000  # where no other method knows every rule, it is solved whole
    few_flights: int = 20  # with more, it is never tiny
    ferry_hardness: int = 4  # with ferries, a model is as hard as one so many times as large
    most_ferry_slots: int = 16
    most_ferry_airports: int = 30
    most_span_choices: int = 5000  # unavailabilities x legs
    peeling_time_share: float = 0.3  # for making a plan keep a rule that the search does not know
    explaining_seconds: float = 10  # for shrinking a conflict
    explaining_slots: int = 3

    # The last pass.
    tidying_time_share: float = 0.6  # for annealing away ferries, deadheads and delay
    tidying_rounds: int = 5  # the length of that where there is delay, in first rounds
    filler_minutes: int = 600  # the delay that is as bad as a ferry or a deadhead
    longest_needless_loop: int = 8  # in ferries and deadheads

    # The genetic algorithm, where the request gives no settings.
    population: int = 100
    crossover: float = 0.8
    mutation: float = 0.25
    selection_pressure: float = 8  # the best is e to this power as likely to survive as the worst


PARAMS = Params()
