"""Solves every published instance: python -m benchmarks.hub_network.findings DATA"""

import sys
from collections import defaultdict
from pathlib import Path

import airopt
from benchmarks.hub_network.published import optima, request_of


def main(data):
    families = defaultdict(list)
    for row in optima(data):
        request = request_of(row, data) | {"options": {"time_limit_seconds": 120}}
        solution = airopt.solve("hub-network", request)
        # The table rounds to two or three decimals.
        reached = abs(solution.objectives[0].value - float(row["objective"])) < 0.01
        families[row["file"], row["allocation"]].append((reached, solution))
    print("| Data | Allocation | Rows | Reached | Proved | Longest to reach, s | To prove, s |")
    print("|---|---|---|---|---|---|---|")
    for (file, allocation), runs in sorted(families.items()):
        reached, solutions = zip(*runs, strict=True)
        proved = sum(each.status == "optimal" for each in solutions)
        best = max(each.solver.best_plan_seconds for each in solutions)
        ended = max(each.solver.seconds for each in solutions)
        counts = f"{len(runs)} | {sum(reached)} | {proved}"
        print(f"| {file} | {allocation} | {counts} | {best:.2f} | {ended:.2f} |")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
