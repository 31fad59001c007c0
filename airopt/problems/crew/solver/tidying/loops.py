"""Removes runs of ferries and deadheads that lead back to their start, or to nowhere."""

from collections.abc import Iterator

from airopt.problems.crew.check.reading import FlownLeg
from airopt.problems.crew.solver.params import PARAMS
from airopt.problems.crew.solver.tidying.editor import Editor


def drop_loops(editor: Editor) -> None:
    dropped = True
    while dropped:
        dropped = False
        for unit in reversed(range(len(editor.sequences))):
            while any(_drop(editor, unit, legs) for legs in _filler_runs(editor, unit)):
                dropped = True


def _rides(editor: Editor, unit: int, leg: FlownLeg) -> bool:
    return unit >= editor.instance.tails and leg.crew != editor.instance.units[unit].id


def _filler_runs(editor: Editor, unit: int) -> Iterator[list[FlownLeg]]:
    legs, leads = editor.sequences[unit], unit in editor.instance.sides[0]
    is_filler = [_rides(editor, unit, leg) or (leads and not leg.flight) for leg in legs]
    for first in range(len(legs)):
        for end in range(first + 1, min(first + PARAMS.longest_needless_loop, len(legs)) + 1):
            if not is_filler[end - 1] or editor.budget.expired:
                break
            if first == 0 or end == len(legs) or legs[first].origin == legs[end].origin:
                yield legs[first:end]


def _drop(editor: Editor, unit: int, legs: list[FlownLeg]) -> bool:
    ferries = [leg for leg in legs if not _rides(editor, unit, leg)]
    sequences = {each: list(editor.sequences[each]) for each in {unit, *editor.units_on(ferries)}}
    riders = {leg: editor.riders.pop(leg) for leg in legs}
    for each, before in sequences.items():
        gone = legs if each == unit else ferries
        editor.sequences[each][:] = [leg for leg in before if leg not in gone]
    for leg in (leg for leg in legs if leg not in ferries):
        editor.riders[leg] = [id_ for id_ in riders[leg] if id_ != editor.instance.units[unit].id]

    def undo() -> None:
        editor.riders.update(riders)
        for each, before in sequences.items():
            editor.sequences[each][:] = before

    return not editor.try_edit(set(sequences), undo)
