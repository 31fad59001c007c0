"""Judges a solution against the objective values of every valid plan, found by brute force."""

import pytest
from hypothesis import strategies as st


def objectives(names, most_terms=3):
    """A strategy for a request's `objective`, in any mode, over some of these names."""
    term = st.fixed_dictionaries(
        {"name": st.sampled_from(names), "weight": st.sampled_from([1, 2, 0.35, 10])}
    )
    return st.fixed_dictionaries(
        {
            "mode": st.sampled_from(["lexicographic", "weighted", "pareto"]),
            "terms": st.lists(term, min_size=1, max_size=most_terms, unique_by=lambda t: t["name"]),
            "normalize": st.booleans(),
            "max_points": st.just(1000),
        }
    )


def assert_matches_brute_force(kind, objective, solution, outcomes):
    """`outcomes` holds one {objective: value} for each valid plan; none means infeasible."""
    assert "bound_withdrawn" not in [warning.code for warning in solution.warnings]
    outcomes = list(outcomes)
    if not outcomes:
        assert solution.status == "infeasible"
        assert solution.conflict
        return
    assert (solution.status, solution.stop_reason) == ("optimal", "proved")

    names = [term["name"] for term in objective["terms"]]
    for undone in (m.name for m in kind.measures if m.comes_first(names)):
        least = min(each[undone] for each in outcomes)
        outcomes = [each for each in outcomes if each[undone] == least]
    signs = [kind.measure(name).sign for name in names]

    def point(values):
        return tuple(float(f"{sign * v:.10g}") for sign, v in zip(signs, values, strict=True))

    points = {point(each[name] for name in names) for each in outcomes}
    found = point(each.value for each in solution.objectives)
    mode = objective.get("mode", "lexicographic")
    if mode == "lexicographic":
        assert found == _close(min(points))
        assert point(each.bound for each in solution.objectives) == _close(min(points))
    elif mode == "weighted":
        total = _weighted_sum(objective, points)
        least = min(map(total, points))
        assert (total(found), solution.weighted.value) == _close((least, least))
        assert solution.weighted.bound == _close(least)
    else:
        listed = sorted(point(each.value for each in p.objectives) for p in solution.front)
        assert listed == [_close(each) for each in non_dominated(points)]
        assert solution.front_complete


def non_dominated(points):
    front = []
    for each in sorted(points):
        if not any(all(a <= b for a, b in zip(kept, each, strict=True)) for kept in front):
            front.append(each)
    return front


def _close(expected):
    return pytest.approx(expected, rel=2e-6, abs=1e-6)


def _weighted_sum(objective, points):
    weights = [term.get("weight", 1) for term in objective["terms"]]
    ideal, spans = [0] * len(weights), [1] * len(weights)
    if objective.get("normalize"):
        table = [min(points, key=lambda p, first=i: (p[first], p)) for i in range(len(weights))]
        columns = list(zip(*table, strict=True))
        ideal = [min(column) for column in columns]
        spans = [max(c) - min(c) or max(1, abs(min(c))) for c in columns]
    return lambda p: sum(
        w * (v - low) / span for w, v, low, span in zip(weights, p, ideal, spans, strict=True)
    )
