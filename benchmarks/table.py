"""One case's results as a row of the Markdown table."""

from collections.abc import Iterable
from statistics import median

from airopt.documents.phrases import counted
from benchmarks.case import Case, Contest, Ratio, Result

COLUMNS = [
    "Case",
    "Seeds",
    "Result",
    "First plan, s",
    "Best plan, s",
    "Proof, s",
    "Gap",
    "Peak MB",
    "Cores",
    "The reference model alone",
    "Against the baseline",
    "Target",
]
OVERRUN_SECONDS = 1


def line(cells: Iterable[str]) -> str:
    return "| " + " | ".join(cells) + " |"


def header(columns: list[str]) -> str:
    return line(columns) + "\n" + line("---" for _ in columns)


def figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def row(
    kind: str,
    case: Case,
    results: list[Result],
    contest: Contest | None,
    ratios: list[Ratio],
) -> str:
    return line(
        [
            f"{kind}: {case.name}",
            str(len(results)),
            outcome(results[0]),
            _median(each.solution.solver.first_plan_seconds for each in results),
            _median(each.solution.solver.best_plan_seconds for each in results),
            _median(each.seconds if each.proved else None for each in results),
            _widest_gap(results),
            figure(max(each.peak_mb for each in results)),
            f"{median(each.cpu_seconds / each.seconds for each in results):.1f}",
            contest.remark if contest else "not run",
            _against(case, ratios),
            _verdict(case, results, contest, ratios),
        ]
    )


def outcome(result: Result) -> str:
    solution = result.solution
    if solution.front:
        return counted(len(solution.front), "point")
    # A normalised sum has the scales of its own run, so it would say nothing beside another.
    if solution.weighted and not solution.weights.ideal:
        return f"sum {figure(solution.weighted.value)}"
    return " / ".join(map(figure, result.values)) or solution.status


def _median(values: Iterable[float | None]) -> str:
    """A run that never got there counts as endless."""
    middle = median(float("inf") if value is None else value for value in values)
    return "-" if middle == float("inf") else figure(round(middle, 3))


def _widest_gap(results: list[Result]) -> str:
    gaps = [each.gap for each in results]
    return "-" if None in gaps else f"{figure(round(100 * max(gaps), 3))}%"


def _against(case: Case, ratios: list[Ratio]) -> str:
    if not ratios:
        return ""
    ranked = sorted(ratios, key=lambda each: each.value)
    middle = ranked[(len(ratios) - 1) // 2]
    size = f"{'at least ' if middle.at_least else ''}{figure(middle.value)}x"
    if len(ratios) > 1:
        size += f" ({figure(ranked[0].value)} to {figure(ranked[-1].value)})"
    remark = f": {middle.remark}" if middle.remark else ""
    return f"{size} on {middle.of}, {case.baseline_name}{remark}"


def _verdict(
    case: Case, results: list[Result], contest: Contest | None, ratios: list[Ratio]
) -> str:
    def first_plan_late(each: Result) -> bool:
        return (each.solution.solver.first_plan_seconds or each.seconds) > case.first_plan_seconds

    def overran(each: Result) -> bool:
        return each.seconds > each.time_limit + OVERRUN_SECONDS

    misses = {
        "target": sum(not case.meets_target(each) for each in results),
        "baseline target": sum(not each.met and not each.at_least for each in ratios),
        f"first plan in {case.first_plan_seconds:g} s": sum(map(first_plan_late, results)),
        "time limit": sum(map(overran, results)),
        "the reference model is ahead": int(bool(contest and contest.lost)),
    }
    missed = [
        f"{name} on {count} seed{'s' * (count > 1)}" for name, count in misses.items() if count
    ]
    verdict = f"**missed** ({', '.join(missed)})" if missed else "met"
    if not missed and not all(each.met for each in ratios):
        verdict = "**not shown** within the baseline's cap"
    elif not missed and case.baseline and not ratios:
        verdict = "met, the baseline apart, which was not run"
    return f"{case.target}: {verdict}" if case.target else verdict
