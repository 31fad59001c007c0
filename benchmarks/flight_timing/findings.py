"""Do the paper's twelve optima hold on generated days, and is every New York day proved?

python -m benchmarks.flight_timing.findings [--seeds N] [--data FOLDER]
"""

import argparse
from pathlib import Path

import airopt
from airopt.problems.flight_timing.generate import PAPER_OPTIMA, hub_day
from benchmarks.flight_timing import new_york
from benchmarks.flight_timing.cases import THREE_TIMES_LARGEST


def report(label, requests):
    solutions = [airopt.solve("flight-timing", request) for request in requests]
    values = dict.fromkeys(each.value for s in solutions for each in s.objectives)
    proved = sum(each.status == "optimal" for each in solutions)
    slowest = max(each.solver.seconds for each in solutions)
    print(f"{label}: {[*values]}; {proved} of {len(solutions)} proved; slowest {slowest:.2f} s")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--data", type=Path, help="the folder of public data")
    arguments = parser.parse_args()
    for size in [*PAPER_OPTIMA, THREE_TIMES_LARGEST]:
        days = (hub_day(size, s) | {"options": {"seed": s}} for s in range(arguments.seeds))
        report(f"{size.flights} flights (paper: {PAPER_OPTIMA.get(size, 'none')})", days)
    if arguments.data:
        departures = new_york.read_departures(arguments.data)
        for airport in new_york.AIRPORTS:
            days = (new_york.request(departures, airport, [day]) for day in new_york.WEEK)
            report(f"{airport}, each day", days)
            report(f"{airport}, the week", [new_york.request(departures, airport, new_york.WEEK)])


if __name__ == "__main__":
    main()
