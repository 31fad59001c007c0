"""Closes the regions that rounding left open, by branching on whole flights."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from airopt.problems.hub.contest import Contest, Region
from airopt.problems.hub.instance import Floats
from airopt.problems.hub.model import SIZE, Box, StarModel, narrowed
from airopt.solving.budget import Budget

_NEAR = np.geomspace(0.001, 0.2, 12)
_FINE_CHORDS = np.r_[-_NEAR, 0, _NEAR]
_MOST_CHORDS = 30
_LINKS_WORTH_TWO_CORES = 8
# Under this gap the local search has done the heuristics' work, and plain nodes finish soonest.
_SMALL_GAP = 5e-4
_PLAIN_BRANCHING = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 1,
}


def close_regions(contest: Contest, budget: Budget, cores: int) -> None:
    regions = contest.open_regions()
    if len(regions) == 1 < cores:
        regions = _halves(contest, regions[0])
    with ThreadPoolExecutor(cores) as pool:
        list(pool.map(lambda region: _close(contest, region, budget), regions))


def _halves(contest: Contest, region: Region) -> list[Region]:
    """Parts a region at the expected flights of its busiest link, to give a second core work."""
    if len(region.frequencies) < _LINKS_WORTH_TWO_CORES:
        return [region]
    link = int(region.frequencies.argmax())
    position, most = region.hub.star.in_range.size + link, int(region.frequencies[link])
    if not region.box.low[position] <= most < region.box.high[position]:
        return [region]
    return contest.split(region, region.box.split(position, most))


def _close(contest: Contest, region: Region, budget: Budget) -> None:
    cutoff = contest.cutoff
    if region.bound >= cutoff or budget.expired:
        return
    model = region.hub.model(region.box, contest.aim, region.frequencies)
    if model.delay:
        model.delay.add_chords_around(region.frequencies, _FINE_CHORDS)
    model.relax(budget, cutoff, contest.precision)
    if (box := narrowed(model, cutoff, budget)) is None:
        contest.raise_bound(region, cutoff)
    elif not budget.expired:
        model = _model_within(contest, region, box)
        model.relax(budget, cutoff, contest.precision)  # for its cuts
        model.model.configure(presolve="on")
        if cutoff - region.bound < _SMALL_GAP * abs(region.bound):
            model.model.configure(**_PLAIN_BRANCHING)
        while _branch(contest, region, model, min(cutoff, contest.cutoff), budget):
            pass


def _model_within(contest: Contest, region: Region, box: Box) -> StarModel:
    model = region.hub.model(box, contest.aim, region.frequencies)
    if delay := model.delay:
        delay.cover_ranges(4 * SIZE * contest.precision / len(delay.columns), _MOST_CHORDS)
        model.add_excess(delay.fewest[delay.other] < delay.most[delay.bearer])
    return model


def _branch(
    contest: Contest, region: Region, model: StarModel, cutoff: float, budget: Budget
) -> bool:
    """True where its solutions understated the delay: the model is mended, and should run again."""
    found: list[Floats] = []
    variables = model.variables

    def take(values: Floats) -> None:
        values[variables.columns] = np.rint(values[variables.columns])
        found.append(values)
        contest.offer(model.star, values[variables.flights].astype(np.int64))

    def closed() -> bool:
        return region.bound >= contest.cutoff or budget.expired

    if cutoff < math.inf:
        model.cut_off(cutoff)
    model.model.configure(mip_abs_gap=0.6 * contest.goal.allowance / model.unit)
    model.model.solve(
        budget,
        on_solution=take,
        # What was cut off is only known to be no better than the cutoff.
        on_bound=lambda bound: contest.raise_bound(region, min(model.score(bound), cutoff)),
        should_stop=closed,
    )
    return not closed() and sum(model.refine(values, 1e-7) for values in found[-4:]) > 0
