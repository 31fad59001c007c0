"""A time-indexed MIP on HiGHS, solved by dynamic discretisation discovery (Boland et al., 2017).

A flight chooses a span of its slots and pays for the best slot in it. Long spans hide conflicts but
forbid nothing, so every model is a relaxation. Spans are split where its optimum breaks a rule.
No span lies outside `allowed_times` or within a `curfew`, and `own_gate` is a `capacity` window.
"""
