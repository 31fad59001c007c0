"""Iterated local search: descend to a local optimum, kick it at random, and descend again.

Nodes move only to open hubs (`one_hub_each`, `open_hubs_only`), and kicks keep the `hub_count`.
"""
