"""A plan under edit, in the checker's own reading, so that one unit can be checked at a time."""

from collections.abc import Callable, Iterable

from airopt.problems.crew.check import aircraft, crews
from airopt.problems.crew.check.reading import FlownLeg, Reading, Stay
from airopt.problems.crew.plan import CrewPlan
from airopt.problems.crew.solver.instance import Instance
from airopt.problems.crew.solver.schedule import Movement, fewest_checks, plan_of
from airopt.solving.budget import Budget


class Editor:
    """With `accept`, the whole plan must pass that too after each edit."""

    def __init__(
        self,
        instance: Instance,
        plan: CrewPlan,
        budget: Budget,
        accept: Callable[[CrewPlan], bool] | None,
    ) -> None:
        self.instance, self.budget, self._accept = instance, budget, accept
        self.reading = reading = Reading(instance.problem, plan)
        self.sequences = [*reading.routes.values(), *reading.rosters.values()]  # by unit
        self.riders = {leg: leg.planned.deadheads for leg in reading.legs}  # of each flown leg
        self._numbers = {id(leg): k for k, leg in enumerate(instance.listed)}
        self._most_checks = [len(checks) for checks in reading.checks.values()]
        saved = [most - self.place_checks(k) for k, most in enumerate(self._most_checks) if most]
        self.edited = any(saved) and not accept

    def plan(self) -> CrewPlan:
        return plan_of(self.instance, [self.movement(leg) for leg in self.riders])

    def movement(self, leg: FlownLeg) -> Movement:
        tails, teams = self.instance.unit_number
        operators = tails.get(leg.aircraft or "", -1), teams.get(leg.crew or "", -1)
        start, listed = leg.start - self.instance.epoch, self._numbers[id(leg.listed)]
        return Movement(start, listed, *operators, [teams[rider] for rider in self.riders[leg]])

    def units_on(self, legs: Iterable[FlownLeg]) -> set[int]:
        moves = map(self.movement, legs)
        return {unit for m in moves for unit in (m.tail, m.crew, *m.riders) if unit >= 0}

    def place_checks(self, tail: int) -> int:
        instance, route = self.instance, [self.movement(leg) for leg in self.sequences[tail]]
        checks = self.reading.checks[instance.units[tail].id] = [
            Stay(instance.epoch + start, instance.epoch + end, airport, "check")
            for airport, start, end in fewest_checks(instance, tail, route)
        ]
        return len(checks)

    def try_edit(self, units: set[int], undo: Callable[[], None]) -> set[int]:
        """Keeps the edit just made to these units, or undoes it and returns those that it fails."""
        broken = set(filter(self._breaks_rules, units))
        if units and not broken and self._accept and not self._accept(self.plan()):
            broken = units
        if broken:
            undo()
            for tail in (unit for unit in units if unit < self.instance.tails):
                self.place_checks(tail)
        self.edited |= bool(units) and not broken
        return broken

    def _breaks_rules(self, unit: int) -> bool:
        problem, tails = self.instance.problem, self.instance.tails
        if unit >= tails:
            return any(crews.violations(self.reading, problem.crews[unit - tails]))
        too_many = self.place_checks(unit) > self._most_checks[unit]
        return too_many or any(aircraft.violations(self.reading, problem.aircraft[unit]))
