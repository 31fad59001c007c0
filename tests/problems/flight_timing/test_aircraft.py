import numpy as np
import pytest

from airopt.problems.flight_timing import FLIGHT_TIMING, FlightTimingProblem
from airopt.problems.flight_timing.generate import shuttle_days
from airopt.problems.flight_timing.solver.bounds.counting import LowerBounds
from airopt.problems.flight_timing.solver.instance import Encoder
from airopt.problems.flight_timing.solver.pools import alike_pools, fewest_for, linked_pools
from airopt.problems.flight_timing.solver.span_mip.refinement import Refinement
from airopt.problems.flight_timing.solver.state import State
from airopt.solving.budget import Budget
from airopt.solving.run import Run
from tests.problems.flight_timing.days import at, day, proved_values

TRIP = {"block_minutes": 60}  # away for three hours


def fleet(count):
    return [{"id": number} for number in range(count)]


def instance_of(problem):
    return Encoder(FlightTimingProblem.model_validate(problem)).instance(None)


def test_pools_join_only_aircraft_that_can_stand_in_for_each_other():
    aircraft = [{"id": name, "airline": "A"} for name in "abcdef"]
    aircraft[2]["max_flights"], aircraft[3]["airline"] = 1, "B"
    shared = {**TRIP, "route": "R", "allowed_aircraft": [*"abcd"]}
    problem = day(
        [shared, shared, {**TRIP, "allowed_aircraft": [*"ef"]}],
        aircraft=aircraft,
        routes=[{"id": "R", "airline_flights": {"A": 1, "B": 1}}],
    )
    assert alike_pools(instance_of(problem).fleet).of_aircraft.tolist() == [0, 0, 1, 2, 3, 3]
    assert linked_pools(instance_of(problem).fleet).of_aircraft.tolist() == [0, 0, 0, 0, 1, 1]


def test_the_busiest_span_bounds_the_fleet_where_the_whole_day_does_not():
    """Twelve trips leave within six hours, which is two for each aircraft."""
    bank = {**TRIP, "earliest": at(6), "latest": at(9)}
    problem = day([bank] * 12 + [TRIP], aircraft=fleet(20))
    assert LowerBounds(instance_of(problem)).aircraft_used == 6
    assert proved_values(problem, "aircraft_used") == [6]


def test_packing_uses_as_many_aircraft_as_are_ever_away_at_once():
    instance = instance_of(shuttle_days(flights_a_day=200, aircraft=150)["problem"])
    slot, away = instance.flights.requested_minute, instance.fleet.away
    at_once = max(((slot <= minute) & (minute < slot + away)).sum() for minute in slot)
    assert np.unique(fewest_for(instance.fleet, linked_pools(instance.fleet), slot)).size == at_once


@pytest.mark.parametrize(("aircraft", "minutes"), [(6, 0), (3, 3 * 180), (2, 2 * 360)])
def test_the_span_model_alone_proves_how_far_scarce_aircraft_move_flights(aircraft, minutes):
    """Each aircraft flies one of the six at noon, and the others three hours before or after."""
    problem = day([{**TRIP, "requested": at(12)}] * 6, aircraft=fleet(aircraft))
    assert proved_values(problem, "displacement", only={"span_mip", "greedy"}) == [minutes]


def test_a_search_near_the_relaxation_gives_a_plan_but_no_bound():
    """Two trips of 16 minutes ask for noon. Near midnight they would cost far more."""
    trips = [{"block_minutes": 5, "requested": at(12)}] * 2
    asked = {"problem": day(trips, aircraft=fleet(1), rules={"turn_minutes": 3})}
    run = Run(FLIGHT_TIMING, FLIGHT_TIMING.request_model.model_validate(asked), Budget(600))
    goal = run.goal({"displacement": 1}, {}, run.budget)
    search = Refinement(State(run), goal, run.budget)
    search.search_around(np.full(2, 720), np.full(2, 720))
    assert (goal.value, goal.bound <= 0) == (16, True)
    search.search_around(np.array([0, 300]), np.array([0, 300]))
    assert (goal.value, goal.bound <= 0) == (16, True)
