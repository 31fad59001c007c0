"""Changes to the plan. Each is journalled, so that an edit can be kept or undone as a whole."""

from airopt.problems.crew.solver.local_search import indices as at
from airopt.problems.crew.solver.local_search.state import MOST_RIDERS, State, owner
from airopt.solving.backends.compiled import inner_kernel


@inner_kernel
def push(s: State, which: int, item: int) -> None:
    s.lists[which, s.sizes[which]] = item
    s.sizes[which] += 1


@inner_kernel
def save_unit(s: State, unit: int, state: int) -> None:
    """Keeps a copy for undoing: of its values if AFFECTED, and of its sequence too if EDITED."""
    row = s.units[unit]
    if row.status == at.CLEAN:
        push(s, at.SAVED_UNITS, unit)
        row.old_trouble = row.trouble
        for measure in range(at.MEASURE_COUNT):
            s.old_values[unit, measure] = s.values[unit, measure]
    if state == at.EDITED and row.status != at.EDITED:
        row.old_length = row.length
        old, new = s.old_sequences[unit], s.sequences[unit]
        for position in range(row.length):
            old[position] = new[position]
    row.status = max(state, row.status)


@inner_kernel
def save_leg(s: State, leg: int) -> None:
    if not s.marks[leg].saved:
        s.marks[leg].saved = 1
        push(s, at.SAVED_LEGS, leg)
        s.old_legs[leg] = s.legs[leg]


@inner_kernel
def affect_crews(s: State, leg: int) -> None:
    row = s.legs[leg]
    if row.crew >= 0:
        save_unit(s, row.crew, at.AFFECTED)
    for seat in range(row.rider_count):
        save_unit(s, row.riders[seat], at.AFFECTED)


@inner_kernel
def queue(s: State, leg: int) -> None:
    """Asks for a leg to be timed again, unless its time is fixed."""
    if s.legs[leg].earliest < s.legs[leg].latest and not s.marks[leg].queued:
        s.marks[leg].queued = 1
        s.lists[at.QUEUE, s.sizes[at.QUEUE] % s.lists.shape[1]] = leg
        s.sizes[at.QUEUE] += 1


@inner_kernel
def queue_at(s: State, unit: int, position: int) -> None:
    if s.problem.movable and position < s.units[unit].length:
        queue(s, s.sequences[unit, position] >> 1)


@inner_kernel
def _embark(s: State, unit: int, entry: int) -> None:
    leg = entry >> 1
    save_leg(s, leg)
    row = s.legs[leg]
    if unit < s.problem.tails:
        row.tail = unit
        affect_crews(s, leg)
    elif not entry & 1:
        row.crew = unit
    elif row.rider_count < MOST_RIDERS:
        row.riders[row.rider_count] = unit
        row.rider_count += 1
    else:
        s.control.spoilt = 1
    queue(s, leg)


@inner_kernel
def _leave(s: State, unit: int, entry: int) -> None:
    save_leg(s, entry >> 1)
    row = s.legs[entry >> 1]
    if unit < s.problem.tails:
        row.tail = -1
    elif not entry & 1:
        row.crew = -1
    else:
        for seat in range(row.rider_count):
            if row.riders[seat] == unit:
                row.rider_count -= 1
                row.riders[seat] = row.riders[row.rider_count]
                return


@inner_kernel
def position_of(s: State, unit: int, entry: int) -> int:
    sequence = s.sequences[unit]
    for position in range(s.units[unit].length - 1, -1, -1):
        if sequence[position] == entry:
            return position
    return -1


@inner_kernel
def insert(s: State, unit: int, position: int, entry: int) -> None:
    length, sequence = s.units[unit].length, s.sequences[unit]
    if length == len(sequence):
        s.control.spoilt = 1
        return
    save_unit(s, unit, at.EDITED)
    for later in range(length, position, -1):
        sequence[later] = sequence[later - 1]
    sequence[position] = entry
    s.units[unit].length = length + 1
    _embark(s, unit, entry)
    queue_at(s, unit, position + 1)


@inner_kernel
def _remove(s: State, unit: int, position: int) -> None:
    if position < 0:
        s.control.spoilt = 1
        return
    save_unit(s, unit, at.EDITED)
    sequence = s.sequences[unit]
    _leave(s, unit, sequence[position])
    s.units[unit].length -= 1
    for later in range(position, s.units[unit].length):
        sequence[later] = sequence[later + 1]
    queue_at(s, unit, position)


@inner_kernel
def remove(s: State, unit: int, position: int) -> None:
    """A leg that the leading side gives up is not flown, so everyone else leaves it too."""
    if not 0 <= position < s.units[unit].length:
        return
    entry = s.sequences[unit, position]
    _remove(s, unit, position)
    row = s.legs[entry >> 1]
    if owner(s, row) < 0:
        if row.crew >= 0:
            _remove(s, row.crew, position_of(s, row.crew, entry))
        for seat in range(row.rider_count - 1, -1, -1):
            _remove(s, row.riders[seat], position_of(s, row.riders[seat], entry | 1))


