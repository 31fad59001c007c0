"""Real requests that end at once, or only at their time limit."""

from airopt.problems.gate.generate import gate_schedule


def trivial(flight="F1"):
    visit = {"id": flight, "arrival": "2027-03-01T08:00", "departure": "2027-03-01T09:00"}
    return {"problem": {"gates": [{"id": "A1"}], "flights": [visit]}}


def slow(seconds=600):
    """An evolutionary search with no last generation: it has a front at once, and never ends."""
    terms = [{"name": name} for name in ("congestion", "delay", "preference")]
    return {
        "problem": gate_schedule()["problem"],
        "objective": {"mode": "pareto", "terms": terms, "max_points": 50},
        "options": {"time_limit_seconds": seconds, "method": "nsga2"},
    }


def large(flights=15_000):
    """Megabytes of valid input."""
    request = trivial()
    visit = request["problem"]["flights"][0]
    request["problem"]["flights"] = [visit | {"id": f"F{number}"} for number in range(flights)]
    return request
