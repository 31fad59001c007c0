import threading

import moocore
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import airopt
from airopt.documents.validation import parse_request
from airopt.solving.budget import Budget
from airopt.solving.goal import Optimiser
from airopt.solving.modes.pareto import FrontSearch, listed_rows
from airopt.solving.modes.weighted import fill_payoff_table
from airopt.solving.outcome import solution_of
from airopt.solving.portfolio import Portfolio
from airopt.solving.ranking import spread_rows
from airopt.solving.run import Run
from airopt.solving.search import search
from airopt.solving.tidying import tidy_plans
from tests.oracle import assert_matches_brute_force, objectives
from tests.solving.cargo import CARGO, CargoPlan, outcomes
from tests.solving.cargo.solver import METHODS

holds = st.fixed_dictionaries(
    {
        "mass": st.integers(0, 9),
        "revenue": st.integers(0, 30),
        "risk": st.integers(0, 20),
        "fuel": st.integers(0, 900).map(lambda cents: cents / 100),
    }
)


@st.composite
def problems(draw):
    options = draw(st.lists(st.lists(holds, min_size=1, max_size=3), min_size=1, max_size=4))
    crates = [
        {"id": number, "holds": each, "required": draw(st.booleans())}
        for number, each in enumerate(options)
    ]
    return {"crates": crates, "max_mass": draw(st.integers(0, 25))}


@settings(max_examples=200)
@given(problems(), objectives([measure.name for measure in CARGO.measures], most_terms=4))
def test_every_mode_agrees_with_brute_force(problem, objective):
    solution = airopt.solve(CARGO, {"problem": problem, "objective": objective})
    assert_matches_brute_force(CARGO, objective, solution, outcomes(problem))


def trade(points, **objective):
    """One crate whose holds have these (mass, risk) values."""
    crate = {"id": "A", "holds": [{"mass": mass, "risk": risk} for mass, risk in points]}
    terms = [{"name": "mass"}, {"name": "risk"}]
    return {"problem": {"crates": [crate]}, "objective": {"terms": terms, **objective}}


def listed(solution):
    return sorted(tuple(each.value for each in point.objectives) for point in solution.front)


def started(request, seconds=30, stop=None):
    return Run(CARGO, parse_request(CARGO, request), Budget(seconds, stop))


def test_a_front_holds_points_that_no_weighted_sum_reaches():
    solution = airopt.solve(CARGO, trade([(0, 10), (8, 8), (10, 0), (9, 9)], mode="pareto"))
    assert listed(solution) == [(0, 10), (8, 8), (10, 0)]
    assert solution.front_complete


@pytest.mark.parametrize("bend", [1, -1], ids=["concave", "convex"])
def test_a_long_front_is_cut_to_evenly_spread_points_with_both_ends(bend):
    angles = np.linspace(0, np.pi / 2, 300)
    arc = 10**5 * np.column_stack([np.cos(angles), np.sin(angles)])
    points = (arc if bend > 0 else 10**5 - arc).round().astype(int).tolist()
    solution = airopt.solve(CARGO, trade(points, mode="pareto", max_points=9))
    front = np.array(listed(solution))
    gaps = np.linalg.norm(np.diff(front, axis=0), axis=1)
    assert (front[0].tolist(), front[-1].tolist(), len(front)) == ([0, 10**5], [10**5, 0], 9)
    assert gaps.max() < 1.8 * gaps.min()
    assert (solution.status, solution.front_complete) == ("optimal", False)


def test_the_weights_rank_a_front_and_the_top_plan_is_rank_one():
    request = trade([(0, 10), (10, 0)], mode="pareto", pairwise=[[1, 1 / 4], [4, 1]])
    solution = airopt.solve(CARGO, request)
    assert solution.weights.values == pytest.approx([0.2, 0.8])
    assert [(p.rank, p.score) for p in solution.front] == [
        (1, pytest.approx(0.8)),
        (2, pytest.approx(0.2)),
    ]
    assert solution.plan == solution.front[0].plan == CargoPlan(holds=[1])


def test_comparisons_that_go_round_in_a_circle_get_a_warning():
    request = trade([(1, 1)], mode="weighted", pairwise=[[1, 5, 0.2], [0.2, 1, 5], [5, 0.2, 1]])
    request["objective"]["terms"].append({"name": "fuel"})
    solution = airopt.solve(CARGO, request)
    assert solution.weights.consistency_ratio == pytest.approx(1.6 / 0.58)
    assert [each.code for each in solution.warnings] == ["inconsistent_pairwise"]


def test_a_term_of_no_weight_is_not_needlessly_bad():
    request = trade([(1, 9), (1, 3), (1, 7), (2, 0)], mode="weighted")
    request["objective"]["terms"][1]["weight"] = 0
    assert [each.value for each in airopt.solve(CARGO, request).objectives] == [1, 3]


