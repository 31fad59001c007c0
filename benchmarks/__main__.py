"""Prints one table: how good a plan each kind gives how soon, against its rivals."""

import argparse
import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from airopt.problems.catalog import KINDS
from benchmarks import manual, table
from benchmarks.case import BASELINE_CAP_SECONDS, Case
from benchmarks.measure import cases_module, compare, measure


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("--data", type=Path, default=os.environ.get("AIROPT_DATA"), help="folder of public data")
    add("--slow", action="store_true", help="the slow cases, in place of the others")
    add("--only", action="append", help="any case whose 'kind: name' holds this text")
    add("--seeds", type=int, help="runs of each case, in place of its own number")
    add("--baseline-seeds", type=int, help="runs of each baseline, in place of its own number")
    add("--no-baselines", dest="baseline_seeds", action="store_const", const=0)
    add("--no-rival", dest="rival", action="store_false", help="skip the reference model")
    add("--cap", type=float, default=BASELINE_CAP_SECONDS, help="seconds for a baseline")
    add("--without", action="append", default=[], metavar="METHOD", help="switch a method off")
    add("--list", action="store_true", help="name the cases and run none")
    add("--write", action="store_true", help=f"put the table into docs/{manual.PAGE.name}")
    arguments = parser.parse_args()
    if arguments.data and not arguments.data.is_dir():
        parser.error(f"{arguments.data} is not a folder")
    if arguments.seeds is not None and arguments.seeds < 1:
        parser.error("--seeds must be 1 or more")
    if arguments.write and any(
        value != parser.get_default(name)
        for name, value in vars(arguments).items()
        if name not in ("data", "slow", "write")
    ):
        parser.error("--write takes a whole run, so only --data and --slow may go with it")
    if arguments.without:
        known = {"tidy"} | {
            m.name for kind in KINDS.values() for m in kind.module("solver").METHODS
        }
        if unknown := set(arguments.without) - known:
            parser.error(
                f"no method is called {min(unknown)}; there are {', '.join(sorted(known))}"
            )
    return arguments


def chosen(arguments: argparse.Namespace) -> Iterator[tuple[str, Case]]:
    wanted = arguments.only
    for kind in KINDS:
        if wanted and all(":" in text and not text.startswith(f"{kind}:") for text in wanted):
            continue  # and its cases need not be imported
        for case in cases_module(kind).CASES:
            named = any(text in f"{kind}: {case.name}" for text in wanted or ())
            if named or (not wanted and case.slow == arguments.slow):
                yield kind, case


def run_case(kind: str, case: Case, arguments: argparse.Namespace) -> str:
    seeds = range(arguments.seeds or case.seeds)
    requests = [case.request(seed, arguments.data or Path()) for seed in seeds]
    rivalled = arguments.rival and not arguments.without
    results, contest = measure(kind, requests, arguments.without, rivalled)
    count = case.baseline_seeds if arguments.baseline_seeds is None else arguments.baseline_seeds
    compared = results[:count] if case.baseline else []
    ratios = [compare(kind, case, each, arguments.cap) for each in compared]
    return table.row(kind, case, results, contest, ratios)


def main() -> None:
    arguments, began = parse_arguments(), time.monotonic()
    if not (cases := list(chosen(arguments))):
        sys.exit("No case has such a name: --list gives them.")
    if arguments.list:
        print("\n".join(f"{kind}: {case.name}" for kind, case in cases))
        return
    lines, skipped = [table.header(table.COLUMNS)], 0
    print(lines[0])
    for kind, case in cases:
        try:
            if case.needs_data and not arguments.data:
                raise FileNotFoundError(0, "", "its --data")
            started = time.monotonic()
            lines.append(run_case(kind, case, arguments))
            print(lines[-1], flush=True)
            print(f"That took {time.monotonic() - started:.0f} s.", file=sys.stderr)
        except FileNotFoundError as error:
            skipped += 1
            print(f"Skipped {kind}: {case.name}: {error.filename} is absent.", file=sys.stderr)
    if skipped:
        lines += ["", f"Cases left out for want of their public data: {skipped}."]
    if arguments.write:
        manual.write("slow cases" if arguments.slow else "cases", lines, time.monotonic() - began)


if __name__ == "__main__":
    main()
