"""Widens the shortest gaps at gates, so that ordinary delays cause fewer conflicts."""

import numpy as np

from airopt.problems.gate.check.stays import Stay
from airopt.problems.gate.solver.mip.cliques import RESOURCE
from airopt.problems.gate.solver.params import PARAMS
from airopt.problems.gate.solver.presolve import deal, pools_of
from airopt.problems.gate.solver.ragged import Ragged
from airopt.problems.gate.solver.tidying.draft import Draft
from airopt.solving.arrays import Floats, Ints, ints
from airopt.solving.budget import Budget

_NEVER = RESOURCE // 4


def spread(draft: Draft, budget: Budget) -> None:
    pools = pools_of(draft.instance, {*draft.instance.names, "remote_flights", "added_gates"})
    _deal_pools(draft, pools, budget)
    if not budget.expired:
        _widen_gaps(draft, pools, budget)


def _deal_pools(draft: Draft, pools: Ragged, budget: Budget) -> None:
    """Among like gates, each arrival gets the one that has been empty longest."""
    instance = draft.instance
    for pool in np.flatnonzero(pools.sizes > 1).tolist():
        gates = pools.at(pool)
        gates = gates[draft.is_like(gates, gates)]
        ids = (instance.problem.gates[gate].id for gate in gates.tolist())
        stays = [stay for id_ in ids for _, _, stay in draft.occupancy.at_gate[id_].spans]
        if stays and not budget.expired:
            starts, ends = ints(stay.start for stay in stays), ints(stay.end for stay in stays)
            _move(draft, stays, deal(gates, starts, ends).tolist())


def _move(draft: Draft, stays: list[Stay], gates: list[int]) -> bool:
    target = {id(s): draft.instance.problem.gates[g] for s, g in zip(stays, gates, strict=True)}
    flights = {
        id_: [each._replace(gate=target.get(id(each), each.gate)) for each in draft.stays[id_]]
        for id_ in (stay.flight.id for stay in stays)
    }
    return draft.replace(flights)


def _widen_gaps(draft: Draft, pools: Ragged, budget: Budget) -> None:
    """Local search among unlike gates: a stay moves to a free gate, or swaps with one other."""
    gaps = _Gaps(draft, pools)
    for _ in range(PARAMS.spreading_passes):
        moved = [gaps.widen(row) for row in gaps.tightest() if not budget.expired]
        if sum(moved) <= PARAMS.few_moved * len(moved):
            return


class _Gaps:
    """`starts` and `ends` hold the stays by gate and time, between two dummies."""

    def __init__(self, draft: Draft, pools: Ragged) -> None:
        self.draft, instance = draft, draft.instance
        stays = [stay for own in draft.stays.values() for stay in own]
        self.names = [(stay.flight.id, draft.stays[stay.flight.id].index(stay)) for stay in stays]
        self.segment = ints(map(draft.row_of, stays))
        self.start = ints(stay.start for stay in stays) - instance.midnight
        self.end = ints(stay.end for stay in stays) - instance.midnight
        self.gate = ints(draft.gates_of(stays))
        self.comfortable = instance.rules.comfortable_gap_minutes * (
            "tight_turns" in instance.names
        )
        # A stay that may take no gate beyond its own pool has had its turn in `_deal_pools`.
        like = np.repeat(pools.sizes, pools.sizes)[np.argsort(pools.items)]
        self.movable = draft.count_places(self.segment, self.gate) > like[self.gate]
        self._sort()

    def _sort(self) -> None:
        self.order = np.argsort(self.gate * RESOURCE + self.start, kind="stable")
        keys = self.gate[self.order] * RESOURCE
        self.starts = np.concatenate([[-RESOURCE], keys + self.start[self.order], [2**60]])
        self.ends = np.concatenate([[-RESOURCE], keys + self.end[self.order], [2**60]])
        self.place = np.argsort(self.order) + 1

    def _around(self, gates: Ints, before: Ints, after: Ints) -> tuple[Ints, Ints]:
        """The minutes at which these rows end and start, if they are at these gates."""
        ends, starts = self.ends[before] - gates * RESOURCE, self.starts[after] - gates * RESOURCE
        return np.maximum(ends, -_NEVER), np.minimum(starts, _NEVER)

    def tightest(self) -> list[int]:
        opens, closes = self._around(self.gate, self.place - 1, self.place + 1)
        gap = (
            np.minimum(self.start - opens, closes - self.end)
            - self.draft.instance.buffer[self.gate]
        )
        rows = np.flatnonzero(self.movable & (gap < PARAMS.wide_gap_minutes))
        return list(rows[np.argsort(gap[rows], kind="stable")])

    def widen(self, row: int) -> bool:
        draft, instance = self.draft, self.draft.instance
        home, start, end = self.gate[row], self.start[row], self.end[row]
        gates = instance.choices.at(self.segment[row])
        gates = gates[(gates != home) & draft.may_move(self.segment[row], home, gates)]
        buffer = instance.buffer[gates]
        first = np.searchsorted(self.ends, gates * RESOURCE + start - buffer, side="right")
        after = np.searchsorted(self.starts, gates * RESOURCE + end + buffer)
        swaps, rival = after - first == 1, self.order[(first - 1).clip(0, len(self.order) - 1)]
        usable = (after == first) | (swaps & draft.may_move(self.segment[rival], gates, home))

        opens, closes = self._around(gates, first - 1, after)
        home_opens, home_closes = self._around(home, self.place[row] - 1, self.place[row] + 1)
        other_start, other_end = self.start[rival], self.end[rival]
        now, then = np.full((2, 4, len(gates)), _NEVER)
        now[0], now[1] = start - home_opens, home_closes - end
        now[2] = np.where(swaps, other_start, closes) - opens
        now[3] = np.where(swaps, closes - other_end, _NEVER)
        then[0], then[1] = start - opens, closes - end
        then[2] = np.where(swaps, other_start, home_closes) - home_opens
        then[3] = np.where(swaps, home_closes - other_end, _NEVER)
        gain = _risk(now) - _risk(then)
        usable &= (gain > PARAMS.least_gain) & (then.min(axis=0) >= now.min(axis=0))
        usable &= ((self.comfortable - then).clip(0) - (self.comfortable - now).clip(0)).sum(
            axis=0
        ) <= 0

        best = np.flatnonzero(usable)
        for each in best[np.argsort(-gain[best])][: PARAMS.tries_for_a_stay].tolist():
            rows, targets = (
                [row, rival[each]][: 1 + swaps[each]],
                [gates[each], home][: 1 + swaps[each]],
            )
            if _move(
                draft,
                [draft.stays[id_][n] for id_, n in map(self.names.__getitem__, rows)],
                targets,
            ):
                self.gate[rows] = targets
                self._sort()
                return True
        return False


def _risk(gaps: Ints) -> Floats:
    """About how likely a delay is to close each gap, summed."""
    risk: Floats = np.exp(-gaps.clip(0, 10_000) / PARAMS.usual_delay_minutes).sum(axis=0)
    return risk