def test_cancelling_a_front_keeps_its_points():
    stop = threading.Event()
    run = started(trade([(k, 50 - k) for k in range(51)], mode="pareto"), stop=stop)

    class CancelledMidway(Portfolio):
        def minimise(self, goal):
            super().minimise(goal)
            if len(run.archive.within({"left_behind": 0})) >= 5:
                stop.set()

    search(run, CancelledMidway(run, METHODS, run.problem))
    solution = solution_of(run)
    assert len(solution.front) >= 5
    assert (solution.stop_reason, solution.front_complete) == ("cancelled", False)


class Scripted(Optimiser):
    def __init__(self, hold=None, bound=None):
        self.hold, self.bound = hold, bound

    def minimise(self, goal):
        if self.hold is not None:
            goal.offer(CargoPlan(holds=[self.hold]))
        if self.bound is not None and "mass" in goal.weights:
            goal.prove(self.bound)


def scripted(optimiser, mode="lexicographic", **options):
    request = trade([(100, 0), (95, 0)], mode=mode)
    run = started({**request, "options": options})
    search(run, optimiser)
    return solution_of(run)


@pytest.mark.parametrize("mode", ["lexicographic", "weighted", "pareto"])
@pytest.mark.parametrize("gap", [0, 0.1])
def test_a_heuristic_never_earns_optimal_infeasible_or_the_gap_limit(mode, gap):
    with_plan, without = (scripted(Scripted(hold), mode, relative_gap=gap) for hold in (0, None))
    assert (with_plan.status, with_plan.stop_reason) == ("feasible", "search_finished")
    assert (without.status, without.stop_reason) == ("no_solution", "search_finished")
    assert not with_plan.front_complete


def test_the_search_stops_at_the_gap_asked_and_does_not_call_it_optimal():
    solution = scripted(Scripted(hold=0, bound=90), relative_gap=0.1)
    assert (solution.status, solution.stop_reason) == ("feasible", "gap_limit")
    assert (solution.objectives[0].bound, solution.objectives[0].gap) == (90, pytest.approx(0.1))


def test_a_bound_that_a_checked_plan_beats_is_withdrawn(withdrawn_bounds):
    solution = scripted(Scripted(hold=1, bound=99))
    assert (solution.status, solution.objectives[0].bound) == ("feasible", 0)
    assert [each.code for each in solution.warnings] == ["bound_withdrawn"]
    assert withdrawn_bounds.pop().startswith("bound withdrawn")


def test_a_plan_that_fails_the_checker_is_never_returned():
    request = trade([(100, 0)])
    request["problem"]["max_mass"] = 10
    with pytest.raises(airopt.SolverError, match="Too heavy"):
        search(started(request), Scripted(hold=0))


@pytest.mark.parametrize(("hold", "status"), [(1, "feasible"), (0, "no_solution")])
def test_a_start_plan_is_kept_only_if_it_is_valid(hold, status):
    request = {**trade([(100, 0), (5, 5)]), "initial_plan": {"holds": [hold]}}
    request["problem"]["max_mass"] = 10
    stop = threading.Event()
    stop.set()
    solution = airopt.solve(CARGO, request, stop=stop)
    assert (solution.status, solution.stop_reason) == (status, "cancelled")


def test_a_conflict_holds_only_the_rules_that_clash():
    masses = [0, 6, 0, 1, 6, 0, 1]
    crates = [{"id": k, "holds": [{"mass": m}], "required": True} for k, m in enumerate(masses)]
    solution = airopt.solve(CARGO, {"problem": {"crates": crates, "max_mass": 11}})
    assert (solution.status, solution.stop_reason) == ("infeasible", "proved")
    assert [each.items for each in solution.conflict] in (
        [["1"], ["4"]],
        [["4"], ["1"]],
    )


def test_a_normalised_sum_of_zero_is_proved_as_finely_as_its_terms():
    class NearlyTight(Optimiser):
        def minimise(self, goal):
            goal.offer(CargoPlan(holds=[0]))
            goal.prove(goal.value * (1 - 1e-7))

    run = started(
        {
            "problem": {"crates": [{"id": "A", "holds": [{"fuel": 1e9}]}]},
            "objective": {"mode": "weighted", "normalize": True, "terms": [{"name": "fuel"}]},
        }
    )
    search(run, NearlyTight())
    solution = solution_of(run)
    assert (solution.status, solution.weighted.value, solution.weighted.gap) == ("optimal", 0, 0)


