"""The checker, the reference model and the local search all keep the duty rules."""

import math
from datetime import timedelta
from functools import cache
from itertools import pairwise

import pytest
from ortools.sat.python import cp_model
from scipy.optimize import LinearConstraint, milp

import airopt
from airopt.documents.faults import InputError
from airopt.duty.rules import DUTY_RULES
from airopt.problems.crew import CREW, CrewProblem
from airopt.problems.crew.model import build
from airopt.problems.crew.solver.flows.groups import Detail, groups_of
from airopt.problems.crew.solver.flows.lines import line_rows
from airopt.problems.crew.solver.flows.network import OPERATE, RIDE
from airopt.problems.crew.solver.flows.relaxation import Flows
from airopt.problems.crew.solver.instance import Instance
from airopt.problems.crew.solver.local_search.methods import Annealing
from airopt.problems.crew.solver.schedule import Movement
from airopt.solving.budget import Budget
from tests.oracle import assert_matches_brute_force
from tests.problems.crew.brute_force import random_week, week_outcomes
from tests.problems.crew.builders import at, crew, flight, problem, solve, span, stored, untimed

WEEKS = (3, 4, 5, 8, 16, 21, 32, 51, 2, 11, 14, 19, 20, 22, 24, 26, 45, 56, 58, 60)


def checked(name, **crew_fields):
    request = stored(f"duty/{name}")
    request["problem"]["crews"][0].update(crew_fields)
    result = airopt.check(CREW, request["problem"], request["plan"])
    return {each.code for each in result.violations}, {each.code for each in result.warnings}


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("bad-easa-104h-flying-in-28-days", "cumulative"),
        ("bad-easa-6-sectors-two-nights", "night_legs"),
        ("bad-easa-72h-in-6-days", "cumulative"),
        ("bad-easa-rest-shorter-than-duty", "rest"),
        ("bad-faa-4-nights", "night_duties"),
        ("bad-faa-72h-in-6-days", "cumulative"),
        ("bad-faa-no-weekly-rest", "long_rest"),
        ("bad-faa-zone-omitted", "duty_minutes"),
        ("ok-easa-11h-rest-away", None),
        ("ok-easa-release-after-full-fdp", None),
        ("ok-faa-closing-deadhead", None),
        ("ok-faa-release-after-full-fdp", None),
    ],
)
def test_a_roster_breaks_the_rule_in_its_name_and_the_solver_agrees(name, code):
    violations, warnings = checked(name)
    assert (violations, "preset_scope" in warnings) == ({code} - {None}, True)
    request = stored(f"duty/{name}")
    case = CrewProblem.model_validate(request["problem"])
    plan = CREW.plan.model_validate(request["plan"])
    assert verdicts_of_the_solvers(case, [plan]) == [(code is None, code is None)]


def test_a_short_rest_of_ones_own_draws_a_warning():
    violations, warnings = checked("bad-faa-preset-with-5h-rest")
    assert (violations, "looser_than_preset" in warnings) == (set(), True)


def test_a_crew_far_from_head_office_draws_a_warning_until_it_has_its_own_zone():
    name = "bad-faa-zone-of-head-office"
    assert checked(name) == (set(), {"preset_scope", "crew_clock"})
    assert checked(name, timezone="America/Los_Angeles") == ({"duty_minutes"}, {"preset_scope"})


def test_a_fortnight_has_its_weekly_rests_and_is_proved():
    solution = airopt.solve(CREW, stored("duty/solve-faa-14-days"))
    assert (solution.status, solution.kpis.uncovered, solution.kpis.cost) == ("optimal", 0, 2834)
    cheapest = [duty for duty in solution.plan.duties if duty.crew == "C1"]
    rests = [after.report - before.release for before, after in pairwise(cheapest)]
    assert max(rests) >= timedelta(hours=30)


def verdicts_of_the_solvers(case, plans):
    """For each plan of timed flights: whether the search, and the reference model, allow it."""
    instance, model = Instance(case), cp_model.CpModel()
    driver, formulation = Annealing(instance, 0).annealer(0).driver, build(model, case, None)
    flights, crews = [each.id for each in case.flights], instance.unit_number[1]
    found = []
    for plan in plans:
        legs = [(flights.index(each.flight), each) for each in plan.flights]
        driver.load(
            [
                Movement(
                    instance.earliest[k], k, -1, crews[e.crew], [crews[r] for r in e.deadheads]
                )
                for k, e in legs
            ]
        )
        fixed, solver = model.clone(), cp_model.CpSolver()
        for pairs in formulation.decisions(plan).values():
            for variable, value in pairs:
                fixed.add(variable == int(value))
        solver.parameters.num_workers = 1
        found.append((driver.is_legal, solver.solve(fixed) == cp_model.OPTIMAL))
    return found


