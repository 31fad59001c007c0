"""Multi-commodity flow relaxations, which give bounds, and routes for the annealing to staff."""
