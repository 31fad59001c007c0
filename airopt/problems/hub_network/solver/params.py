"""Every tuned number of the hub network's solver. Work is counted in inner-loop steps."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Params:
    # Construction and the first bound
    construction_share: float = 0.5  # of the first goal's time, at most
    hub_growth: float = 1.5  # each try has this many times the hubs of the last
    growth_patience: int = 2  # tries without a better plan before it stops
    max_shortest_path_nodes: int = 400  # Floyd-Warshall takes 0.1 s here

    # Local search
    local_search_share: float = 0.15  # its time for each second of branch and cut
    opening_share: float = 0.1  # of a goal's time, at most, before the first cuts
    opening_seconds_per_node: float = 0.0005  # and no longer than this
    step_seconds: float = 0.01  # a shorter step doubles the kicks of the next
    max_step_work: float = 2e7  # a step then ends, so that the clock is read
    max_passes: int = 30  # over all nodes, in one descent
    temperatures: tuple[float, ...] = (0.002, 0.01, 0.005, 0.02)  # divided by the hubs
    restart_chance: float = 0.05  # that a step starts from the incumbent
    own_hub_chance: float = 0.3  # that a kick closes the hub of the node that it opens
    resize_chance: float = 0.25  # that a kick only opens a hub; the same that it only closes one
    second_kick_chance: float = 0.3  # that two kicks come before a descent
    max_swap_choices: int = 60  # hubs priced in place of a dropped one
    cap_penalty: float = 30  # 1% over a cap counts as this many percent of the score
    front_caps: int = 20  # caps on detour in one pass along a front
    front_seconds_per_node: float = 0.001  # under each of them

    # Branching
    kept_trees: int = 4  # of unsettled goals, to be resumed
    max_waiting_bytes: float = 300e6  # beyond this the search goes depth first
    stall_rounds: int = 3  # a branch is split after this many rounds of little progress
    young_rounds: int = 12  # until then twice as many, since with few cuts a bound may still leap
    little_progress: float = 0.1  # as a share of the gap, and of the options
    hub_priority: float = 10  # of a hub's own option over the busiest node's allocation
    branching_blend: tuple[float, float] = (0.9, 0.1)  # of the LP solution and the centre
    branching_tie_break: float = 1e-3  # among whole options, for those that are taken
    pruning_gap_share: float = 0.99  # of the gap allowed: a branch this near the best is pruned
    proof_gap_share: float = 0.001  # in its place, where a proof is asked
    max_combinations: float = 1e9  # single allocation: a branch with no more plans is enumerated,
    max_enumeration_steps: int = 100_000  # unless pruning leaves more steps than this
    max_enumeration_work: float = 1e7  # multiple allocation: hub sets x flows

    # The master LP and the Lagrangian bound
    max_columns: int = 1500  # options in the master LP, or
    columns_per_node: int = 10  # this many for each node, if that is more
    kept_centre_share: float = 0.01  # an option with more in the centre is always a column
    least_busyness: float = 0.02  # added to a node's traffic over the mean, so none is 0
    max_idle_rounds: int = 6  # a cut with a zero dual is then dropped
    cost_cap_dual: float = 1e3  # times the score: in a round that only tests the cap on cost
    subgradient_steps: int = 300  # in one round
    max_subgradient_work: float = 7e7  # steps x options
    first_step_size: float = 0.5  # halved whenever the bound stalls
    overshoot: float = 1.5  # times that: the multiple of Polyak's step that is taken
    deflection: float = 0.6  # the share of the last direction that a subgradient step keeps

    # Benders cuts
    centre_step: float = 0.5  # how far the stability centre moves toward each LP solution
    core_spread: float = 0.5  # the share of the first centre that lies off the incumbent
    core_sites: int = 6  # over which that share is spread, for each hub
    slice_work: float = 2e8  # between two readings of the clock
    max_cut_work: float = 3e9  # single allocation: beyond this, near nodes share their duals
    rough_rounds: int = 5  # over which the work for a cut rises to that
    max_support: int = 8  # hubs of one node in a transport problem
    prohibitive_ratio: float = 20  # a distance this many times the next shorter one is capped
    capped_ratio: float = 1.5  # at this many times that one
    origin_blocks: int = 25  # multiple allocation: cuts in each round, for each objective


PARAMS = Params()
