"""Hall's condition, by maximum flow: departures that outnumber what their aircraft can fly."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from airopt.problems.flight_timing.solver.instance import Fleet
from airopt.solving.arrays import Ints


def stranded(fleet: Fleet, most_trips: Ints) -> tuple[Ints, Ints]:
    """Such departures and all the aircraft that they allow; empty if there are none.

    They are all that alternating paths reach from a departure that a largest matching leaves out.
    """
    flights, aircraft = fleet.away.size, most_trips.size
    source, sink = flights + aircraft, flights + aircraft + 1
    departures, nodes = np.flatnonzero(fleet.away), flights + np.arange(aircraft)
    choosers = np.repeat(np.arange(flights), np.diff(fleet.choices.starts))
    tails = np.concatenate([np.full(departures.size, source), choosers, nodes])
    heads = np.concatenate([departures, flights + fleet.choices.items, np.full(aircraft, sink)])
    room = np.concatenate([np.full(departures.size, 1), np.full(choosers.size, 2), most_trips])
    graph = sparse.csr_array((room.astype(np.int32), (tails, heads)), shape=(sink + 1, sink + 1))
    spare = (graph - csgraph.maximum_flow(graph, source, sink).flow) > 0
    left_out = spare[[source]].nonzero()[1]
    if not left_out.size:
        return departures[:0], departures[:0]
    inner = spare[:source, :source]
    reached = np.sort(csgraph.breadth_first_order(inner, left_out[0], return_predecessors=False))
    return reached[reached < flights], reached[reached >= flights] - flights
