"""The paper's model, as the benchmark builds it, solves the same problem as airopt."""

import pytest

from airopt.problems.crew.generate import paper
from benchmarks.crew.baseline import SOLVERS, PaperModel, positions_for
from tests.problems.crew.builders import solve


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_papers_model_reaches_the_same_optimum(solver):
    problem = paper(2)["problem"]
    solution = solve(problem, "cost")
    model = PaperModel(problem, positions_for(solution.plan))
    assert solution.status == "optimal"
    assert SOLVERS[solver](model, 120, 0) == pytest.approx(solution.kpis.cost)
