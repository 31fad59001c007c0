"""Errors and warnings that field types cannot give, and what follows from a problem's tables."""

from airopt.problems.gate.schema import GateProblem
from airopt.problems.gate.validation.doubts import has_scores, warnings
from airopt.problems.gate.validation.errors import faults, request_faults
from airopt.problems.gate.validation.fit import Fit
from airopt.problems.gate.validation.segments import Segments

__all__ = ["default_terms", "faults", "model_size", "request_faults", "warnings"]


def default_terms(problem: GateProblem) -> list[str]:
    segments = Segments(problem)
    # Where every flight has passengers both ways, `remote_passengers` already keeps them off buses.
    empty = any(not s.arriving or not s.departing for s in map(segments.whole, problem.flights))
    further = {
        "remote_flights": empty and any(gate.remote for gate in problem.gates),
        "tows": any(map(segments.is_towable, problem.flights)),
        "lane_conflicts": any(lane.soft for lane in problem.lanes),
        "preference": has_scores(problem),
    }
    return ["unassigned", "delay", "remote_passengers", *(n for n, used in further.items() if used)]


def model_size(problem: GateProblem) -> int:
    """Each segment's gates and counters times its delays, and the tables that flights index."""
    fit, flights = Fit(problem), problem.flights
    size = sum(
        (fit.gates_for(segment).bit_count() + len(problem.counters))
        * len(problem.delays_of(flight))
        for flight in flights
        for segment in fit.segments.of(flight)
    )
    terminals = len(fit.by_terminal)
    size += len({each.category for each in problem.transfers}) * terminals**2
    size += len({flight.terminal_group for flight in flights}) * terminals
    size += len(flights) * (
        len(problem.restrictions) + len(problem.preferences) + len(problem.lanes)
    )
    if balance := problem.rules.terminal_balance:
        size += terminals * sum(1 + f.max_delay_minutes // balance.period_minutes for f in flights)
    return size
