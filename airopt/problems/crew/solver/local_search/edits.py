"""Changes to the board. Each is journalled, so that an edit can be kept or undone as a whole."""

from airopt.problems.crew.solver.local_search import layout as at
from airopt.problems.crew.solver.local_search.layout import Board
from airopt.solving.backends.compiled import inner_kernel


@inner_kernel
def push(b: Board, which: int, item: int) -> None:
    b.lists[which, b.sizes[which]] = item
    b.sizes[which] += 1


@inner_kernel
def save_unit(b: Board, unit: int, state: int) -> None:
    """AFFECTED: its values may change. EDITED: its sequence may too."""
    row = b.units[unit]
    if row[at.STATE] == at.CLEAN:
        push(b, at.SAVED_UNITS, unit)
        row[at.OLD_TROUBLE] = row[at.TROUBLE]
        for measure in range(at.MEASURE_COUNT):
            b.old_values[unit, measure] = b.values[unit, measure]
    if state == at.EDITED and row[at.STATE] != at.EDITED:
        row[at.OLD_LENGTH] = row[at.LENGTH]
        old, new = b.old_sequences[unit], b.sequences[unit]
        for position in range(row[at.LENGTH]):
            old[position] = new[position]
    row[at.STATE] = max(state, row[at.STATE])


@inner_kernel
def save_leg(b: Board, leg: int) -> None:
    if not b.marks[leg, at.SAVED]:
        b.marks[leg, at.SAVED] = 1
        push(b, at.SAVED_LEGS, leg)
        old, new = b.old_legs[leg], b.legs[leg]
        for column in range(at.RIDERS + 1 + new[at.RIDERS]):
            old[column] = new[column]


@inner_kernel
def affect_crews(b: Board, leg: int) -> None:
    row = b.legs[leg]
    if row[at.CREW] >= 0:
        save_unit(b, row[at.CREW], at.AFFECTED)
    for seat in range(row[at.RIDERS]):
        save_unit(b, row[at.RIDERS + 1 + seat], at.AFFECTED)


@inner_kernel
def queue(b: Board, leg: int) -> None:
    """Asks for a leg to be timed again, unless its time is fixed."""
    if b.legs[leg, at.EARLIEST] < b.legs[leg, at.LATEST] and not b.marks[leg, at.QUEUED]:
        b.marks[leg, at.QUEUED] = 1
        b.lists[at.QUEUE, b.sizes[at.QUEUE] % b.lists.shape[1]] = leg
        b.sizes[at.QUEUE] += 1


@inner_kernel
def queue_at(b: Board, unit: int, position: int) -> None:
    if b.rules[at.MOVABLE] and position < b.units[unit, at.LENGTH]:
        queue(b, b.sequences[unit, position] >> 1)


@inner_kernel
def _board(b: Board, unit: int, entry: int) -> None:
    leg = entry >> 1
    save_leg(b, leg)
    row = b.legs[leg]
    if unit < b.rules[at.TAILS]:
        row[at.TAIL] = unit
        affect_crews(b, leg)
    elif not entry & 1:
        row[at.CREW] = unit
    elif at.RIDERS + 1 + row[at.RIDERS] < len(row):
        row[at.RIDERS] += 1
        row[at.RIDERS + row[at.RIDERS]] = unit
    else:
        b.sizes[at.SPOILT] = 1
    queue(b, leg)


@inner_kernel
def _leave(b: Board, unit: int, entry: int) -> None:
    save_leg(b, entry >> 1)
    row = b.legs[entry >> 1]
    if not entry & 1:
        row[at.TAIL if unit < b.rules[at.TAILS] else at.CREW] = -1
        return
    for seat in range(at.RIDERS + 1, at.RIDERS + 1 + row[at.RIDERS]):
        if row[seat] == unit:
            row[seat] = row[at.RIDERS + row[at.RIDERS]]
            row[at.RIDERS] -= 1
            return


@inner_kernel
def position_of(b: Board, unit: int, entry: int) -> int:
    sequence = b.sequences[unit]
    for position in range(b.units[unit, at.LENGTH] - 1, -1, -1):
        if sequence[position] == entry:
            return position
    return -1


