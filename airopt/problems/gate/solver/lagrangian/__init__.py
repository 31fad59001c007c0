"""Bounds by Lagrangian relaxation: the `subgradient` method, and a search `tree` on top of it."""
