"""Every tuned number of the crew-pairing solver."""

from dataclasses import dataclass

UNLIMITED = 10**9


@dataclass(frozen=True)
class Effort:
    """How much of the network one pricing pass looks at."""

    labels: int  # kept for each pair of a duty's first and last leg
    nodes: int  # searched from each first leg
    rides: int = UNLIMITED  # in a duty
    connections: int = UNLIMITED  # tried after a leg, the earliest first
    rests: int = UNLIMITED  # tried after a duty, likewise
    duty_minutes: int = UNLIMITED  # beyond which a duty takes no further leg
    reach_minutes: int = UNLIMITED  # how far a ride may be from any flight that needs a crew
    # Keep every legal pairing and perhaps others, so that the least reduced cost is a bound.
    relaxed: bool = False


@dataclass(frozen=True)
class Params:
    hasty: Effort = Effort(4, 30, 2, 24, 100, 1080, 1440)  # for the greedy plan
    narrow: Effort = Effort(4, 100, 2, 24, 100, 1080, 1440)  # most rounds
    wide: Effort = Effort(12, 400, 4, 60, 400, 1500, 4320)  # now and then, and near the end
    full: Effort = Effort(12, 3000)  # for flights that nothing else covers
    exact: Effort = Effort(256, 50_000, relaxed=True)  # for bounds

    most_duties: int = 4_000_000  # listed in one pass, at about 60 bytes each
    least_duties: int = 32  # of those, from one first flight, however many flights there are
    most_labels: int = 200_000  # from one first flight
    time_layers: int = 16  # of the completion bounds, where time limits a pairing before duties do
    spread: int = 6  # new columns of one base that may operate the same flight, in one round

    # The clock is read between calls of a kernel, each of which takes milliseconds.
    work_per_call: int = 3_000_000
    flights_per_call: int = 2000
    nodes_per_call: int = 200_000

    # The first plan pays so many times a usual duty's cost for a flight, pass after pass.
    greedy_prices: tuple[float, ...] = (0.3, 0.5, 0.8, 1.5, 3, 10, 100)
    greedy_gain: float = 0.15  # a price stays while a pass covers this share of the open flights
    greedy_share: float = 0.8  # of the time, at most
    any_price_share: float = 0.3  # of what is left of that, for flights that are still open
    impossible_share: float = 0.3  # and then for proving that no pairing operates them

    # In units of a flight's mean cost: the price of leaving it uncovered, at first and at most.
    first_penalty: float = 0.4
    last_penalty: float = 40
    penalty_growth: float = 1.1  # in each round
    late_penalty_growth: float = 2  # once no more is uncovered than
    late_share: float = 0.01  # this share of the flights
    covering_unit: float = 0.3  # stands for that mean cost where only uncovered flights count
    columns_per_flight: float = 6  # kept in the master
    iterations: int = 200  # of the master, in each round
    restart_iterations: int = 100
    primal_weight: float = 0.2  # the duals' step against the columns', in those units
    idle_step: float = 0.3  # of a column at 0, where one at 1 takes a whole step

    root_share: float = 0.6  # of the time, at most, before the first dive
    covering_share: float = 0.15  # in its place, for a bound on uncovered flights alone
    stall_rounds: int = 6  # the relaxation has converged when so many rounds gain less than
    stall_gain: float = 1e-3  # this share of its value
    wide_every: int = 5  # rounds
    repair_passes: int = 25  # of exact pricing, to make duals feasible
    bound_slack: float = 0.01  # tighten the bound while this share of the gap may be its own fault
    fruitless_turns: int = 8  # the bound has then stopped rising
    tighten_share: float = 0.2  # of the time left, at most, for the rounds before a new bound
    bound_share: float = 0.5  # of the time that dives have, for doing so

    dive_share: float = 0.5  # of the time left, at most, for a dive through the whole problem
    rounding_share: float = 0.1  # of a dive's time, at least, is kept for rounding what is open
    rounding_greed: float = 0.5  # or this share of the time that the greedy plan took, if more
    dive_pace: float = 0.06  # the least share of the fractional connections fixed in one step
    whole_flow: float = 0.98  # a connection with this flow needs no fixing
    least_value: float = 0.05  # a dive ends once no pairing has this value
    rounded_value: float = 0.01  # those above this are then taken, where they fit
    whole_value: float = 0.9  # a column at this value is fixed
    dive_hurry: float = 2  # short of time, a step fixes this share over the number of steps left
    dive_noise: float = 0.1  # added to the flow of a connection, so that no two dives are alike
    window_flights: int = 200  # freed in the first neighbourhood
    window_entering: float = 0.01  # new columns for each of its flights: with fewer, rounds end
    window_rounds: int = 8  # of column generation, before a neighbourhood's dive
    whole_dives: int = 2  # before the neighbourhoods begin
    repairs: int = 12  # neighbourhoods round what such a dive leaves uncovered, at most
    window_share: float = 0.4  # of the time left, at most, for one neighbourhood
    to_cover_share: float = 0.3  # of the neighbourhoods lie round an uncovered flight, if any
    one_base_share: float = 0.3  # of the neighbourhoods favour the pairings of one base
    other_base_distance: float = 4  # the others' pairings then count as so many times as far
    cutoff_units: float = 2  # a dive is given up so many mean costs of a flight above the incumbent
    window_growth: float = 1.1  # after a neighbourhood that gave nothing
    widest_window: float = 1.5  # times all flights: it then starts small again
    window_blur: tuple[float, float] = (0.8, 1.2)  # on each pairing's distance from the centre

    reference_flights: int = 40  # up to here the reference model joins in, for a proof
    sparse_flights: int = 500  # and up to here, if there are no more walks from a base than
    reference_walks: int = 100_000
    few_walks: int = 5_000  # with no more, it is the quickest method
    # Each is a share of the time left, and the most seconds.
    head_start: tuple[float, float] = (0.3, 1)  # for a first bound and dive, before that model
    quiet: tuple[float, float] = (0.4, 1.5)  # in which it then works alone
    checks_reserved: float = 1.5  # the dives end in time for so many checks of a plan
    checking_share: float = 0.05  # of the time, at most, for checking plans that will be bettered


PARAMS = Params()