@cache
def week(seed):
    return random_week(seed), list(week_outcomes(random_week(seed)))


def test_the_random_weeks_break_each_rule_alone():
    alone = [{v.code for v in verdict.violations} for seed in WEEKS for _, verdict in week(seed)[1]]
    assert all({rule.code} in alone for rule in DUTY_RULES if rule.code != "duty_legs")


@pytest.mark.parametrize("seed", WEEKS)
def test_the_search_and_the_model_allow_just_the_plans_that_the_checker_does(seed):
    case, judged = week(seed)
    by_codes = {}
    for plan, verdict in judged:
        by_codes.setdefault(frozenset(each.code for each in verdict.violations), []).append(plan)
    picked = [
        (p, not codes) for codes, all_ in by_codes.items() if len(codes) < 2 for p in all_[-2:]
    ]
    verdicts = verdicts_of_the_solvers(CrewProblem.model_validate(case), [p for p, _ in picked])
    assert verdicts == [(legal, legal) for _, legal in picked]


@pytest.mark.parametrize("seed", WEEKS[:8])
def test_the_best_week_is_found_and_proved(seed):
    case, judged = week(seed)
    legal = [verdict.objectives for _, verdict in judged if not verdict.violations]
    assert_matches_brute_force(CREW, {"terms": [{"name": "cost"}]}, solve(case, "cost"), legal)


def the_flows_rows_allow(case, plans):
    instance = Instance(CrewProblem.model_validate(case))
    groups = groups_of(instance, instance.sides[0], Detail.UNIT, 9)
    flows = Flows(instance, groups, 1000, Budget(math.inf))
    if not (lines := line_rows(flows)):
        return [True] * len(plans)
    found, matrix = [], lines[0].tocsc()
    arcs = list(zip(flows.arcs.kind, flows.group_of, flows.arcs.item, strict=True))
    for plan in plans:
        taken = {
            (kind, instance.unit_number[1][team], int(each.flight[1:]))
            for each in plan.flights
            for kind, team in ((OPERATE, each.crew), *((RIDE, team) for team in each.deadheads))
        }
        room = lines[1] - matrix[:, : len(arcs)] @ [arc in taken for arc in arcs]
        own = LinearConstraint(matrix[:, flows.size - 1 :], ub=room)
        found.append(milp([0] * own.A.shape[1], bounds=(0, 1), constraints=own).success)
    return found


def test_the_flows_rows_allow_every_legal_week_and_forbid_some_others():
    forbidden = set()
    for seed in WEEKS:
        case, judged = week(seed)
        broken = [(plan, {each.code for each in verdict.violations}) for plan, verdict in judged]
        picked = [each for each in broken if each[1] in (set(), {"cumulative"}, {"long_rest"})]
        allowed = the_flows_rows_allow(case, [plan for plan, _ in picked])
        forbidden |= {tuple(c) for (_, c), ok in zip(picked, allowed, strict=True) if not ok}
    assert forbidden == {("cumulative",), ("long_rest",)}


def test_a_conflict_names_the_base_and_not_the_rest_that_is_legal_away_from_it():
    """Eleven hours at B are a rest only for a crew whose base is elsewhere."""
    flights = [flight("F1", "AB", 0, 1), flight("F2", "BC", 12, 13)]
    duty = {"min_rest_minutes": 720, "min_rest_away_minutes": 600, "max_duty_minutes": 300}
    rules = {"allow_uncovered": False, "duty": duty}
    solution = solve(problem(flights, [], [crew(base="A")], rules=rules))
    assert solution.status == "infeasible"
    assert {each.code for each in solution.conflict} == {"base", "cover", "supply"}


def test_an_untimed_flight_waits_for_the_rest_after_a_long_past_duty():
    team = crew(history=[span(-14, 0)])
    rules = {"duty": {"preset": "easa-ftl", "report_minutes": 60}}
    plan = solve(problem([untimed("F", "AB")], crews=[team], rules=rules, horizon=span(0, 40))).plan
    assert f"{plan.flights[0].departure:%Y-%m-%dT%H:%M}" == at(15)


def test_a_history_is_validated_and_is_not_ignored_in_silence():
    def check(*history):
        return airopt.check(CREW, problem([flight("F", "AB", 8, 9)], crews=[crew(history=history)]))

    assert [each.code for each in check(span(-9, -1)).warnings] == ["no_duty_rules"]
    with pytest.raises(InputError) as refusal:
        check(span(-9, -1), span(-2, 0))
    assert refusal.value.faults[0].pointer == "/problem/crews/0/history/1/start"
