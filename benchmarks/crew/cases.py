"""The crew kind's targets."""

from airopt.problems.crew.generate import airline, paper
from benchmarks.case import Case, public_case
from benchmarks.crew.baseline import against_genetic, against_paper


def scaled(factor):
    """A generated week of 1,000 flights for each unit of `factor`."""
    return airline(1000 * factor)


def _paper(number, seconds, gap=0):
    options = {"time_limit_seconds": seconds, "relative_gap": gap}
    return lambda seed, _: {**paper(number, seed), "options": {**options, "seed": seed}}


def _week(seed, _):
    return {
        **airline(1000, seed=seed),
        "objective": {"terms": [{"name": "uncovered"}]},
        "options": {"time_limit_seconds": 300, "seed": seed},
    }


def _within(gap):
    return lambda result: result.gap is not None and result.gap <= gap


def _prompt_and_near(result):
    return _within(0.05)(result) and result.solution.solver.first_plan_seconds < 2


_LARGEST = "a plan in 2 s; proved within 5% in 45 s"

CASES = [
    *(
        Case(
            f"the paper's {flights} flights (generated)",
            _paper(number, 30, gap=0.01),
            "proved within 1% in 30 s",
            _within(0.01),
        )
        for number, flights in ((5, 20), (7, 40), (10, 50))
    ),
    Case(
        "the paper's 120 flights (generated)",
        _paper(15, 45),
        f"{_LARGEST}; 100 times faster than the paper's model",
        _prompt_and_near,
        baseline_name="the paper's model",
        baseline=against_paper,
    ),
    Case(
        "crew-paper-120",
        public_case("crew-paper-120"),
        f"{_LARGEST}; cheaper than genetic in ten times as long",
        _prompt_and_near,
        needs_data=True,
        baseline_name="genetic",
        baseline=against_genetic,
    ),
    Case(
        "crew-tails-1490",
        public_case("crew-tails-1490"),
        "12,200,203 proved in 15 s",
        lambda r: r.proved and r.values == [0, 12_200_203] and r.seconds < 15,
        needs_data=True,
    ),
    Case(
        "crew-tap-month",
        public_case("crew-tap-month"),
        "901 uncovered proved in 10 s",
        lambda r: r.proved and r.values == [901] and r.seconds < 10,
        needs_data=True,
    ),
    Case(
        "crew-roadef-day",
        public_case("crew-roadef-day"),
        "all covered in 45 s, at 1,308,818 or less",
        lambda r: r.values[0] == 0 and r.values[1] <= 1_308_818,
        needs_data=True,
    ),
    Case(
        "a week of 1,000 flights with checks, duties and bases (generated)",
        _week,
        "all covered in 5 minutes",
        lambda r: r.values == [0],
    ),
]
