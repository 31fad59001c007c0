"""A compiled local search over every rule and objective."""
