"""Crew pairing's targets, on the real months of Kasirzadeh, Saddoune and Soumis."""

from airopt.problems.crew_pairing.generate import random_schedule
from benchmarks.case import Case, public_case


def scaled(factor):
    """A larger fleet at the same bases, so the connections grow with the square of the flights."""
    return random_schedule(aircraft=6 * factor, days=28, bases=3)


def scaled_by_days_under_easa(factor):
    request = random_schedule(aircraft=12, days=7 * factor, bases=3)
    times = {"report_minutes": 45, "release_minutes": 15}
    request["problem"]["rules"]["duty"] = {"preset": "easa-ftl", **times}
    return request


def _month(number, seconds, pay=None, duty=None):
    def request(seed, data):
        loaded = public_case(f"crew-pairing-{number}")(seed, data)
        loaded["problem"]["pay"] |= pay or {}
        loaded["problem"]["rules"] |= {"duty": duty} if duty else {}
        loaded["options"]["time_limit_seconds"] = seconds
        return loaded

    return request


def _meets(uncovered=0, cost=float("inf"), gap=1.0):
    return lambda result: (
        result.values[0] <= uncovered
        and result.values[1] < cost
        and result.gap is not None
        and result.gap <= gap
        and result.peak_mb < 4000
    )


def _mostly_covered(result):
    return result.values[0] <= 0.05 * len(result.request["problem"]["flights"])


def _case(name, request, target, meets, slow=False):
    return Case(
        name, request, target, meets, needs_data=True, first_plan_seconds=10, seeds=1, slow=slow
    )


def _small_day(seed, _):
    request = random_schedule(aircraft=8, days=1, bases=3, seed=seed)
    return request | {"options": {"seed": seed, "time_limit_seconds": 2}}


CASES = [
    _case("Month 1", _month(1, 6), "under 200,647 in 6 s, with a bound", _meets(cost=200_647)),
    _case("Month 3", _month(3, 6), "within 0.5% of 366,443 in 6 s", _meets(cost=1.005 * 366_443)),
    *(
        _case(
            f"Month {number}",
            _month(number, 60),
            f"under {published:,} and a 2% gap in 60 s",
            _meets(uncovered, published, 0.02),
            slow=True,
        )
        for number, uncovered, published in ((4, 0, 811_646), (7, 1, 2_172_541))
    ),
    _case("Month 7, in 10 s", _month(7, 10), "95% covered", _mostly_covered),
    _case(
        "Month 1, a quarter of the time away paid",
        _month(1, 5, pay={"away_share": 0.25}),
        "a 5% gap in 5 s",
        _meets(gap=0.05),
    ),
    # Under either preset, one flight of this month is proved to have no legal pairing.
    *(
        _case(
            f"Month 1, {name}",
            _month(1, 5, duty={"preset": name}),
            "a 5% gap in 5 s",
            _meets(1, gap=0.05),
        )
        for name in ("faa-117", "easa-ftl")
    ),
    Case("A day of 8 aircraft, generated", _small_day, "proved", lambda result: result.proved),
]