def test_a_front_within_the_gap_asked_ends_there_and_is_not_called_complete():
    class WithinOnePercent(Optimiser):
        def minimise(self, goal):
            goal.offer(CargoPlan(holds=[0]))
            goal.prove(0.99 * goal.score({"left_behind": 0, "mass": 1000, "risk": 1000}))
            assert goal.best, "probed for a plan that is better by less than the gap"

    run = started({**trade([(1000, 1000)], mode="pareto"), "options": {"relative_gap": 0.02}})
    search(run, WithinOnePercent())
    solution = solution_of(run)
    assert (solution.stop_reason, solution.front_complete) == ("gap_limit", False)


@pytest.mark.parametrize("normalize", [False, True])
def test_tiny_weights_ask_for_the_same_proof_as_any_others(normalize):
    request = trade([(100, 0), (40, 40), (0, 100), (45, 45)], mode="weighted", normalize=normalize)
    for term in request["objective"]["terms"]:
        term["weight"] = 1e-14
    search(run := started(request), Scripted(hold=3))
    assert solution_of(run).status == "feasible"
    solution = airopt.solve(CARGO, request)
    assert (solution.status, solution.plan.holds) == ("optimal", [1])
    expected = pytest.approx(8e-15 if normalize else 8e-13, rel=1e-9, abs=0)
    assert (solution.weighted.value, solution.weighted.bound) == (expected, expected)


def test_a_proved_front_that_time_cut_short_of_more_points_says_so():
    run = started(trade([(0, 9), (5, 5), (9, 0)], mode="pareto"))
    fill_payoff_table(run, AsLooseAsAllowed(run), {"left_behind": 0}, run.budget)
    run.ran_short = True
    solution = solution_of(run)
    assert (solution.status, solution.stop_reason) == ("optimal", "time_limit")


def test_a_front_is_not_complete_once_a_plan_leaves_less_undone():
    run = started(trade([(1, 9), (9, 1)], mode="pareto"))
    run.offer(CargoPlan(holds=[-1]))
    FrontSearch(run, Scripted(), {"left_behind": 1}).search()
    run.offer(CargoPlan(holds=[0]))
    solution = solution_of(run)
    assert (listed(solution), solution.front_complete) == ([(1, 9)], False)


class AsLooseAsAllowed(Optimiser):
    """Its bounds are exact, and its plan is the worst that they settle."""

    def __init__(self, run):
        self.plans = [CargoPlan(holds=[k]) for k in range(len(run.problem.crates[0].holds))]
        self.values = [run.values_of(run.judge(plan)) for plan in self.plans]

    def minimise(self, goal):
        scores = {
            goal.score(values): plan
            for plan, values in zip(self.plans, self.values, strict=True)
            if all(values[name] <= cap for name, cap in goal.caps.items())
        }
        goal.prove(least := min(scores, default=np.inf))
        if scores:
            goal.offer(scores[max(each for each in scores if each <= least * (1 + 9e-7))])


def test_a_large_term_does_not_hide_that_a_point_is_beaten_in_a_small_one():
    holds = [
        {"fuel": 1e9 + 4000 * k, "risk": 1000 * (20 - k) + more}
        for k in range(21)
        for more in (0, 9)
    ]
    objective = {"mode": "pareto", "max_points": 3, "terms": [{"name": "fuel"}, {"name": "risk"}]}
    run = started({"problem": {"crates": [{"id": "A", "holds": holds}]}, "objective": objective})
    search(run, AsLooseAsAllowed(run))
    solution = solution_of(run)
    assert (solution.status, [risk % 1000 for _, risk in listed(solution)]) == ("optimal", [0] * 3)


@pytest.mark.parametrize(("check_seconds", "passes"), [(0, 1), (20, 0)])
def test_no_last_pass_starts_whose_check_would_outlast_the_limit(check_seconds, passes):
    run, tidied = started(trade([(1, 1)])), []
    best = run.offer(CargoPlan(holds=[0]))
    run.check_seconds = check_seconds
    tidy_plans(run, Portfolio(run, [], None, tidy=lambda *each: tidied.append(each)), [best])
    assert len(tidied) == passes


def test_a_surface_is_listed_with_each_best_and_more_volume_than_the_farthest_points():
    directions = np.abs(np.random.default_rng(0).normal(size=(400, 3)))
    front = 1 - directions / np.linalg.norm(directions, axis=1, keepdims=True)
    rows, farthest = listed_rows(front, 20), spread_rows(front, 20)
    assert len(set(rows)) == 20
    assert set(front.argmin(axis=0)) <= set(rows)
    volumes = [moocore.hypervolume(front[each], ref=[1.1] * 3) for each in (rows, farthest)]
    assert volumes[0] > 1.01 * volumes[1]


@pytest.mark.parametrize("count", [1, 2, 7, 50])
def test_a_surface_that_is_flat_in_one_term_is_listed_without_repeats(count):
    front = np.column_stack([np.arange(30.0), -np.arange(30.0), np.zeros(30)])
    assert len(set(listed_rows(front, count))) == min(count, 30)
