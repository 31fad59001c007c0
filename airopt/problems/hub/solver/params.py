"""The tuned numbers of the hub solver. No bound depends on them for its truth."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Params:
    # The LP relaxation. Chords lie at these shares above and below a link's expected flights.
    model_size: float = 1e6  # each cost is counted in units that make it about this large
    first_chords: tuple[float, ...] = (-0.5, -0.2, 0, 0.25, 1)
    least_entry: float = 2e-8  # of a row's largest; a wider row would cost the MIP its bound
    precision: float = 0.05  # how far the LP may understate the delay, as a share of the gap
    most_cut_rounds: int = 5  # of seat cuts, for one LP
    least_cut_flights: float = 1e-4  # a seat cut must be violated by this many flights
    links_at_once: int = 100  # searched for those between two looks at the clock
    cached_inequalities: int = 60  # from earlier LPs of a hub, to prune it without a solve

    # Branching on purchases, for one hub and one goal. The MIP takes over what is left.
    most_nodes: int = 200
    most_roundings: int = 5
    hurry: float = 6  # round at once if the time left is under this many times that spent
    pruning_gap_share: float = 0.95  # of the gap allowed: a node this near the best is pruned

    # Rounding, and its local search.
    tie_break: float = 1e-5  # the weight of the next objective, among plans of one cost
    cap_boosts: tuple[float, ...] = (1.3, 3, 20, 500)  # times the dual of a cap that was missed
    most_spared_hours: float = 0.5  # of a scarce type, held back from one try
    most_steps: int = 1600  # changes that are tried on one link
    usual_sweeps: int = 2  # over all links
    most_sweeps: int = 12  # while a link breaks a rule
    most_exchanges: int = 60  # at each penalty
    penalties: tuple[float, ...] = (1e-3, 1e-2, 0.1, 1, 10, 1e3, 1e6)  # on top of a limit's dual
    shortlist: int = 160  # one-link moves from which two-link moves are drawn
    shortlist_by_price: int = 100  # of those, chosen by duals and not by penalties

    # The MIP on whole flights.
    fine_chords: tuple[float, float, int] = (0.001, 0.2, 12)  # nearest, farthest, how many a side
    most_chords: int = 30  # over the range of one link
    narrow_range: int = 4  # a count within so much of its limit is not tightened by an LP
    mip_gap_share: float = 0.6  # of the gap allowed: less than for pruning, so the node closes
    links_for_two_cores: int = 8  # a single node with so many links is split in two
    front_gap: float = 1e-4  # a point of a front is brought closer only if it is listed
    what_if_share: float = 0.1  # of the time limit, for the MIPs of all single candidates
    what_if_sum_share: float = 0.7  # for the weighted sum, if unweighted objectives follow


PARAMS = Params()
