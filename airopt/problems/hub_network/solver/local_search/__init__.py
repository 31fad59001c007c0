"""Iterated local search: descend to a local optimum, kick it at random, and descend again."""
