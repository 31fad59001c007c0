import pytest

from airopt.problems.catalog import KINDS
from benchmarks.soundness import false_bounds, runs_of


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", KINDS)
def test_no_bound_passes_the_plan_of_another_run(kind, seed):
    runs = runs_of(kind, seed, seconds=0.2)
    assert list(false_bounds(runs)) == []
