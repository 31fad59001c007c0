"""Min-conflicts local search with adaptive penalties, as in the breakout method (Morris, 1993).

A rule may be broken at a penalty, which grows while it stays broken. One factor on all penalties
falls while the plan is valid, so that the search oscillates across the edge of the valid plans.
"""
