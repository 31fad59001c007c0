"""Positions in the search's vector of measures, in its table of lists, and in its odds of moves."""

# Measures: first the objectives of `check.kpis.OBJECTIVES`, and the delay that the last pass cuts.
UNCOVERED, COST, FERRIES, DEADHEADS, AIRCRAFT_CHANGES, AIRCRAFT_USED, CREWS_USED = range(7)
SPREAD, CHANGES, DELAY, OBJECTIVE_COUNT = range(7, 11)
# Sums of the square roots of units' numbers of legs, which fall as work gathers on fewer units.
AIRCRAFT_ROOTS, CREW_ROOTS = range(10, 12)
# How badly each side breaks its rules, and the required flights that are left out.
AIRCRAFT_VIOLATION, CREW_VIOLATION, MISSING = range(12, 15)
WORK, WORK_SQUARES, MEASURE_COUNT = range(15, 18)  # of the crews' operating minutes

# Lists. Every leg is in one of the first five, its pool.
COVERED, UNFLOWN, CREWLESS, FERRYING, FREE = range(5)
SAVED_LEGS, SAVED_UNITS = range(5, 7)  # the journal of the open edit
TROUBLED, QUEUE, CHANGED, SCRATCH, TRIP, LIST_COUNT = range(7, 13)

# A unit's status in the open edit.
CLEAN, AFFECTED, EDITED = range(3)

# Moves.
EXCHANGE, TAKE, DROP, ADD_FERRY, SHIFT, MOVE_COUNT = range(6)
