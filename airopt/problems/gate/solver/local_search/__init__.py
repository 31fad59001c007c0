"""Simulated annealing (Kirkpatrick and others, 1983), with ejection chains and small rebuilds."""
