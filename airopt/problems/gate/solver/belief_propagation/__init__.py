"""Reinforced belief propagation (Braunstein and Zecchina, 2006), for many unlike gates.

Each flight tells each gate how much it needs it, and each gate answers, from a sum over all its
sequences of stays, how easily it can spare the time. Feeding the resulting odds back, ever more
strongly, makes them settle on one plan. This sees the long chains of displacements that a local
search misses, but only costs that options carry themselves.
"""
