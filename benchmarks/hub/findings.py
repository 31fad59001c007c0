"""Do the paper's findings hold on generated demand? Run `python -m benchmarks.hub.findings`."""

import airopt
from airopt.problems.hub import HUB
from benchmarks.hub.sweep import (
    AIRLINE_WEIGHTS,
    PAPER_DELAY_LINES,
    paper_problem,
    sweep,
    weighted_request,
    within_gap,
)


def print_weights(problem):
    solutions = [airopt.solve(HUB, weighted_request(problem, each)) for each in AIRLINE_WEIGHTS]
    first = [each.value for each in solutions[0].objectives]
    print("| Airline weight | Hubs, best first | Airline | Passengers | Load factor | Aircraft |")
    print("|---|---|---|---|---|---|")
    for weight, solution in zip(AIRLINE_WEIGHTS, solutions, strict=True):
        hubs = " ".join(each.hub for each in solution.kpis.candidates)
        costs = (f"{o.value / a - 1:+.1%}" for o, a in zip(solution.objectives, first, strict=True))
        fleet = " + ".join(str(each.needed) for each in solution.plan.fleet)
        load_factor = solution.kpis.load_factor
        print(f"| {weight} | {hubs} | {' | '.join(costs)} | {load_factor:.2f} | {fleet} |")


def main():
    for title, lines in (
        ("A quarter of the headway", ()),
        ("The paper's lines", PAPER_DELAY_LINES),
    ):
        print(f"\n{title} as schedule delay; costs against those at weight 1\n")
        print_weights(paper_problem(delay_lines=lines))
    solutions, seconds = sweep(paper_problem())
    solved = sum(map(within_gap, solutions.values()))
    print(f"\nEach candidate by itself: {solved} of {len(solutions)} solved in {seconds:.1f} s")


if __name__ == "__main__":
    main()
