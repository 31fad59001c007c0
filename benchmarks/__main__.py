"""Prints one table: how good a plan each kind gives how soon, against its baseline."""

import argparse
import os
import sys
from pathlib import Path

from airopt.problems.catalog import KINDS
from benchmarks import table
from benchmarks.case import BASELINE_CAP_SECONDS, Case
from benchmarks.measure import cases_module, compare, measure


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("--data", type=Path, default=os.environ.get("AIROPT_DATA"), help="folder of public data")
    add("--only", action="append", help="only cases whose 'kind: name' holds this text")
    add("--seeds", type=int, default=3, help="runs of each case")
    add("--baseline-seeds", type=int, default=3, help="runs of each baseline")
    add("--no-baselines", dest="baseline_seeds", action="store_const", const=0)
    add("--cap", type=float, default=BASELINE_CAP_SECONDS, help="seconds for a baseline")
    add("--without", action="append", default=[], metavar="METHOD", help="switch a method off")
    add("--list", action="store_true", help="name the cases and run none")
    arguments = parser.parse_args()
    if arguments.data and not arguments.data.is_dir():
        parser.error(f"{arguments.data} is not a folder")
    if arguments.without:
        known = {"tidy"} | {
            m.name for kind in KINDS.values() for m in kind.module("solver").METHODS
        }
        if unknown := set(arguments.without) - known:
            parser.error(
                f"no method is called {min(unknown)}; there are {', '.join(sorted(known))}"
            )
    return arguments


def run_case(kind: str, case: Case, arguments: argparse.Namespace) -> str:
    requests = (case.request(seed, arguments.data or Path()) for seed in range(arguments.seeds))
    results = [measure(kind, request, arguments.without) for request in requests]
    compared = results[: arguments.baseline_seeds] if case.baseline else []
    ratios = [compare(kind, case, each, arguments.cap) for each in compared]
    return table.row(kind, case, results, ratios)


def main() -> None:
    arguments = parse_arguments()
    wanted = arguments.only or [""]
    if not arguments.list:
        print(table.header(table.COLUMNS))
    for kind in KINDS:
        if all(":" in text and not text.startswith(f"{kind}:") for text in wanted):
            continue
        for case in cases_module(kind).CASES:
            name = f"{kind}: {case.name}"
            if not any(text in name for text in wanted):
                continue
            if arguments.list:
                print(name)
            elif case.needs_data and not arguments.data:
                print(f"Skipped {name}: it needs --data.", file=sys.stderr)
            else:
                try:
                    print(run_case(kind, case, arguments), flush=True)
                except FileNotFoundError as error:
                    print(f"Skipped {name}: {error.filename} is absent.", file=sys.stderr)


if __name__ == "__main__":
    main()
