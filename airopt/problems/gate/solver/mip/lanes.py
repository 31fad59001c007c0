"""Movements in lanes: kept apart in a hard lane, and counted in a soft one."""

import numpy as np

from airopt.problems.gate.solver.mip.cliques import Intervals, covering, presence
from airopt.problems.gate.solver.mip.variables import GateModel
from airopt.problems.gate.solver.ragged import spread
from airopt.solving.backends.program import Entries


def lanes(model: GateModel) -> None:
    """A movement holds its lane for the separation. One flight's movements count as one."""
    instance = model.instance
    for row, lane in enumerate(instance.problem.lanes):
        if lane.soft:
            continue
        _, options = model.options_at(instance.lanes.at(row)[None])
        start, end, apart = model.start[options], model.end[options], lane.separation_minutes
        # The end's interval begins no sooner than the start's is over.
        moving = Intervals(
            np.tile(options, 2),
            np.concatenate([start, np.maximum(end, start + apart)]),
            np.concatenate([start, end]) + apart,
        )
        moving = model.on_stand(moving)
        peaks, whole = moving.peaks(), model.segment[moving.columns] < instance.flights
        model.expect(apart * (~whole).sum() // instance.step)
        peak, parts = covering(moving.where(~whole), peaks)
        movers, moves = model.any_segment(peak * instance.flights + model.flight[parts], parts)
        towed = Entries(movers // max(1, instance.flights), moves)
        rows = model.add_rows(
            len(peaks), presence(model, moving.where(whole), peaks), towed, upper=1
        )
        message = f"Movements in lane {lane.id!r} must be {apart} minutes apart."
        model.name_rule(rows, "lane_separation", message, lane.id)


def lane_conflicts(model: GateModel) -> None:
    for row, lane in enumerate(model.instance.problem.lanes):
        if lane.soft:
            _count_close_pairs(model, row, lane.separation_minutes)


def _count_close_pairs(model: GateModel, lane: int, apart: int) -> None:
    """Each movement that is made pays for the other flights' movements shortly before it."""
    instance = model.instance
    _, options = model.options_at(instance.lanes.at(lane)[None])
    minutes = np.concatenate([model.start[options], model.end[options]])
    is_end, options = np.repeat([0, 1], len(options)), np.tile(options, 2)
    keys = np.column_stack([minutes, model.flight[options], is_end])
    keys, movement = np.unique(keys, axis=0, return_inverse=True)
    minute, flight, each = keys[:, 0], keys[:, 1], np.arange(len(keys))
    made = model.add_columns(len(keys), whole=False)
    model.add_rows(len(keys), Entries(movement, options), Entries(each, made, -1), lower=0, upper=0)

    first = np.searchsorted(minute, minute - apart, side="right")
    model.expect(3 * (each - first + 1).sum())
    later, offset = spread(each - first + 1)
    earlier = first[later] + offset
    rival = flight[earlier] != flight[later]
    most = np.bincount(later[rival], minlength=len(keys))
    pairs = model.add_columns(len(keys), most, whole=False)
    close = Entries(later[rival], made[earlier[rival]])
    model.add_rows(
        len(keys), close, Entries(each, made, most), Entries(each, pairs, -1), upper=most
    )
    model.charge("lane_conflicts", pairs)

    # Those rows say little to the LP. But of several flights in one window, all but one pay.
    start, end = instance.times(flight, instance.most_delay[flight])
    once = (~instance.towable[flight] & (end - start >= apart))[earlier]
    window, within = later[once], earlier[once]
    model.add_rows(
        len(keys), Entries(window, made[within]), Entries(window, pairs[within], -1), upper=1
    )
