"""The recovery targets, on days of the ROADEF 2009 challenge and on generated ones."""

from airopt.problems.recovery.generate import disrupted_day
from benchmarks.case import Case, public_case


def scaled(factor):
    return disrupted_day("aircraft-out", 24 * factor)


def _real(name, seconds, *terms):
    def request(seed, data):
        loaded = public_case(f"recovery-{name}")(seed, data)
        loaded["options"]["time_limit_seconds"] = seconds
        return loaded | {"objective": {"terms": [{"name": each} for each in ("cost", *terms)]}}

    return request


def _at_once(result):
    return result.solution.solver.first_plan_seconds <= 1 and result.peak_mb < 4000


def _proved(seconds, value):
    return lambda r: _at_once(r) and r.proved and r.seconds <= seconds and r.values[0] == value


def _few_swaps(cost, most):
    return lambda r: r.values[0] == cost and (r.values[1] < most or r.proved) and r.gap is not None


def _halved(result):
    kpis = result.solution.kpis
    good = kpis.cost <= kpis.do_nothing_cost / 2 or (result.gap is not None and result.gap <= 0.05)
    return _at_once(result) and kpis.missed_bookings == 0 and good


def _crews_paid_for(result):
    priced = {d["id"] for d in result.request["problem"]["duties"] if "replacement_cost" in d}
    return all(each.duty in priced for each in result.solution.kpis.broken_duties)


CASES = [
    Case("A01", _real("a01", 60), "74,530, proved in 3 s", _proved(3, 74_530), needs_data=True),
    Case(
        "A03, with connections",
        _real("a03-connections", 60),
        "98,810, proved in 3 s",
        _proved(3, 98_810),
        needs_data=True,
    ),
    Case(
        "A04, in 20 s",
        _real("a04", 20),
        "within 0.5% of 798,220",
        lambda result: _at_once(result) and result.values[0] <= 1.005 * 798_220,
        needs_data=True,
    ),
    Case("A04", _real("a04", 60), "798,220, proved in 60 s", _proved(60, 798_220), needs_data=True),
    *(
        Case(
            f"{name[:3].upper()}, then swaps",
            _real(name, 100, "swaps"),
            f"{cost:,} with under {swaps} swaps, or the fewest proved",
            _few_swaps(cost, swaps),
            needs_data=True,
        )
        for name, cost, swaps in (
            ("a01", 74_530, 54),
            ("a03-connections", 98_810, 38),
            ("a04", 798_220, 141),
        )
    ),
    Case(
        "B01, 2,556 flights",
        _real("b01", 120),
        "half the cost of doing nothing, or proved within 5%",
        _halved,
        needs_data=True,
    ),
    Case(
        "30 aircraft with crews, generated",
        lambda seed, _: disrupted_day("hub-closed", 30, seed, connections=True, duties=True),
        "no crew past its limit unless it is replaced",
        _crews_paid_for,
    ),
    Case(
        "30 aircraft with ferries, generated",
        lambda seed, _: disrupted_day("aircraft-out", 30, seed, ferries=True),
    ),
]
