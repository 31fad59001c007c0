"""Constraint programming on CP-SAT, with presolved times, pooled gates and redundant rules."""
