"""How near the paper's genetic algorithm comes to the optimum, at the paper's own settings.

Run as `python -m benchmarks.crew.findings`. The instances are generated at the paper's sizes.
"""

import airopt
from airopt.problems.crew import CREW
from airopt.problems.crew.generate import PAPER_SIZES, paper

GENETIC = {"method": "genetic", "evolution": {"generations": 150}, "time_limit_seconds": 300}


def main():
    print(
        "| Flights | `genetic` | `auto` | Bound | `genetic` above `auto` |\n|---|---|---|---|---|"
    )
    for number in (2, 3, 5):
        genetic, auto = (
            airopt.solve(CREW, {**paper(number), "options": options}).objectives[0]
            for options in (GENETIC, {"time_limit_seconds": 30, "relative_gap": 0.005})
        )
        costs = " | ".join(f"{each:,.0f}" for each in (genetic.value, auto.value, auto.bound))
        print(f"| {PAPER_SIZES[number - 1][1]} | {costs} | {genetic.value / auto.value - 1:.0%} |")


if __name__ == "__main__":
    main()
