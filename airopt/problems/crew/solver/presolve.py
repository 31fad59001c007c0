"""Reductions that rest on knowing every rule in use."""

from airopt.documents.rules import valid_under
from airopt.problems.crew import rules
from airopt.problems.crew.solver.instance import Instance


@valid_under(
    *(rules.COVER, rules.STAFFING, rules.DEPARTURE, rules.POSITIONING, rules.HORIZON),
    *(rules.FLEET, rules.RATING, rules.PIN, rules.AIRCRAFT_LOCATION, rules.TURN),
    *(rules.AIRCRAFT_UNAVAILABLE, rules.CHECK_DUE, rules.CREW_LOCATION, rules.CONNECTION),
    *(rules.CREW_FLIGHT_MINUTES, rules.BASE),
)
def only_order_matters(instance: Instance) -> bool:
    """No leg is better for leaving late, so the search may forget a schedule's times."""
    return instance.untimed and not any(unit.spans for unit in instance.units)
