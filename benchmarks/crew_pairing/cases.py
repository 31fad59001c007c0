"""Crew pairing's targets, on the real months of Kasirzadeh, Saddoune and Soumis."""

from airopt.problems.crew_pairing.generate import random_schedule
from benchmarks.case import Case, public_case


def scaled(factor):
    return random_schedule(aircraft=6 * factor, days=28, bases=3)


def _month(number, seconds=None, pay=None, duty=None):
    def request(seed, data):
        loaded = public_case(f"crew-pairing-{number}")(seed, data)
        loaded["problem"]["pay"] |= pay or {}
        loaded["problem"]["rules"] |= {"duty": duty} if duty else {}
        loaded["options"] |= {"time_limit_seconds": seconds} if seconds else {}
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


def _case(name, request, target, meets):
    return Case(name, request, target, meets, needs_data=True, first_plan_seconds=10)


CASES = [
    _case("Month 1", _month(1), "under 200,647 in 60 s, with a bound", _meets(cost=200_647)),
    _case("Month 3", _month(3), "within 0.5% of 366,443 in 60 s", _meets(cost=1.005 * 366_443)),
    _case("Month 4", _month(4, 60), "under 811,646 and a 2% gap in 60 s", _meets(0, 811_646, 0.02)),
    _case(
        "Month 7", _month(7, 60), "under 2,172,541 and a 2% gap in 60 s", _meets(1, 2_172_541, 0.02)
    ),
    _case("Month 7, in 10 s", _month(7, 10), "95% covered", _mostly_covered),
    _case(
        "Month 1, a quarter of the time away paid",
        _month(1, 15, pay={"away_share": 0.25}),
        "a 5% gap in 15 s",
        _meets(gap=0.05),
    ),
    # Under either preset, one flight of this month is proved to have no legal pairing.
    *(
        _case(
            f"Month 1, {name}",
            _month(1, 15, duty={"preset": name}),
            "a 5% gap in 15 s",
            _meets(1, gap=0.05),
        )
        for name in ("faa-117", "easa-ftl")
    ),
    Case("4 weeks, 12 aircraft, generated", lambda seed, _: random_schedule(12, 28, 3, seed)),
]
