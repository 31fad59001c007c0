"""The gate solver's tuned numbers. A *usual move* is about what moving one flight changes."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Params:
    few_flights: int = 12  # up to here, only the exact methods and the annealer run

    # In Python, two threads only slow each other, and the simplex method settles most days at once.
    head_start_seconds: float = 0.1  # of each goal, before the methods that run in turns begin
    flights_for_a_head_start: int = 100  # for fewer, those cost too little to hold back
    head_start_share: float = 0.1  # of a goal's time, at most

    # Shares of the time left, for finding more flights than room, which proves that no plan exists
    shortage_share: float = 0.3  # while there is no plan
    evolution_shortage_share: float = 0.2  # before NSGA-II
    explaining_shortage_share: float = 0.5  # before a conflict is shrunk

    # First fit
    most_flights_in_python: int = 1_500  # for more, the compiled insertion goes first if it can
    gates_tried: int = 40  # for each flight, likeliest first
    first_fit_share: float = 0.5  # of a goal's time, at most

    # The search tree for few changes
    most_repairs: int = 8  # changes, and flights to place anew
    repair_tries: int = 4_000  # of a flight at a gate, for each goal

    # The integer program
    most_entries: int = 4_000_000  # beyond this the solvers need gigabytes
    entries_a_second: int = 400_000  # a larger program could not be built and used in the time
    fewer_starts: int = 5  # a program that is too large keeps every so-many-th start
    dense_cliques: int = 12  # entries for each stay, beyond which running totals are smaller
    plain_cliques: int = 300_000  # entries up to which totals are not used: they slow the simplex
    relaxations_kept: int = 12  # of earlier goals, for reduced-cost fixing
    simplex_shares: tuple[float, float] = (0.25, 0.6)  # of a goal's time: the least and the most
    rounding_share: float = 0.15  # of a goal's time, to search where the LP is fractional
    rounding_seconds: float = 2  # and no longer than this
    sat_entries_a_second: int = 100_000  # CP-SAT cannot be stopped while it loads a model
    overrun_seconds: float = 0.5  # added to the time left, so that a small program is always tried
    most_columns_to_branch: int = 60_000  # where the simplex method solved the relaxation
    columns_to_branch_unsolved: int = 5_000  # where it did not; doubled while plans stall
    seconds_between_branchings: float = 5  # for the heuristics, whose plans narrow the program
    seconds_to_branch_widely: float = 30  # the least time left for that doubling
    most_entries_for_cores: int = 40_000  # beyond this the core-guided search is slow to load
    core_seconds: float = 1.5  # of CP-SAT's deterministic time, which the load does not affect

    # Lagrangian relaxation
    subgradient_steps: int = 6_000
    entries_in_a_slice: int = 3_000_000  # between two looks at the clock
    step_lengths: tuple[float, float] = (0.1, 2e-5)  # first and last, as shares of a usual cost
    # A step follows the mean of earlier subgradients. With too few of them, the prices stall where
    # many must rise together; with too many for the length of the run, they swing.
    memory_share: float = 1 / 60  # of the steps that there is time for
    shortest_memory: int = 10  # steps
    neighbour_row_scale: float = 0.15  # an option is in many such rows, so their prices move less
    lagrangian_share: float = 0.3  # of a goal's time
    most_options_for_the_tree: int = 100_000
    contested_worth: float = 0.02  # in usual costs: the tree takes a gate worth less to be ample
    node_steps: int = 600  # at each node of the tree, from its parent's prices
    node_step_lengths: tuple[float, float] = (0.01, 1e-4)
    vain_branchings: int = 10  # the tree is given up after so many in a row that raise no bound

    # Simulated annealing. Temperatures, weights and penalties are in usual moves.
    hot: float = 0.25  # a first temperature that forgets the start
    warm: float = 0.06  # one that keeps most of it
    cold: float = 0.002  # the last temperature
    moves_for_each_flight: int = 30  # in the first run; each further run doubles it, 8 times
    slice_seconds: float = 0.004  # between two looks at the clock
    mending_seconds: float = 0.1  # at most, for the cold run that mends a nearly valid plan
    tie_break: float = 0.08  # the weight of each later objective, relative to the one before
    over_cap: float = 0.3  # for being over a cap at all
    over_cap_each: tuple[float, float] = (3, 4)  # for each usual move over; for each whole flight
    broken_rule: float = 6  # for each required flight left out, or astray from a group or balance
    longest_chain: int = 5  # of flights that displace each other in one move
    largest_rebuild: int = 7  # flights that one move removes and inserts again
    rebuild_share: float = 0.2  # of the moves
    tries_to_displace: int = 8  # random gates, for each link of a chain
    displace_later_chance: float = 0.3  # that such a try also draws a delay
    many_rivals_chance: float = 0.3  # that a chain's first link may displace more than two flights
    wait_chance: float = 0.25  # that an insertion starts from a random delay, where waiting may pay
    gates_scanned: tuple[int, int] = (160, 24)  # the most in one insertion: in all, and free
    skip_a_counter: float = 0.03  # the chance to pass over the nearest free one
    most_stretches: int = 12  # of the day, for crossing one plan with another

    # The last pass
    tries_for_a_stay: int = 3  # of the best other places, which some further rule may refuse
    spreading_passes: int = 3  # over the stays, tightest first
    few_moved: float = 0.2  # no pass follows one that moved at most this share of them
    wide_gap_minutes: int = 45  # beyond the buffer; a stay with so much room is left alone
    usual_delay_minutes: float = 25  # a gap so much wider is e times less likely to close
    least_gain: float = 0.01  # in gaps likely to close, for which a stay is moved
    removing_share: float = 0.4  # of the time left, for removing what is needless
    spreading_share: float = 0.7  # and then for spreading the stays

    # Fronts
    front_size: int = 2000  # plans that each thread keeps
    front_cells: int = 4_000_000  # fewer are kept if they would hold more numbers than this
    full_front: float = 0.8  # with this share of the room taken, a third of the plans are dropped
    front_seconds: float = 1.5  # between two offers of them
    offers_at_once: int = 100  # each must be checked
    learning_share: float = 0.3  # of those seconds, at most, for taking in others' plans
    front_moves: int = 80  # for each flight, in one annealing run
    widest_mix: float = 100  # the greatest ratio between two terms' weights in a run
    end_share: float = 0.3  # of the runs, in which one term's weight is that much greater again
    splices_foreseen: int = 6000  # random ones after each run, of which the promising are tried
    splices: int = 80  # the most that are tried
    moves_after_a_splice: int = 10  # to mend the seams
    gate_swaps: int = 16  # after each run, in the best plan for one term

    # Belief propagation. Colder is more exact, until the messages no longer converge.
    unguided: tuple[float, float] = (0.022, 0.042)  # temperatures with no relaxation
    priced: tuple[float, float] = (0.0065, 0.011)  # starting from its duals
    kept_penalties: tuple[float, float] = (0.15, 0.35)  # options with a higher reduced cost go
    cap_margins: tuple[float, float] = (0.05, 1)  # over the dual for leaving a flight out
    contested_dual: float = 0.005  # a gate with no higher dual is one that nobody competes for
    uncontested_kept: int = 6  # such gates, for each flight
    precedence: float = 4  # usual moves of a later objective that one of an earlier is worth
    precedence_spread: tuple[float, float] = (0.6, 1.5)  # a factor on it, drawn for each capped one
    later_weight: float = 0.01  # of the next objective, where it only breaks ties
    gates_of_a_pool: int = 12  # a different few stand in for a large pool, for each flight
    noise: float = 0.05  # in the first weights, to break ties
    sweeps: int = 6  # between two reinforcements
    reinforcement: float = 24  # over the number of rounds: the strength that it grows to
    rounds: tuple[int, int] = (150, 500)  # many short runs do better than a few long ones
    rounds_in_a_call: int = 10  # between two looks at the clock; unlikely stays are then dropped
    decided_belief: float = 0.9  # a choice that is so likely counts as made
    fresh_belief_runs: int = 4  # before any starts from the best plan
    flights_in_a_part: tuple[int, int] = (300, 2000)  # reassigned while the rest stands
    leanings: tuple[float, float] = (0.003, 0.07)  # to the best plan; more only brings it back
    vain_belief_runs: int = 12  # it gives up on a goal after so many, unless one has paid

    # NSGA-II, apart from the paper's settings
    first_delayed_share: float = 0.2  # of the flights of a random plan
    offering_grace_seconds: float = 0.3  # beyond the limit, to have the last population checked


PARAMS = Params()
