from airopt.documents.validation import parse_request
from airopt.solving.archive import noise
from airopt.solving.budget import Budget
from airopt.solving.run import Run
from tests.solving.cargo import CARGO, CargoPlan


def test_rounding_in_a_cap_and_in_a_plan_do_not_add_up_to_beat_an_inherited_bound():
    cap = 1e8
    holds = [{"fuel": cap + 0.9 * noise(cap), "risk": 5}, {"fuel": cap + 1.8 * noise(cap)}]
    request = {
        "problem": {"crates": [{"id": "a", "holds": holds, "required": True}]},
        "objective": {"terms": [{"name": "fuel"}, {"name": "risk"}]},
    }
    run = Run(CARGO, parse_request(CARGO, request), Budget(60))
    held = run.offer(CargoPlan(holds=[0]))
    run.goal({"risk": 1}, {"fuel": cap}, run.budget).prove(5)

    later = run.goal({"risk": 1}, {"fuel": held.values["fuel"]}, run.budget)
    assert (later.best, later.bound) == (held, 5)
    run.offer(CargoPlan(holds=[1]))
    assert not run.proofs.contradicted
