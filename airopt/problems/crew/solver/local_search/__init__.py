"""Simulated annealing on each aircraft's and crew's sequence of legs.

From the top: `methods`, `annealer` (rounds), `driver` (arrays), `kernel` (the compiled entry), then
`anneal`, `construct` and `legalise`. `cross_exchange` stands alone.
"""
