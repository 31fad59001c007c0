"""Benchmarks of the hub kind. Only hub-us-34 has real demand."""

from airopt.problems.hub.generate import continent
from benchmarks.case import Case, public_case
from benchmarks.hub.baseline import paper_formulation
from benchmarks.hub.sweep import (
    GAP,
    PAPER_DELAY_LINES,
    paper_problem,
    sweep,
    weighted_request,
    within_gap,
)

US_LEAST_COST = 11_637_827_200
BOTH = [{"name": "airline_cost"}, {"name": "passenger_cost"}]


def scaled(factor: int) -> dict:
    """Demand is quadratic in airports, so these grow by the root: `factor` times the markets."""
    request = continent(round(34 * factor**0.5), 5)
    return {**request, "objective": {"mode": "weighted"}, "options": {"relative_gap": GAP}}


def us_front(gap):
    def request(seed, data):
        objective = {"mode": "pareto", "terms": BOTH, "max_points": 11}
        options = {"seed": seed, "time_limit_seconds": 19.5, "relative_gap": gap}
        return {**public_case("hub-us-34")(seed, data), "objective": objective, "options": options}

    return request


def large(objective):
    def request(seed, _):
        options = {"time_limit_seconds": 60, "relative_gap": GAP}
        return {**continent(150, 20, seed), "objective": objective, "options": options}

    return request


def paper_sum(seed, _):
    objective = {"mode": "weighted", "terms": BOTH}
    return {"problem": paper_problem(seed, PAPER_DELAY_LINES), "objective": objective}


def st_louis_in_time(result):
    close = abs(result.values[0] / US_LEAST_COST - 1) <= 1e-4
    return result.solution.plan.hub == "STL" and close and result.seconds <= 5


def front_in_time(result):
    return len(result.solution.front) == 11 and result.seconds <= 20


def whole_sweep_in_time(result):
    solutions, seconds = sweep(paper_problem(result.request["options"]["seed"]))
    return seconds < 30 and all(map(within_gap, solutions.values()))


def one_of_the_sweep(seed, _):
    request = weighted_request({**paper_problem(seed), "candidates": ["IKA"]}, 0.5)
    request["options"]["seed"] = seed
    return request


def large_in_time(result):
    compared = all(each.objectives for each in result.solution.kpis.candidates)
    return (
        within_gap(result.solution) and compared and result.seconds < 60 and result.peak_mb < 2048
    )


CASES = [
    Case(
        "hub-us-34",
        public_case("hub-us-34"),
        "STL within 0.01% in 5 s",
        st_louis_in_time,
        needs_data=True,
    ),
    Case(
        "hub-us-34, front",
        us_front(0),
        "11 points in 20 s",
        front_in_time,
        needs_data=True,
        seeds=1,
        slow=True,
    ),
    Case(
        "hub-us-34, front to 0.01%",
        us_front(1e-4),
        "11 points in 20 s",
        lambda result: front_in_time(result) and within_gap(result.solution),
        needs_data=True,
        seeds=1,
    ),
    Case(
        "one solve of the paper's sweep",
        one_of_the_sweep,
        "all 55 to 0.1% in 30 s",
        whole_sweep_in_time,
        seeds=1,
    ),
    Case("6 airports, generated", lambda seed, _: continent(6, 2, seed)),
    Case("150 airports, 20 candidates", large({}), "0.1% in 60 s and 2 GB", large_in_time, seeds=1),
    Case(
        "150 airports, 20 candidates, normalised",
        large({"mode": "weighted", "normalize": True}),
        "0.1% in 60 s and 2 GB",
        large_in_time,
        seeds=1,
    ),
    Case(
        "the paper's 34 airports",
        paper_sum,
        "100 times the paper's model",
        baseline_name="paper's model",
        baseline=paper_formulation,
    ),
]
