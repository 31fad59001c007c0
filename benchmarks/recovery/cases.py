"""The recovery targets, on days of the ROADEF 2009 challenge and on generated ones."""

from airopt.problems.recovery.generate import disrupted_day
from benchmarks.case import Case, public_case


def scaled(factor):
    return disrupted_day("aircraft-out", 24 * factor)


def scaled_with_crews_under_faa(factor):
    """By cost alone: a bound on swaps takes a network for each aircraft."""
    request = disrupted_day("late-inbound", 24 * factor, connections=True, duties=True)
    times = {"report_minutes": 45, "release_minutes": 15}
    request["problem"]["rules"]["duty"] = {"preset": "faa-117", **times}
    return request | {"objective": {"terms": [{"name": "cost"}]}}


def _real(name, seconds, *terms):
    def request(seed, data):
        loaded = public_case(f"recovery-{name}")(seed, data)
        loaded["options"]["time_limit_seconds"] = seconds
        return loaded | {"objective": {"terms": [{"name": each} for each in ("cost", *terms)]}}

    return request


def _at_once(result):
    return result.solution.solver.first_plan_seconds <= 1 and result.peak_mb < 4000


def _few_swaps(cost, most):
    def meets_target(result):
        priced, swaps = result.solution.objectives[-2:]
        least = priced.value == cost and priced.gap is not None and priced.gap <= 1e-6
        few = swaps.bound is not None and (swaps.value < most or result.proved)
        return _at_once(result) and least and few

    return meets_target


def _halved(result):
    kpis = result.solution.kpis
    good = kpis.cost <= kpis.do_nothing_cost / 2 or (result.gap is not None and result.gap <= 0.05)
    return _at_once(result) and kpis.missed_bookings == 0 and good


def _crews_paid_for(result):
    priced = {d["id"] for d in result.request["problem"]["duties"] if "replacement_cost" in d}
    return all(each.duty in priced for each in result.solution.kpis.broken_duties)


def _generated(disruption, aircraft, seconds=3, **more):
    def request(seed, _):
        options = {"seed": seed, "time_limit_seconds": seconds}
        return disrupted_day(disruption, aircraft, seed, **more) | {"options": options}

    return request


CASES = [
    *(
        Case(
            name,
            _real(file, 3, "swaps"),
            f"{cost:,} proved in 3 s, with under {swaps} swaps or the fewest proved",
            _few_swaps(cost, swaps),
            needs_data=True,
            seeds=2,
        )
        for name, file, cost, swaps in (
            ("A01", "a01", 74_530, 54),
            ("A03, with connections", "a03-connections", 98_810, 38),
        )
    ),
    Case(
        "A04",
        _real("a04", 60),
        "798,220, found in 20 s and proved in 60 s",
        lambda r: _at_once(r) and r.proved and r.values[0] == 798_220 and r.best_seconds <= 20,
        needs_data=True,
        seeds=1,
    ),
    Case(
        "A04, then swaps",
        _real("a04", 70, "swaps"),
        "798,220 proved, with under 141 swaps",
        _few_swaps(798_220, 141),
        needs_data=True,
        seeds=1,
        slow=True,
    ),
    Case(
        "B01, 2,556 flights",
        _real("b01", 40),
        "half the cost of doing nothing in 40 s, or proved within 5%",
        _halved,
        needs_data=True,
        seeds=1,
        slow=True,
    ),
    Case(
        "4 aircraft with crews, generated",
        _generated("late-inbound", 4, connections=True, duties=True),
        "proved",
        lambda result: result.proved,
    ),
    Case(
        "30 aircraft with crews, generated",
        _generated("hub-closed", 30, seconds=8, connections=True, duties=True),
        "no crew past its limit unless it is replaced",
        _crews_paid_for,
        seeds=1,
    ),
    Case(
        "30 aircraft with ferries, generated", _generated("aircraft-out", 30, ferries=True), seeds=1
    ),
]
