"""Small hand-made days. Times are written in minutes after midnight."""

from datetime import datetime, timedelta

from airopt.documents.validation import parse_request
from airopt.problems.recovery import RECOVERY
from airopt.problems.recovery.solver import METHODS
from airopt.solving.runner import run_request

_TIMES = {"now", "departure", "arrival", "start", "end", "available_from", "reported_at"}
_TIMES |= {"actual_departure", "actual_arrival"}


def dated(value, name=""):
    if isinstance(value, dict):
        return {key: dated(inner, key) for key, inner in value.items()}
    if isinstance(value, list):
        return [dated(each) for each in value]
    if name in _TIMES and isinstance(value, int):
        return (datetime(2027, 3, 1) + timedelta(minutes=value)).isoformat()
    return value


def flight(id_, route, departure, aircraft="T1", minutes=60, **more):
    ends = {"origin": route[0], "destination": route[1]}
    times = {"departure": departure, "arrival": departure + minutes}
    return {"id": id_, **ends, **times, "aircraft": aircraft, "passengers": 100, **more}


def shuttle(**changes):
    """T1 flies A-B-A from 10:00, and T2 flies A-C-A from 12:00."""
    rules = {"delay_step_minutes": 10, "passenger_delay_cost": 1, "passenger_cancel_cost": 300}
    return {
        "now": 540,
        "flights": [
            flight("F1", "AB", 600),
            flight("F2", "BA", 700),
            flight("G1", "AC", 720, "T2"),
            flight("G2", "CA", 820, "T2"),
        ],
        "fleets": [{"id": "Jet", "turn_minutes": 30, "seats": 120}, {"id": "Prop", "seats": 70}],
        "aircraft": [{"id": "T1", "fleet": "Jet"}, {"id": "T2", "fleet": "Jet"}],
        **changes,
        "rules": rules | changes.get("rules", {}),
    }


def solve(problem, only=(), **request):
    options = {"time_limit_seconds": 120} | request.pop("options", {})
    parsed = parse_request(RECOVERY, dated({"problem": problem, "options": options, **request}))
    without = [each.name for each in METHODS if only and each.name not in only]
    return run_request(RECOVERY, parsed, without=without)
