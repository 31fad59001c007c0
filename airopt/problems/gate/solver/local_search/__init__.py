"""Simulated annealing with ejection chains, over every rule and objective.

`searcher` answers goals with the `driver`, which calls the kernels of `annealing`. Those change the
`state` by `moves` and `insertion`, ask `obstacles` what is in the way, and count in `evaluation`.

A flight takes one whole pattern or none, which keeps `each_flight_once` and `towing`. A breach of
`required_flights` is counted and penalised. A flight that is `on_stand` is placed first, for good.
"""