@inner_kernel
def _splice(s: State, unit: int, start: int, end: int, source: int, count: int) -> None:
    """Puts `count` entries of the scratch list, from `source`, in place of start to end."""
    length, sequence = s.units[unit].length, s.sequences[unit]
    growth = count - (end - start)
    for offset in range(length - end if growth else 0):
        position = length - 1 - offset if growth > 0 else end + offset
        sequence[position + growth] = sequence[position]
    s.units[unit].length = length + growth
    for offset in range(count):
        sequence[start + offset] = s.lists[at.SCRATCH, source + offset]
        _embark(s, unit, sequence[start + offset])
    queue_at(s, unit, start + count)


@inner_kernel
def swap_runs(s: State, one: int, i: int, i_end: int, other: int, j: int, j_end: int) -> bool:
    """Two units trade runs of entries. False, with nothing done, where either may not."""
    mine, theirs, room = i_end - i, j_end - j, s.sequences.shape[1]
    if max(s.units[one].length + theirs - mine, s.units[other].length + mine - theirs) > room:
        return False
    scratch = s.lists[at.SCRATCH]
    for k in range(mine + theirs):
        entry = s.sequences[one, i + k] if k < mine else s.sequences[other, j + k - mine]
        row = s.units[other if k < mine else one].price_row
        if not entry & 1 and s.prices[row, s.legs[entry >> 1].listed] > 1e300:
            return False
        scratch[k] = entry
    save_unit(s, one, at.EDITED)
    save_unit(s, other, at.EDITED)
    for k in range(mine + theirs):
        _leave(s, one if k < mine else other, scratch[k])
    _splice(s, one, i, i_end, mine, theirs)
    _splice(s, other, j, j_end, 0, mine)
    return mine + theirs > 0


@inner_kernel
def new_ferry(s: State, listed: int, start: int, wish: int) -> int:
    """A free slot set up as this positioning leg, or -1."""
    if s.control.new_ferries == s.sizes[at.FREE]:
        return -1
    s.control.new_ferries += 1
    leg: int = s.lists[at.FREE, s.sizes[at.FREE] - s.control.new_ferries]
    save_leg(s, leg)
    row, source = s.legs[leg], s.listed[listed]
    row.listed, row.origin, row.destination = listed, source.origin, source.destination
    row.offset = source.offset
    row.minutes, row.earliest, row.latest = source.minutes, source.earliest, source.latest
    row.start, row.wish = min(max(start, row.earliest), row.latest), wish
    return leg


@inner_kernel
def file_leg(s: State, leg: int) -> None:
    """Moves a leg to the pool where it now belongs."""
    row, marks, is_flight = s.legs[leg], s.marks[leg], leg < s.problem.flights
    pool = at.COVERED if is_flight else at.FERRYING
    if owner(s, row) < 0:
        pool = at.UNFLOWN if is_flight else at.FREE
    elif row.crew < 0 < s.problem.crews:
        pool = at.CREWLESS
    old = marks.pool
    if old != pool:
        if old >= 0:
            s.sizes[old] -= 1
            last = s.lists[old, s.sizes[old]]
            s.lists[old, marks.pool_at], s.marks[last].pool_at = last, marks.pool_at
        marks.pool, marks.pool_at = pool, s.sizes[pool]
        push(s, pool, leg)
    if not marks.unrecorded:
        marks.unrecorded = 1
        push(s, at.CHANGED, leg)


@inner_kernel
def file_unit(s: State, unit: int) -> None:
    """Keeps the list of units that break a rule."""
    place = s.units[unit].troubled_at
    if s.units[unit].trouble >= 0 > place:
        s.units[unit].troubled_at = s.sizes[at.TROUBLED]
        push(s, at.TROUBLED, unit)
    elif s.units[unit].trouble < 0 <= place:
        s.sizes[at.TROUBLED] -= 1
        last = s.lists[at.TROUBLED, s.sizes[at.TROUBLED]]
        s.lists[at.TROUBLED, place], s.units[last].troubled_at = last, place
        s.units[unit].troubled_at = -1


@inner_kernel
def close(s: State, keep: bool) -> None:
    """Ends the open edit, by keeping it or by undoing it."""
    for k in range(s.sizes[at.SAVED_LEGS]):
        leg = s.lists[at.SAVED_LEGS, k]
        s.marks[leg].saved = s.marks[leg].visits = 0
        if keep:
            file_leg(s, leg)
        else:
            s.legs[leg] = s.old_legs[leg]
    for k in range(s.sizes[at.SAVED_UNITS]):
        unit = s.lists[at.SAVED_UNITS, k]
        row = s.units[unit]
        if keep:
            file_unit(s, unit)
        else:
            row.trouble = row.old_trouble
            for measure in range(at.MEASURE_COUNT):
                s.values[unit, measure] = s.old_values[unit, measure]
            if row.status == at.EDITED:
                row.length = row.old_length
                for position in range(row.length):
                    s.sequences[unit, position] = s.old_sequences[unit, position]
        row.status = at.CLEAN
    for k in range(s.control.queue_head, s.sizes[at.QUEUE]):
        s.marks[s.lists[at.QUEUE, k % s.lists.shape[1]]].queued = 0
    for measure in range(at.MEASURE_COUNT):
        total = s.totals[measure] if keep else s.old_totals[measure]
        s.totals[measure] = s.old_totals[measure] = total
    s.sizes[at.SAVED_LEGS] = s.sizes[at.SAVED_UNITS] = s.control.spoilt = 0
    s.sizes[at.QUEUE] = s.control.queue_head = s.control.new_ferries = 0
