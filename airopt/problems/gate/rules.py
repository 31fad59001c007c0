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
    "A counter serves one flight at a time, or as many as its max_flights.",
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

AIRCRAFT_SIZE = Rule(
    "aircraft_size",
    "An aircraft is no wider and no longer than its gate takes.",
    used=lambda problem: any(
        gate.max_wingspan_meters or gate.max_length_meters or gate.max_code
        for gate in problem.gates
    ),
    violations=("too_wide", "too_long"),
)
GATE_USES = Rule(
    "gate_uses",
    "A gate serves only its uses, and one that is not automatic only flights fixed to it.",
    used=lambda problem: any(gate.uses is not None or not gate.automatic for gate in problem.gates),
    violations=("gate_use", "not_automatic"),
)
RESTRICTIONS = Rule(
    "restrictions",
    "While a matching aircraft is on a gate, the gates that it limits hold nothing too wide.",
    used=lambda problem: problem.restrictions,
    violations=("restriction",),
)
LANES = Rule(
    "lanes",
    "Different flights' movements in a lane keep apart.",
    used=lambda problem: problem.lanes,
    violations=("lane_separation",),
)
TOWING = Rule(
    "towing",
    "A long stay may change gates after it has arrived, and before it boards.",
    used=lambda problem: problem.rules.towing,
    violations=("not_towable", "tow_times", "tow_required"),
    adds_plans=True,
)
TUGS = Rule(
    "tugs",
    "No more tows are under way at once than there are tugs.",
    used=lambda problem: problem.rules.towing and problem.rules.towing.tugs is not None,
)
ON_STAND = Rule(
    "on_stand",
    "An aircraft that is already on stand stays there, whatever rules that breaks.",
    used=lambda problem: any(flight.on_stand for flight in problem.flights),
    adds_plans=True,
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
    AIRCRAFT_SIZE,
    GATE_USES,
    RESTRICTIONS,
    LANES,
    TOWING,
    TUGS,
    ON_STAND,
]
