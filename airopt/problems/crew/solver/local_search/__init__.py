"""The compiled local search: greedy construction and simulated annealing, for every objective."""