@inner_kernel
def insert(b: Board, unit: int, position: int, entry: int) -> None:
    length, sequence = b.units[unit, at.LENGTH], b.sequences[unit]
    if length == len(sequence):
        b.sizes[at.SPOILT] = 1
        return
    save_unit(b, unit, at.EDITED)
    for later in range(length, position, -1):
        sequence[later] = sequence[later - 1]
    sequence[position] = entry
    b.units[unit, at.LENGTH] = length + 1
    _board(b, unit, entry)
    queue_at(b, unit, position + 1)


@inner_kernel
def _remove(b: Board, unit: int, position: int) -> None:
    if position < 0:
        b.sizes[at.SPOILT] = 1
        return
    save_unit(b, unit, at.EDITED)
    sequence = b.sequences[unit]
    _leave(b, unit, sequence[position])
    b.units[unit, at.LENGTH] -= 1
    for later in range(position, b.units[unit, at.LENGTH]):
        sequence[later] = sequence[later + 1]
    queue_at(b, unit, position)


@inner_kernel
def remove(b: Board, unit: int, position: int) -> None:
    """A leg that the leading side gives up is not flown, so everyone else leaves it too."""
    if not 0 <= position < b.units[unit, at.LENGTH]:
        return
    entry = b.sequences[unit, position]
    _remove(b, unit, position)
    row = b.legs[entry >> 1]
    if row[at.TAIL + b.rules[at.LEAD]] < 0:
        if row[at.CREW] >= 0:
            _remove(b, row[at.CREW], position_of(b, row[at.CREW], entry))
        for seat in range(at.RIDERS + row[at.RIDERS], at.RIDERS, -1):
            _remove(b, row[seat], position_of(b, row[seat], entry | 1))


@inner_kernel
def _splice(b: Board, unit: int, start: int, end: int, source: int, count: int) -> None:
    """Puts `count` entries of the scratch list, from `source`, in place of start to end."""
    length, sequence = b.units[unit, at.LENGTH], b.sequences[unit]
    growth = count - (end - start)
    for offset in range(length - end if growth else 0):
        position = length - 1 - offset if growth > 0 else end + offset
        sequence[position + growth] = sequence[position]
    b.units[unit, at.LENGTH] = length + growth
    for offset in range(count):
        sequence[start + offset] = b.lists[at.SCRATCH, source + offset]
        _board(b, unit, sequence[start + offset])
    queue_at(b, unit, start + count)


@inner_kernel
def swap_runs(b: Board, one: int, i: int, i_end: int, other: int, j: int, j_end: int) -> bool:
    """Two units trade runs of entries. False, with nothing done, where either may not."""
    mine, theirs, room = i_end - i, j_end - j, b.sequences.shape[1]
    if (
        max(b.units[one, at.LENGTH] + theirs - mine, b.units[other, at.LENGTH] + mine - theirs)
        > room
    ):
        return False
    scratch = b.lists[at.SCRATCH]
    for k in range(mine + theirs):
        entry = b.sequences[one, i + k] if k < mine else b.sequences[other, j + k - mine]
        row = b.units[other if k < mine else one, at.PRICE_ROW]
        if not entry & 1 and b.prices[row, b.legs[entry >> 1, at.LISTED]] > 1e300:
            return False
        scratch[k] = entry
    save_unit(b, one, at.EDITED)
    save_unit(b, other, at.EDITED)
    for k in range(mine + theirs):
        _leave(b, one if k < mine else other, scratch[k])
    _splice(b, one, i, i_end, mine, theirs)
    _splice(b, other, j, j_end, 0, mine)
    return mine + theirs > 0


@inner_kernel
def rotate(b: Board, unit: int, first: int, middle: int, end: int) -> None:
    """The entries from `middle` to `end` go before those from `first` to `middle`."""
    save_unit(b, unit, at.EDITED)
    count = end - first
    for offset in range(count):
        entry = b.sequences[unit, first + (middle - first + offset) % count]
        b.lists[at.SCRATCH, offset] = entry
        _leave(b, unit, entry)
    _splice(b, unit, first, end, 0, count)


