"""The tuned numbers. They change how fast a plan or a proof comes, and never what is true."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Params:
    # The portfolio. A share is of the time that a goal has left.
    helper_delay_seconds: float = 0.2  # most goals are settled before a second method could help
    quick_share: float = 0.2  # for each quick bound, and each repair of the span MIP's times
    greedy_share: float = 0.5  # for the greedy plan, which may take two tries
    span_share: float = 0.6  # for the span MIP, where CP-SAT may settle what it does not
    small_day_flights: int = 60  # up to here CP-SAT may do so even without aircraft
    tiny_day_flights: int = 20  # up to here it mostly settles a goal with aircraft at once
    tiny_day_seconds: float = 0.5  # and has so long before the other methods
    bisection_share: float = 0.4  # for each cap that is tried on the largest move or the imbalance
    explain_seconds: float = 10  # for shrinking a conflict
    crowding_share: float = 0.5  # before that, for finding an overfull stretch of the day
    wholesale_share: float = 0.1  # for trying a conflict without all parts of one sort

    # Bounds: the most work that each may take.
    assignment_choices: int = 50_000  # pairs of a departure and an aircraft
    assignment_seconds: float = 3
    matching_choices: int = 2_000_000  # such pairs, for the matching and for pools of aircraft
    energetic_steps: int = 20_000_000  # spans' starts x (slots + departures)
    cover_steps: int = 500_000  # windows visited to find the periods' capacities
    # One pass each way settles turnarounds alone; curfews can call for more, which only tighten.
    presolve_passes: int = 4

    # Local search. A sweep visits each flight once.
    repair_sweeps: int = 2  # on times that break a rule, where there are no aircraft
    short_sweeps: int = 50  # for a first plan, or from a start that is nearly valid
    long_sweeps: int = 2000  # where flights must be put in sequence
    tidy_sweeps: int = 20  # to bring a final plan's flights nearer to their requests
    tidy_share: float = 0.5  # of the time for tidying, for those; a descent has the rest
    opening_share: float = 0.3  # for the search that comes before the exact methods
    opening_seconds: float = 0.25  # its length, where the span MIP is likely to be quicker
    levelling_seconds: tuple[float, float] = (0.5, 0.01)  # otherwise: the least, and for a flight
    checking_share: float = 0.1  # of its time, for checking its plans
    repair_seconds_per_flight: float = 0.002  # to find aircraft for the span MIP's times
    pinned_share: float = 0.5  # of that, with the times held as they are
    slice_work: int = 500_000  # slots tried between looks at the clock: a few milliseconds
    flight_work: int = 5000  # and no more than this for each flight
    visit_work: int = 100  # a visit to a flight takes as long as so many slots
    scan_slots: int = 1500  # the most slots tried for one flight
    scan_near_request: float = 0.8  # the chance that those lie around its request
    tried_aircraft: int = 8  # the fewest aircraft tried for one flight
    trip_work: int = 20_000  # more are tried while aircraft x slots stays under this
    idle_move_chance: float = 0.3  # of moving a flight that breaks no rule, while others do
    most_penalty_factor: float = 1e5  # the factor on all penalties starts here
    least_penalty_factor: float = 1e-6
    penalty_rise: float = 1.2  # on that factor, after a sweep that ends with a broken rule
    penalty_fall: float = 0.4  # after one that ends valid and no better
    cap_penalty: float = 0.1  # for a unit over a cap: its first value, and its rise in a sweep
    flight_penalty: float = 0.5  # each of two flights that clash pays this at first
    period_rise: float = 2  # on a period's penalty in a sweep, for each flight in it
    period_memory: float = 0.9  # how much of a full period's penalty outlasts a sweep
    tie_break: float = 1e-3  # the most that chance adds to a cost
    minute_cost: float = 1e-6  # of a move from the request, where the goal does not count it
    busy_discount: float = 4  # k trips divide the cost of an aircraft by 1 + this x k

    # The span MIP.
    most_spans: int = 600_000
    presolved_columns_per_second: int = 2000  # a larger MIP skips presolve, which cannot be stopped
    spans_per_second: int = 100_000  # a larger model could not be solved in the time left
    spans_without_tails: int = 150_000  # up to here, far slots are merged only for displacement
    first_radius_minutes: int = 60  # slots further from a request start as one span on each side
    radius_growth: int = 3  # where a flight has gone beyond that
    fine_minutes: int = 10  # slots this near a clash become spans; a neighbourhood is as wide
    trip_columns: int = 15_000  # departures' spans are as short as this many columns allow
    shortest_trip_span_minutes: int = 5
    longest_trip_span_minutes: int = 30  # beyond it, aircraft form fewer and looser pools
    compared_periods: int = 200  # imbalance takes the square of this many columns
    interior_point_columns: int = 5000  # from here on, where times cost nothing
    stalled_gain: float = 0.25  # aircraft join once a round closes less of the gap than this
    core_share: float = 0.3  # for branching on the spans of least reduced cost alone

    # CP-SAT.
    least_cp_parts: int = 20_000  # a model of this size is tried however short the time
    most_cp_parts: int = 400_000  # variables and constraints
    cp_parts_per_second: int = 30_000  # a larger model could not be presolved in the time left


PARAMS = Params()
