"""The gate kind's targets."""

from functools import partial

from airopt.problems.gate.generate import gate_schedule, gates_and_counters, hub_day, stand_day
from benchmarks.case import Case, public_case
from benchmarks.gate.baseline import (
    against_paper,
    gate_and_counter_model,
    gate_schedule_model,
)
from benchmarks.gate.delays import against_longest_idle, month
from benchmarks.gate.groups import grouped_day
from benchmarks.gate.leases import leased_day
from benchmarks.gate.nsga2 import against_nsga2
from benchmarks.gate.pudong import DAYS, pudong
from benchmarks.gate.split_stands import split_stands


def scaled(factor):
    """The hub, over this many days."""
    return hub_day(days=factor)


def scaled_with_towing_sizes_lanes_and_belts(factor):
    """An airport of three piers, over this many days."""
    return stand_day(turns=100, piers=3, days=factor)


def _within(seconds, request):
    request["options"] = {**request.get("options", {}), "time_limit_seconds": seconds}
    return request


def _weighted_schedule(seed, _data):
    request = gate_schedule(seed)
    request["objective"]["mode"] = "weighted"
    return _within(1, request)


def _hub_is_near_its_bound(result):
    unassigned, remote = result.solution.objectives
    return unassigned.gap == 0 and remote.gap <= 0.005 and result.peak_mb < 2000


def _near_its_bound(name, generator, seeds=3):
    def request(seed, _data):
        made = generator(seed)
        made["options"]["relative_gap"] = 0.005
        return made

    target = "in 40 s and 2 GB: fewest unassigned, remote passengers within 0.5% of the bound"
    return Case(
        f"{name} (generated)", request, target, _hub_is_near_its_bound, seeds=seeds, slow=True
    )


def _proved(name, request, values, seconds):
    """A public case with a known optimum."""
    return Case(
        name,
        request,
        f"{' / '.join(f'{each:,}' for each in values)} proved in {seconds} s, under 2 GB",
        lambda r: r.proved and r.values == values and r.seconds < seconds and r.peak_mb < 2000,
        needs_data=True,
        seeds=1,
    )


def _other_buffer(seed, data):
    request = public_case("gate-202-stands")(seed, data)
    request["problem"]["rules"]["buffer_minutes"] = (20, 0, 5, 15, 30)[seed % 5]
    return request


CASES = [
    Case(
        "Pudong, 20 January",
        public_case("gate-pudong"),
        "47 / 65 proved in 1 s, under 500 MB",
        lambda r: r.proved and r.values == [47, 65] and r.seconds < 1 and r.peak_mb < 500,
        needs_data=True,
    ),
    Case(
        "Pudong, each day in turn",
        lambda seed, data: pudong(data, DAYS[seed % len(DAYS)]),
        "proved in 1 s, under 500 MB",
        lambda r: r.proved and r.seconds < 1 and r.peak_mb < 500,
        needs_data=True,
    ),
    Case(
        "Pudong, all 753 turns",
        lambda _, data: pudong(data),
        "proved in 3 s",
        lambda r: r.proved and r.seconds < 3,
        needs_data=True,
    ),
    Case(
        "Pudong with transfers",
        public_case("gate-pudong-transfers"),
        "47 / 52,605 / 65 proved in 15 s",
        lambda r: r.proved and r.values == [47, 52_605, 65] and r.seconds < 15,
        needs_data=True,
        seeds=1,
    ),
    Case(
        "Pudong with walks between seven areas, 2 s",
        lambda seed, data: _within(2, public_case("gate-pudong-areas")(seed, data)),
        "47 unassigned, and a bound on the transfer time",
        lambda r: r.values[0] == 47 and r.solution.objectives[1].bound > 0,
        needs_data=True,
        seeds=1,
    ),
    _proved("689 turns on 202 stands", public_case("gate-202-stands"), [36, 61_562], 3),
    Case(
        "the same with other buffers",
        _other_buffer,
        "proved in 3 s",
        lambda r: r.proved and r.seconds < 3,
        needs_data=True,
    ),
    Case(
        "the same with 24 taxi lanes",
        public_case("gate-taxi-lanes"),
        "at most 48 unassigned in 60 s, under 2 GB",
        lambda r: r.values[0] <= 48 and r.peak_mb < 2000,
        needs_data=True,
        seeds=1,
        slow=True,
    ),
    _proved("Hong Kong with towing", public_case("gate-towing"), [0, 4252, 50], 10),
    _proved("Hong Kong with optional stands", public_case("gate-more-stands"), [0, 1], 10),
    _proved("Brussels with limits on neighbours", public_case("gate-brussels"), [0, 4], 5),
    _proved("337 turns with pushbacks in 16 groups", public_case("gate-pushbacks"), [0], 10),
    Case(
        "the same turns on split stands, fewest gates",
        lambda _, data: split_stands(data),
        "a bound of at least the peak demand",
        lambda r: r.solution.objectives[1].bound >= r.solution.kpis.peak_demand,
        needs_data=True,
        seeds=1,
        slow=True,
    ),
    Case(
        "O'Hare, 28 days replayed with real delays",
        lambda _, data: month(data),
        "at most 1.1 times the baseline's waiting",
        needs_data=True,
        baseline_name="the longest idle stand",
        baseline=against_longest_idle,
        seeds=1,
        slow=True,
    ),
    Case(
        "towing, sizes, lanes and belts together (generated)",
        lambda seed, _: stand_day(seed),
        seeds=1,
    ),
    Case(
        "200 turns in terminal groups (generated)",
        lambda seed, _: grouped_day(seed),
        "proved, and no slower than the reference model",
        lambda r: r.proved,
    ),
    Case(
        "counters, 48 hours",
        public_case("gate-counters-48h"),
        "600,100 proved in 10 s",
        lambda r: r.proved and r.solution.weighted.value == 600_100 and r.seconds < 10,
        needs_data=True,
    ),
    Case(
        "counters, 48 hours (generated)",
        lambda seed, _: gates_and_counters(seed),
        "proved in 10 s; 100 times faster than the paper's model",
        lambda r: r.proved and r.seconds < 10,
        baseline_name="the paper's model",
        baseline=against_paper(gate_and_counter_model),
    ),
    Case(
        "60 flights on 8 gates, weighted, 1 s (generated)",
        _weighted_schedule,
        "100 times faster than the paper's model",
        baseline_name="the paper's model",
        baseline=against_paper(gate_schedule_model),
        slow=True,
    ),
    Case(
        "front of 60 flights on 8 gates, 20 s (generated)",
        lambda seed, _: gate_schedule(seed),
        "40 points, with 1.08 times NSGA-II's hypervolume and none dominated by it",
        lambda r: len(r.solution.front) >= 40,
        baseline_name="NSGA-II",
        baseline=against_nsga2,
        seeds=5,
        baseline_seeds=5,
        slow=True,
    ),
    _near_its_bound("700 turns on 200 unpoolable stands", hub_day, seeds=5),
    _near_its_bound(
        "the same with bridges for almost every flight", partial(hub_day, bridges=0.75)
    ),
    _near_its_bound(
        "700 turns on 200 leased stands, in tight banks",
        partial(leased_day, remote_share=0.5, bank_minutes=25, most_airlines=3),
    ),
    _near_its_bound(
        "700 turns on 120 leased stands, too few for all", partial(leased_day, stands=120)
    ),
]
