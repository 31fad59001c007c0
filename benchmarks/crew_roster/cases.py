"""The roster's targets. The months of 700 pilots take real flights, and generated people."""

from functools import cache

import airopt
from airopt.problems.crew_roster.generate import generated_month, sick_call, staffed
from benchmarks.case import Case, public_case

PILOTS = 700
_PAIRING_SECONDS, _PUBLISHING_SECONDS = 20, 6


def _bounded(request):
    """Without the spread, which has next to no bound."""
    return request | {"objective": {"terms": [{"name": "open_seats"}, {"name": "denied_requests"}]}}


def scaled_under_easa(factor):
    return _bounded(generated_month(100 * factor, preset="easa-ftl", bases=3))


def scaled_under_faa(factor):
    return _bounded(generated_month(100 * factor, preset="faa-117", bases=3))


def _plan(kind, request, seconds):
    request = request | {"options": {"time_limit_seconds": seconds}}
    return airopt.solve(kind, request).plan.model_dump(mode="json")


@cache
def _paired(preset, data):
    """Set 7's pairings under a preset, in place of the case's own duty figures."""
    request = public_case("crew-pairing-7")(0, data)
    request["problem"]["rules"]["duty"] = {"preset": preset}
    return _plan("crew-pairing", request, _PAIRING_SECONDS)["pairings"]


def _month(preset, pilots=PILOTS, seconds=10):
    """With the limits that set 7's published rosters keep, and the preset on top."""

    def request(seed, data):
        problem = public_case("crew-roster-7")(seed, data)["problem"]
        problem["pairings"] = _paired(preset, data)
        problem["rules"]["duty"] = {"preset": preset}
        options = {"seed": seed, "time_limit_seconds": seconds}
        return {"problem": staffed(problem, pilots, seed), "options": options}

    return request


@cache
def _published_month(data):
    request = _month("easa-ftl")(0, data)
    return request, _plan("crew-roster", request, _PUBLISHING_SECONDS)


def _published(name, seconds, spread):
    def request(seed, data):
        options = {"seed": seed, "time_limit_seconds": seconds}
        return public_case(name)(seed, data) | {"options": options}

    def meets_target(result):
        open_seats, found = result.values
        return open_seats == 0 and found <= spread / 10 and result.peak_mb < 2000

    target = f"no open seat and a spread of {spread // 10} or less, in {seconds} s"
    return Case(name, request, target, meets_target, needs_data=True, seeds=2)


def _near_the_bound(result):
    seats = result.solution.objectives[0]
    return seats.value - seats.bound <= result.solution.kpis.seats / 100


def _is_repaired(result):
    """No more seats are open than before the call."""
    before = len(result.request["reference_plan"]["assignments"])
    return bool(result.values) and len(result.solution.plan.assignments) >= before


def _large(name, request, target, meets):
    def meets_target(result):
        return meets(result) and result.peak_mb < 2000

    return Case(name, request, target, meets_target, True, first_plan_seconds=5, seeds=1, slow=True)


def _generated(pilots, days, bases):
    def request(seed, _):
        options = {"seed": seed, "time_limit_seconds": 3}
        return generated_month(pilots, seed, "easa-ftl", days, bases) | {"options": options}

    return request


CASES = [
    _published("crew-roster-1", 2, 7092),
    _published("crew-roster-7", 4, 8067),
    *(
        _large(
            f"set 7, {preset}, {pilots} pilots",
            _month(preset, pilots, seconds),
            f"open seats within 1% of all seats of the bound, in {seconds} s",
            _near_the_bound,
        )
        for preset, pilots, seconds in (
            ("faa-117", PILOTS, 10),
            ("easa-ftl", PILOTS, 10),
            ("faa-117", 540, 25),
        )
    ),
    _large(
        "set 7, easa-ftl, a sick call",
        lambda seed, data: sick_call(*_published_month(data), seed),
        "repaired in 5 s",
        _is_repaired,
    ),
    Case("8 pilots for 10 days, generated", _generated(8, 10, 1), "proved", lambda r: r.proved),
    Case("24 pilots, generated", _generated(24, 28, 2), seeds=1),
]