@inner_kernel
def new_ferry(b: Board, listed: int, start: int, wish: int) -> int:
    """A free slot set up as this positioning leg, or -1."""
    if b.sizes[at.NEW_FERRIES] == b.sizes[at.FREE]:
        return -1
    b.sizes[at.NEW_FERRIES] += 1
    leg: int = b.lists[at.FREE, b.sizes[at.FREE] - b.sizes[at.NEW_FERRIES]]
    save_leg(b, leg)
    row = b.legs[leg]
    for column in range(at.START):
        row[column] = b.listed[listed, column]
    row[at.START], row[at.WISH] = min(max(start, row[at.EARLIEST]), row[at.LATEST]), wish
    return leg


@inner_kernel
def file_leg(b: Board, leg: int) -> None:
    """Moves a leg to the pool where it now belongs."""
    row, marks, is_flight = b.legs[leg], b.marks[leg], leg < b.rules[at.FLIGHTS]
    pool = at.COVERED if is_flight else at.FERRYING
    if row[at.TAIL + b.rules[at.LEAD]] < 0:
        pool = at.UNFLOWN if is_flight else at.FREE
    elif row[at.CREW] < 0 < b.rules[at.CREWS]:
        pool = at.CREWLESS
    old = marks[at.POOL]
    if old != pool:
        if old >= 0:
            b.sizes[old] -= 1
            last = b.lists[old, b.sizes[old]]
            b.lists[old, marks[at.POOL_AT]], b.marks[last, at.POOL_AT] = last, marks[at.POOL_AT]
        marks[at.POOL], marks[at.POOL_AT] = pool, b.sizes[pool]
        push(b, pool, leg)
    if not marks[at.UNRECORDED]:
        marks[at.UNRECORDED] = 1
        push(b, at.CHANGED, leg)


@inner_kernel
def file_unit(b: Board, unit: int) -> None:
    """Keeps the list of units that break a rule."""
    place = b.units[unit, at.TROUBLED_AT]
    if b.units[unit, at.TROUBLE] >= 0 > place:
        b.units[unit, at.TROUBLED_AT] = b.sizes[at.TROUBLED]
        push(b, at.TROUBLED, unit)
    elif b.units[unit, at.TROUBLE] < 0 <= place:
        b.sizes[at.TROUBLED] -= 1
        last = b.lists[at.TROUBLED, b.sizes[at.TROUBLED]]
        b.lists[at.TROUBLED, place], b.units[last, at.TROUBLED_AT] = last, place
        b.units[unit, at.TROUBLED_AT] = -1


@inner_kernel
def close(b: Board, keep: bool) -> None:
    """Ends the open edit, by keeping it or by undoing it."""
    for k in range(b.sizes[at.SAVED_LEGS]):
        leg = b.lists[at.SAVED_LEGS, k]
        b.marks[leg, at.SAVED] = b.marks[leg, at.VISITS] = 0
        if keep:
            file_leg(b, leg)
        else:
            old, new = b.old_legs[leg], b.legs[leg]
            for column in range(at.RIDERS + 1 + old[at.RIDERS]):
                new[column] = old[column]
    for k in range(b.sizes[at.SAVED_UNITS]):
        unit = b.lists[at.SAVED_UNITS, k]
        row = b.units[unit]
        if keep:
            file_unit(b, unit)
        else:
            row[at.TROUBLE] = row[at.OLD_TROUBLE]
            for measure in range(at.MEASURE_COUNT):
                b.values[unit, measure] = b.old_values[unit, measure]
            if row[at.STATE] == at.EDITED:
                row[at.LENGTH] = row[at.OLD_LENGTH]
                for position in range(row[at.LENGTH]):
                    b.sequences[unit, position] = b.old_sequences[unit, position]
        row[at.STATE] = at.CLEAN
    for k in range(b.sizes[at.QUEUE_HEAD], b.sizes[at.QUEUE]):
        b.marks[b.lists[at.QUEUE, k % b.lists.shape[1]], at.QUEUED] = 0
    source, target = (at.TOTAL, at.OLD_TOTAL) if keep else (at.OLD_TOTAL, at.TOTAL)
    for measure in range(at.MEASURE_COUNT):
        b.aims[target, measure] = b.aims[source, measure]
    b.sizes[at.SAVED_LEGS] = b.sizes[at.SAVED_UNITS] = b.sizes[at.SPOILT] = 0
    b.sizes[at.QUEUE] = b.sizes[at.QUEUE_HEAD] = b.sizes[at.NEW_FERRIES] = 0
