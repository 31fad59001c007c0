"""Branch and Benders cut, after Contreras, Cordeau and Laporte (2011) on hub location.

Here the master LP only supplies duals. Each bound is a Lagrangian one, computed from those duals.
"""
