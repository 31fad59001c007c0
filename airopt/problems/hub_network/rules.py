"""The rules of a plan. Each code is also the name of its function in `check` and in `model`."""

from airopt.documents.rules import Rule

KNOWN_NODES = Rule(
    "known_nodes",
    "A plan names only listed nodes, and each hub once.",
    violations=("unknown_node", "repeated_hub"),
)
HUB_COUNT = Rule("hub_count", "There are exactly `hubs` hubs, and always at least one.")
FIXED_HUB = Rule("fixed_hub", "Every fixed hub is open.")
BARRED_HUB = Rule("barred_hub", "Only candidates are hubs.")
ONE_HUB_EACH = Rule(
    "one_hub_each",
    "Under single allocation, every node is allocated to one hub.",
    used=lambda problem: problem.allocation == "single",
    violations=("unallocated_node",),
)
OPEN_HUBS_ONLY = Rule(
    "open_hubs_only",
    "Under single allocation, a node's hub is open, and a hub is allocated to itself.",
    used=lambda problem: problem.allocation == "single",
    violations=("not_a_hub", "hub_allocated_elsewhere"),
)

RULES = (KNOWN_NODES, HUB_COUNT, FIXED_HUB, BARRED_HUB, ONE_HUB_EACH, OPEN_HUBS_ONLY)
