"""Whether the two papers' findings hold on generated days: `python -m benchmarks.gate.findings`."""

from statistics import median

import airopt
from airopt.problems.gate import GATE
from airopt.problems.gate.generate import gate_schedule, gates_and_counters

SEEDS = (0, 1, 2)
CHANGES = {
    "6 gates": {"gates": 6},
    "12 counters": {"counters": 12},
    "6 gates and 12 counters": {"gates": 6, "counters": 12},
    "counters for 1,000": {"capacity": 1000},
}
FRONT_SECONDS = 5


def more_resources():
    usual = [airopt.solve(GATE, gates_and_counters(seed)) for seed in SEEDS]
    for name, change in CHANGES.items():
        solutions = [airopt.solve(GATE, gates_and_counters(seed, **change)) for seed in SEEDS]
        pairs = zip(solutions, usual, strict=True)
        shifts = ", ".join(f"{a.weighted.value / b.weighted.value - 1:+.1%}" for a, b in pairs)
        proved = all(each.status == "optimal" for each in solutions + usual)
        print(f"{name}: the sum changes by {shifts}; {'all' if proved else 'not all'} proved")
    for numbers in ("18", "27", "3456"):
        shares = []
        for solution in usual:
            use = solution.kpis.counter_use
            own = sum(each.flights for each in use if each.counter[-1] in numbers)
            shares.append(own / sum(each.flights for each in use))
        print(f"counters {', '.join(numbers)}: {median(shares):.0%} of all use")


def price_of_congestion():
    for seed in SEEDS:
        request = gate_schedule(seed)
        request["options"]["time_limit_seconds"] = FRONT_SECONDS
        front = [[o.value for o in p.objectives] for p in airopt.solve(GATE, request).front]
        request["objective"] = {"terms": [{"name": "delay"}, {"name": "preference"}]}
        ignoring = airopt.solve(GATE, request)
        counted = airopt.check(GATE, request["problem"], ignoring.plan).objectives
        before = {each.name: each.value for each in counted}
        for name, (congestion, _, preference) in (("rank 1", front[0]), ("calmest", min(front))):
            print(
                f"seed {seed}, {name}: congestion {congestion / before['congestion'] - 1:+.0%}, "
                f"preference {preference / before['preference'] - 1:+.1%}"
            )


if __name__ == "__main__":
    more_resources()
    price_of_congestion()
