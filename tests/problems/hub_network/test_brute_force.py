import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from airopt.problems.hub_network import HUB_NETWORK, solver
from airopt.problems.hub_network.solver.branch_and_cut import cutting_planes
from airopt.problems.hub_network.solver.params import PARAMS
from benchmarks.hub_network.published import optima, request_of
from tests.oracle import assert_matches_brute_force, objectives
from tests.problems.hub_network.networks import ALLOCATIONS, awkward, outcomes, solve

SEEDS = st.integers(0, 10**6)
OBJECTIVES = objectives(["cost", "detour"], most_terms=2)


def agrees(problem, objective):
    solution = solve(problem, objective=objective, options={"time_limit_seconds": 60})
    assert_matches_brute_force(HUB_NETWORK, objective, solution, outcomes(problem))


def tune(monkeypatch, **values):
    for name, value in values.items():
        assert hasattr(PARAMS, name)
        monkeypatch.setitem(vars(PARAMS), name, value)


def switch_off_local_search(monkeypatch):
    methods = [method for method in solver.METHODS if method.name == "branch_and_cut"]
    monkeypatch.setattr(solver, "METHODS", methods)
    monkeypatch.setenv("AIROPT_THREADS", "1")


@pytest.fixture
def bounds_alone(monkeypatch):
    """No local search and no enumeration, so that a bound that is too high loses the optimum."""
    switch_off_local_search(monkeypatch)
    monkeypatch.setattr(cutting_planes.CuttingPlanes, "_try", lambda *_: None)
    tune(monkeypatch, max_enumeration_work=0, max_combinations=1)


@pytest.mark.parametrize("allocation", ALLOCATIONS)
@settings(max_examples=25)
@given(SEEDS, st.integers(1, 6), OBJECTIVES)
def test_every_mode_agrees_with_brute_force(allocation, seed, size, objective):
    agrees(awkward(seed, size, allocation), objective)


@pytest.mark.usefixtures("bounds_alone")
@pytest.mark.parametrize("allocation", ALLOCATIONS)
@settings(max_examples=6)
@given(SEEDS, OBJECTIVES)
def test_no_bound_cuts_off_an_optimum(allocation, seed, objective):
    agrees(awkward(seed, 6, allocation), objective)


@pytest.mark.usefixtures("bounds_alone")
@pytest.mark.parametrize("seed", range(12))
def test_the_shortcuts_for_large_networks_lose_no_optimum(monkeypatch, seed):
    """Shared potentials, a linear program over few options, and depth-first search."""
    tune(monkeypatch, max_cut_work=100, max_columns=12, columns_per_node=0, max_waiting_bytes=-1)
    agrees(awkward(seed, 6, "single"), {"terms": [{"name": "cost"}]})


@pytest.mark.parametrize("allocation", ALLOCATIONS)
@pytest.mark.parametrize("scale", [2.0**-10, 2.0**30])
def test_the_units_do_not_matter(allocation, scale):
    problem = awkward(3, 6, allocation)
    problem["flow"] = [[scale * each for each in row] for row in problem["flow"]]
    agrees(problem, {"terms": [{"name": "cost"}, {"name": "detour"}]})


@pytest.mark.parametrize("allocation", ALLOCATIONS)
@pytest.mark.parametrize("seed", range(3))
def test_a_prohibitive_distance_does_not_upset_the_proof(allocation, seed):
    problem = awkward(seed, 7, allocation)
    for one, two in ((0, 1), (2, 5), (6, 3)):
        problem["distance"][one][two] = problem["distance"][two][one] = 2.0**40
    agrees(problem, {"terms": [{"name": "cost"}]})


@pytest.mark.parametrize("allocation", ALLOCATIONS)
@pytest.mark.parametrize("seed", range(8))
def test_a_huge_flow_with_no_detour_does_not_hide_the_others(allocation, seed):
    """The others' detours are below the rounding error of the whole distance travelled."""
    problem = awkward(seed, 6, allocation) | {"hubs": 3}
    for row, node in enumerate(problem["nodes"]):
        node.update(candidate=True, fixed_hub=row < 2)
    problem["flow"][0][1] = 1e15
    for one in range(6):
        for two in range(6):
            problem["distance"][one][two] = 0 if one == two else 60 + problem["distance"][one][two]
    least = min(each["detour"] for each in outcomes(problem))
    [found] = solve(problem, objective={"terms": [{"name": "detour"}]}).objectives
    assert found.bound <= least <= found.value


@pytest.mark.parametrize(
    ("file", "hubs", "allocation"),
    [("ap/50.3", "5", "single"), ("ap/50.3", "6", "multiple")],
)
def test_the_tree_finds_a_published_optimum_unaided(
    monkeypatch, public_data, file, hubs, allocation
):
    """The first plan is worse, so the optimum has to outlive every cut and every ruling out."""
    switch_off_local_search(monkeypatch)
    wanted = {"file": file, "p": hubs, "allocation": allocation}
    row = next(each for each in optima(public_data) if wanted.items() <= each.items())
    solution = solve(**request_of(row, public_data), options={"time_limit_seconds": 250})
    assert solution.status == "optimal"
    assert solution.solver.best_plan_seconds > solution.solver.first_plan_seconds
    assert solution.objectives[0].value == pytest.approx(float(row["objective"]), abs=0.01)
