"""The front search, and the rival that it is measured against."""

import numpy as np

from airopt.problems.gate import GATE
from airopt.problems.gate.generate import gate_schedule
from airopt.problems.gate.solver.local_search.front import FrontSearcher
from airopt.problems.gate.solver.local_search.splicing import Splicer
from airopt.problems.gate.solver.local_search.state import OBJECTIVES
from airopt.problems.gate.solver.workspace import Workspace
from airopt.solving.budget import Budget
from airopt.solving.run import Run
from benchmarks.gate.nsga2 import compare_fronts, rival_front


def test_crossing_two_plans_fills_the_front_between_them_and_loses_neither():
    run = Run(GATE, GATE.request_model.model_validate(gate_schedule(3)), Budget(600))
    searcher = FrontSearcher(run, Workspace(run).translator, seed=0)
    annealer, terms = searcher.annealer, [OBJECTIVES.index(name) for name in run.terms]
    annealer.keep_front(200)
    for name in ("congestion", "preference"):
        searcher.insert_all(run.goal({name: 1}, {}, run.budget))

    def front():
        return annealer.incumbents.totals[1:][annealer.incumbents.filled[1:] > 0][:, terms]

    before = front()
    Splicer(annealer, terms).cross(run.budget)
    assert len(before) == 2 < len(front())
    assert all((front() <= point).all(axis=1).any() for point in before)


def test_the_rivals_plans_pass_the_checker_and_trade_the_terms():
    request = gate_schedule(1)
    request["options"]["time_limit_seconds"] = 0.3
    front = rival_front(request)  # it raises at a plan that the checker refuses
    assert len(front) > 1


def test_the_target_needs_more_volume_and_no_dominated_point():
    theirs = np.array([[0.0, 100, 50], [50, 50, 50], [100, 0, 50]])
    ours = theirs - [10, 10, 0]
    assert compare_fronts(ours, theirs, 3).met
    assert not compare_fronts(theirs - [0.1, 0, 0], theirs, 3).met
    assert not compare_fronts(np.vstack([ours, [50, 50, 51]]), theirs, 4).met
