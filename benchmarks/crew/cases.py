"""The crew kind's targets."""

from airopt.problems.crew.generate import airline, paper
from benchmarks.case import Case, public_case
from benchmarks.crew.baseline import against_genetic, against_paper


def scaled(factor):
    """A generated week of 1,000 flights for each unit of `factor`."""
    return airline(1000 * factor)


def _paper(number, seconds):
    options = {"time_limit_seconds": seconds, "relative_gap": 0.01}
    return lambda seed, _: {**paper(number, seed), "options": {**options, "seed": seed}}


def _week(seed, _):
    return {
        **airline(1000, seed=seed),
        "objective": {"terms": [{"name": "uncovered"}]},
        "options": {"time_limit_seconds": 300, "seed": seed},
    }


def _day_trips(flights, required):
    def request(seed, _):
        made = airline(flights, seed=seed, night_stops=False)
        made["problem"]["rules"]["allow_uncovered"] = not required
        objective = {"terms": [{"name": "uncovered"}]}
        return {**made, "objective": objective, "options": {"time_limit_seconds": 2, "seed": seed}}

    return request


def _for(name, **options):
    def request(seed, data):
        loaded = public_case(name)(seed, data)
        return {**loaded, "options": loaded["options"] | options}

    return request


def _near(result):
    return result.gap is not None and result.gap <= 0.01


def _prompt_and_near(result):
    return _near(result) and result.solution.solver.first_plan_seconds < 2


_LARGEST = "a plan in 2 s; proved within 1% in 45 s"

CASES = [
    *(
        Case(
            f"the paper's {flights} flights (generated)",
            _paper(number, 30),
            "proved within 1% in 30 s",
            _near,
        )
        for number, flights in ((2, 6), (5, 20), (10, 50))
    ),
    Case(
        "the paper's 120 flights (generated)",
        _paper(15, 45),
        f"{_LARGEST}; 100 times faster than the paper's model",
        _prompt_and_near,
        baseline_name="the paper's model",
        baseline=against_paper,
        seeds=5,
        slow=True,
    ),
    Case(
        "crew-paper-120",
        _for("crew-paper-120", time_limit_seconds=45, relative_gap=0.01),
        f"{_LARGEST}; cheaper than genetic in ten times as long",
        _prompt_and_near,
        needs_data=True,
        baseline_name="genetic",
        baseline=against_genetic,
        seeds=5,
        slow=True,
    ),
    *(
        Case(
            f"{flights} flights with crews home in 12 hours{note} (generated)",
            _day_trips(flights, required=bool(note)),
            "all covered in 2 s of CPU",
            lambda r: r.values == [0] and r.cpu_seconds < 2,
        )
        for flights, note in ((120, ", all required"), (500, ""))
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
        _for("crew-roadef-day", time_limit_seconds=10),
        "all covered in 10 s, at 1,308,818 or less",
        lambda r: r.values[0] == 0 and r.values[1] <= 1_308_818,
        needs_data=True,
        seeds=1,
    ),
    Case(
        "a week of 1,000 flights with checks, duties and bases (generated)",
        _week,
        "all covered in 5 minutes",
        lambda r: r.values == [0],
    ),
]
