"""The roster's targets. The months of 700 pilots take real flights, and generated people."""

import json
import tempfile
from hashlib import sha256
from pathlib import Path

import airopt
from airopt.problems.crew_roster.generate import generated_month, sick_call, staffed
from benchmarks.case import Case, public_case

PILOTS = 700
_PAIRING_SECONDS, _PUBLISHING_SECONDS = 60, 15


def scaled(factor):
    return generated_month(100 * factor, preset="easa-ftl", bases=3)


def _plan(kind, request):
    """A case's input that takes a solve to make. It is kept, so that each seed has the same."""
    digest = sha256(json.dumps([kind, request], sort_keys=True).encode()).hexdigest()[:16]
    kept = Path(tempfile.gettempdir()) / f"airopt-benchmark-{digest}.json"
    if not kept.exists():
        kept.write_text(airopt.solve(kind, request).plan.model_dump_json())
    return json.loads(kept.read_text())


def paired(preset, data):
    """Set 7's pairings under a preset, in place of the case's own duty figures."""
    request = public_case("crew-pairing-7")(0, data)
    request["problem"]["rules"]["duty"] = {"preset": preset}
    request["options"]["time_limit_seconds"] = _PAIRING_SECONDS
    return _plan("crew-pairing", request)["pairings"]


def month(preset, pilots=PILOTS):
    """With the limits that set 7's published rosters keep, and the preset on top."""

    def request(seed, data):
        problem = public_case("crew-roster-7")(seed, data)["problem"]
        problem["pairings"] = paired(preset, data)
        problem["rules"]["duty"] = {"preset": preset}
        options = {"seed": seed, "time_limit_seconds": 30}
        return {"problem": staffed(problem, pilots, seed), "options": options}

    return request


def _sick_call(seed, data):
    request = month("easa-ftl")(0, data) | {"options": {"time_limit_seconds": _PUBLISHING_SECONDS}}
    return sick_call(request, _plan("crew-roster", request), seed)


def _published(name, seconds, spread):
    def request(seed, data):
        options = {"seed": seed, "time_limit_seconds": seconds}
        return public_case(name)(seed, data) | {"options": options}

    def meets_target(result):
        open_seats, found = result.values
        return open_seats == 0 and found <= spread / 10 and _in_time(result, seconds)

    target = f"no open seat and a spread of {spread // 10} or less, in {seconds} s"
    return Case(name, request, target, meets_target, needs_data=True)


def _in_time(result, seconds):
    return result.seconds <= seconds + 1 and result.peak_mb < 2000


def _near_the_bound(result):
    seats = result.solution.objectives[0]
    return seats.value - seats.bound <= result.solution.kpis.seats / 100 and _in_time(result, 30)


def _is_repaired(result):
    """No more seats are open than before the call."""
    before = len(result.request["reference_plan"]["assignments"])
    found = bool(result.values) and len(result.solution.plan.assignments) >= before
    return found and result.best_seconds <= 5 and _in_time(result, 5)


_NEAR = "open seats within 1% of all seats of the bound, in 30 s"
CASES = [
    _published("crew-roster-1", 10, 7092),
    _published("crew-roster-7", 60, 8067),
    *(
        Case(
            f"set 7, {preset}, {pilots} pilots",
            month(preset, pilots),
            _NEAR,
            _near_the_bound,
            True,
            first_plan_seconds=5,
        )
        for preset, pilots in (("faa-117", PILOTS), ("easa-ftl", PILOTS), ("faa-117", 540))
    ),
    Case(
        "set 7, easa-ftl, a sick call",
        _sick_call,
        "repaired in 5 s",
        _is_repaired,
        True,
        first_plan_seconds=5,
    ),
    Case("24 pilots, generated", lambda seed, _: generated_month(24, seed, "easa-ftl")),
]
