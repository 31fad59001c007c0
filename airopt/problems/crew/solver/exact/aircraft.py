"""The exact model's rules for aircraft."""

from ortools.sat.python.cp_model import Domain

from airopt.problems.crew.solver.duty_table import NO_LIMIT
from airopt.problems.crew.solver.exact.exact import ExactModel
from airopt.problems.crew.solver.exact.sequences import carried


def check_in_time(m: ExactModel, tail: int) -> None:
    instance, own = m.instance, m.instance.units[tail]
    if own.limit == NO_LIMIT:
        return
    fleet, stops = instance.problem.fleets[own.fleet], m.stops[tail][:-1]
    bases = Domain.from_values(instance.checkable[own.fleet].nonzero()[0].tolist())
    ready = max(own.ready, m.first if instance.bounded else m.never)
    flown = {stop: m.number(0, own.limit) for stop in stops}
    for stop in stops:
        assert stop.leg
        leg, check, before = stop.leg, m.flag(), carried(m, stop, flown, 0, own.limit)
        m.when([stop.first], before == own.since_check)
        m.when([stop.aboard, ~check], flown[stop] == before + stop.hop + leg.minutes)
        m.when([check], flown[stop] == leg.minutes)
        m.when([check], leg.start - fleet.check_minutes >= stop.last_end)
        m.when([check], leg.start - fleet.check_minutes >= ready)
        m.model.add_implication(check, stop.aboard)
        at_base = m.model.add_linear_expression_in_domain(stop.airport, bases)
        at_base.only_enforce_if([check] if bases.is_empty() else [check, ~stop.jump])
        m.charges.append((fleet.check_cost, check))


def keep_bookings(m: ExactModel, tail: int) -> None:
    for start, end, airport in m.instance.units[tail].spans:
        for stop in m.stops[tail]:
            later = m.flag()
            if stop.leg:
                m.when([stop.aboard, ~later], stop.leg.end <= start)
                m.when([later], stop.leg.start >= end)
            else:
                m.model.add(later == 1)
            if airport >= 0:
                passed = m.flag()
                m.when([passed], stop.last_end >= end)
                m.when([stop.aboard, later, ~passed, ~stop.jump], stop.airport == airport)
