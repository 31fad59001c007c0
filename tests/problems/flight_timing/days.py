"""Short ways to write small problems and plans."""

from datetime import datetime, timedelta

from airopt.documents.validation import parse_request
from airopt.problems.flight_timing import FLIGHT_TIMING
from airopt.problems.flight_timing.solver import METHODS
from airopt.solving.runner import load_solver, run_request


def at(hour, minute=0):
    return (datetime(2027, 3, 1) + timedelta(hours=hour, minutes=minute)).isoformat()


def day(flights, **tables):
    """Flights are named F1, F2, ... unless they name themselves."""
    named = [{"id": f"F{number}", **flight} for number, flight in enumerate(flights, start=1)]
    return {"horizon": {"start": at(0), "end": at(24)}, "flights": named, **tables}


def plan(*rows):
    """Each row is a time, or a whole row; they belong to F1, F2, ..."""
    rows = [row if isinstance(row, dict) else {"time": row} for row in rows]
    return {"flights": [{"flight": f"F{n}", **row} for n, row in enumerate(rows, start=1)]}


def solve(problem, *terms, only=None, **request):
    """`only` leaves the goals to these methods, so that a quicker one cannot hide their faults."""
    load_solver(FLIGHT_TIMING)
    without = {each.name for each in METHODS if only and each.name not in only}
    objective = {"terms": [{"name": name} for name in terms]}
    request = {"objective": objective, "options": {"time_limit_seconds": 200}, **request}
    parsed = parse_request(FLIGHT_TIMING, {"problem": problem, **request})
    return run_request(FLIGHT_TIMING, parsed, without=without)


def proved_values(problem, *terms, **request):
    solution = solve(problem, *terms, **request)
    assert solution.status == "optimal"
    return [each.value for each in solution.objectives]
