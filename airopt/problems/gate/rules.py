"""The rules. A rule's code names its function in `check`, `model` and `solver`."""

from airopt.documents.rules import Rule

EACH_FLIGHT_ONCE = Rule(
    "each_flight_once",
    "Every flight has a gate for its whole stay, or is listed as unassigned.",
    violations=(
        *("unknown_flight", "repeated_flight", "missing_flight", "stay_length"),
        *("unknown_gate", "unknown_counter", "repeated_counter"),
    ),
)
DELAY_LIMITS = Rule(
    "delay_limits",
    "A wait for a gate is within the flight's limits, and a multiple of the step.",
    violations=("delay_limit", "delay_step"),
)
GATE_FIT = Rule(
    "gate_fit",
    "A gate accepts its flights' attributes, and their own lists of gates allow it.",
    violations=("not_accepted", "not_allowed", "forbidden_gate", "fixed_gate"),
)
REQUIRED_FLIGHTS = Rule(
    "required_flights",
    "A flight with a fixed gate is assigned, and so is every flight unless some may be left out.",
    violations=("unassigned", "fixed_gate"),
)
STAYS_APART = Rule(
    "stays_apart", "Stays at one gate are at least the buffer apart.", violations=("gate_overlap",)
)
BLOCKED_GATES = Rule(
    "blocked_gates",
    "Stays at gates that block each other are at least the buffer apart.",
    used=lambda problem: any(gate.blocks for gate in problem.gates),
    violations=("blocked_gate",),
)
CLOSED_GATES = Rule(
    "closed_gates",
    "A closed gate is empty.",
    used=lambda problem: any(gate.closures for gate in problem.gates),
    violations=("closure",),
)
ADJACENT_GATES = Rule(
    "adjacent_gates",
    "Two wide bodies, or two flights that need the same equipment, are never side by side.",
    used=lambda problem: any(gate.adjacent for gate in problem.gates),
    violations=("wide_bodies_adjacent", "equipment_adjacent"),
)
COUNTER_COVER = Rule(
    "counter_cover",
    "A flight holds enough counters of its terminal for its passengers, and not too many.",
    used=lambda problem: problem.counters,
    violations=("too_many_counters", "counter_capacity", "counter_terminal"),
)
COUNTER_OVERLAP = Rule(
    "counter_overlap",
    "A counter serves one flight at a time.",
    used=lambda problem: problem.counters,
)
TERMINAL_GROUP = Rule(
    "terminal_group",
    "The flights of a group use one terminal.",
    used=lambda problem: any(flight.terminal_group for flight in problem.flights),
)
TERMINAL_BALANCE = Rule(
    "terminal_balance",
    "In each period, about as many stays start in each terminal.",
    used=lambda problem: problem.rules.terminal_balance,
)

RULES = [
    EACH_FLIGHT_ONCE,
    DELAY_LIMITS,
    GATE_FIT,
    REQUIRED_FLIGHTS,
    STAYS_APART,
    BLOCKED_GATES,
    CLOSED_GATES,
    ADJACENT_GATES,
    COUNTER_COVER,
    COUNTER_OVERLAP,
    TERMINAL_GROUP,
    TERMINAL_BALANCE,
]
