"""The reference model: every rule and both costs, in plain loops over the request."""

import math
from collections import defaultdict

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr, LinearExprT

from airopt.documents.geography import great_circle_km
from airopt.problems.hub.plan import HubFleetCount, HubLeg, HubPlan
from airopt.problems.hub.rules import AIRCRAFT_ROUNDING, PASSENGER_ROUNDING
from airopt.problems.hub.schema import HubAircraftType, HubMarket, HubProblem
from airopt.solving.backends.cpsat import Expression, Values, priced
from airopt.solving.reference import Decisions, Formulation

Leg = tuple[str, str]  # origin and destination

# CP-SAT counts in 64-bit integers. Real numbers are scaled until their sums are about this large.
_LARGEST_SUM, _LARGEST_HOURS, _LARGEST_PRODUCT = 2**38, 2**46, 2**59


class Star:
    """The network around one candidate. Nothing flies in it unless it is `chosen`."""

    def __init__(
        self, model: CpModel, problem: HubProblem, hub: str, km: dict[str, dict[str, float]]
    ) -> None:
        self.problem, self.hub, self.km = problem, hub, km
        self.chosen = model.new_bool_var(f"hub {hub}")
        self.spokes = [a.id for a in problem.airports if a.id not in (hub, problem.home_market)]
        self.passengers: dict[Leg, float] = defaultdict(float)
        self.min_frequency: dict[Leg, int] = defaultdict(int)
        for market in problem.demand:
            for leg in self.legs_of(market):
                self.passengers[leg] += market.passengers
                self.min_frequency[leg] = max(self.min_frequency[leg], self._least_flights(market))
        self.most_flights: dict[Leg, int] = {}
        self.flights: dict[Leg, dict[str, IntVar]] = {}  # by leg and type
        legs_are_spokes(model, self)
        self.purchases = {
            type_.id: model.new_int_var(0, math.ceil(self.most_aircraft(type_)), "")
            for type_ in problem.fleet
        }

    def _least_flights(self, market: HubMarket) -> int:
        if not self.problem.rules.competitive_frequency:
            return market.min_frequency
        largest = max(type_.seats for type_ in self.problem.fleet)
        return max(market.min_frequency, math.ceil(market.passengers / largest))

    def ends(self, market: HubMarket) -> list[str]:
        ends = market.origin, market.destination
        return [self.hub if end == self.problem.home_market else end for end in ends]

    def legs_of(self, market: HubMarket) -> list[Leg]:
        origin, destination = self.ends(market)
        return [leg for leg in ((origin, self.hub), (self.hub, destination)) if leg[0] != leg[1]]

    def both_ways(self, airport: str) -> list[Leg]:
        return [(airport, self.hub), (self.hub, airport)]

    def leg_km(self, leg: Leg) -> float:
        return self.km[self.hub][leg[0] if leg[1] == self.hub else leg[1]]

    def frequency(self, leg: Leg) -> LinearExpr:
        return LinearExpr.sum(list(self.flights[leg].values()))

    def seats(self, leg: Leg) -> LinearExprT:
        return sum(type_.seats * self.flights[leg][type_.id] for type_ in self.problem.fleet)

    def most_seats(self, airport: str) -> int:
        """Both ways together, at the minimum load factor."""
        passengers = sum(self.passengers[leg] for leg in self.both_ways(airport))
        passengers, least = passengers + PASSENGER_ROUNDING, self.problem.rules.min_load_factor
        near = math.floor(passengers / least)
        return max(seats for seats in (near - 1, near, near + 1) if least * seats <= passengers)

    def exempt_flights(self, airport: str) -> int:
        return max(1, *(self.min_frequency[leg] for leg in self.both_ways(airport)))

    def aircraft_a_flight(self, leg: Leg, type_: HubAircraftType) -> float:
        return self.leg_km(leg) / self.problem.rules.speed_kmh / type_.hours_per_aircraft

    def most_aircraft(self, type_: HubAircraftType) -> float:
        return sum(self.aircraft_a_flight(leg, type_) * n for leg, n in self.most_flights.items())


def build(model: CpModel, problem: HubProblem, _: HubPlan | None = None) -> Formulation[HubPlan]:
    ids = [airport.id for airport in problem.airports]
    rows = great_circle_km([airport.position or (0, 0) for airport in problem.airports]).tolist()
    km = {id_: dict(zip(ids, row, strict=True)) for id_, row in zip(ids, rows, strict=True)}
    stars = [Star(model, problem, hub, km) for hub in problem.candidates]
    hub_is_a_candidate(model, stars)
    for star in stars:
        seats_cover_passengers(model, star)
        types_stay_in_range(model, star)
        aircraft_fly_back(model, star)
        spokes_are_full_enough(model, star)
        markets_have_their_frequency(model, star)
        aircraft_are_owned_or_for_sale(model, star)
    return Formulation(
        {"airline_cost": airline_cost(stars), "passenger_cost": passenger_cost(model, stars)},
        lambda values: _plan(next(star for star in stars if values[star.chosen.index]), values),
        lambda plan: _decisions(stars, plan),
    )


def hub_is_a_candidate(model: CpModel, stars: list[Star]) -> None:
    model.add_exactly_one(star.chosen for star in stars)


def legs_are_spokes(model: CpModel, star: Star) -> None:
    """Only spokes have flights. The load factor gives their upper limit."""
    fleet = star.problem.fleet
    smallest = min(type_.seats for type_ in fleet)
    for airport in star.spokes:
        most = max(star.most_seats(airport) // smallest, star.exempt_flights(airport))
        for leg in star.both_ways(airport):
            star.most_flights[leg] = most
            star.flights[leg] = {type_.id: model.new_int_var(0, most, "") for type_ in fleet}
            model.add(star.frequency(leg) <= most * star.chosen)


def seats_cover_passengers(model: CpModel, star: Star) -> None:
    for leg in star.flights:
        if passengers := star.passengers[leg]:
            whole = math.floor(passengers)
            needed = max(1, whole + (passengers > whole + PASSENGER_ROUNDING))
            model.add(star.seats(leg) >= needed * star.chosen)


def types_stay_in_range(model: CpModel, star: Star) -> None:
    for leg, flights in star.flights.items():
        for type_ in star.problem.fleet:
            if star.leg_km(leg) > type_.range_km:
                model.add(flights[type_.id] == 0)


def aircraft_fly_back(model: CpModel, star: Star) -> None:
    for airport in star.spokes if star.problem.rules.round_trips else ():
        there, back = (star.flights[leg] for leg in star.both_ways(airport))
        for type_id in there:
            model.add(there[type_id] == back[type_id])


def spokes_are_full_enough(model: CpModel, star: Star) -> None:
    for airport in star.spokes:
        legs, exempt = star.both_ways(airport), model.new_bool_var("")
        seats = sum(star.seats(leg) for leg in legs)
        model.add(seats <= star.most_seats(airport)).only_enforce_if(~exempt)
        for leg in legs:
            model.add(star.frequency(leg) <= star.exempt_flights(airport)).only_enforce_if(exempt)


def markets_have_their_frequency(model: CpModel, star: Star) -> None:
    for leg in star.flights:
        model.add(star.frequency(leg) >= star.min_frequency[leg] * star.chosen)


def aircraft_are_owned_or_for_sale(model: CpModel, star: Star) -> None:
    for type_ in star.problem.fleet:
        bought = star.purchases[type_.id]
        if type_.price is None:
            model.add(bought == 0)
        if not type_.available:
            model.add(sum(flights[type_.id] for flights in star.flights.values()) == 0)
        # Each flight's share of an aircraft is rounded down, so that no plan is lost.
        scale = math.floor(_LARGEST_HOURS / (1 + star.most_aircraft(type_))) + 1
        used = sum(
            math.floor(scale * star.aircraft_a_flight(leg, type_)) * flights[type_.id]
            for leg, flights in star.flights.items()
        )
        owned = min(type_.owned, math.ceil(star.most_aircraft(type_)))
        model.add(used <= scale * (owned * star.chosen + bought) + int(scale * AIRCRAFT_ROUNDING))


def airline_cost(stars: list[Star]) -> Expression:
    terms = []
    for star in stars:
        for type_ in star.problem.fleet:
            terms.append((type_.price or 0.0, star.purchases[type_.id]))
            for leg, flights in star.flights.items():
                cost = star.leg_km(leg) * type_.seats * type_.cost_per_seat_km
                terms.append((cost, flights[type_.id]))
    return priced(terms)


def passenger_cost(model: CpModel, stars: list[Star]) -> Expression:
    problem = stars[0].problem
    value_at = {airport.id: airport.hourly_value or 0.0 for airport in problem.airports}
    trips = []  # a star, a market that flies in it, and what an hour costs all its passengers
    for market in problem.demand:
        value = value_at[market.origin] if market.value_of_time is None else market.value_of_time
        if hourly := value * market.passengers:
            trips += [(star, market, hourly) for star in stars if star.legs_of(market)]

    lines = problem.rules.schedule_delay
    longest_delay = max((abs(line.intercept_hours) for line in lines), default=0.0)
    longest_delay = longest_delay if lines else problem.rules.period_hours / 4
    worst = sum(hourly * (_detour_hours(star, m) + longest_delay) for star, m, hourly in trips)
    most_flights = max(max(star.most_flights.values(), default=1) for star in stars)
    scale = min(_LARGEST_SUM, _LARGEST_PRODUCT / most_flights) / max(worst, 1e-9)

    costs = []
    for star, market, hourly in trips:
        costs.append(math.floor(scale * hourly * _detour_hours(star, market)) * star.chosen)
        costs.append(_delay_cost(model, star, market, scale * hourly))
    # Every number was rounded down, and a line's slope counts once for each flight.
    error = len(problem.demand) * (3 + (most_flights if lines else 0)) / scale
    return Expression(sum(costs), scale, error if worst else 0.0)


def _detour_hours(star: Star, market: HubMarket) -> float:
    origin, destination = star.ends(market)
    flown_km = sum(star.leg_km(leg) for leg in star.legs_of(market))
    return max(0.0, flown_km - star.km[origin][destination]) / star.problem.rules.speed_kmh


def _delay_cost(model: CpModel, star: Star, market: HubMarket, hourly: float) -> IntVar:
    """At the frequency of the market's rarer leg, which counts as 1 if the hub is not chosen."""
    rules, legs = star.problem.rules, star.legs_of(market)
    most = min(star.most_flights[leg] for leg in legs)
    frequency = model.new_int_var(1, most, "")
    model.add_min_equality(frequency, [1 - star.chosen + star.frequency(leg) for leg in legs])

    if rules.schedule_delay:
        lines = [(each.intercept_hours, each.slope_hours) for each in rules.schedule_delay]
        lines = [(hourly * a, hourly * b) for a, b in lines if a + b > 0]
        cost = model.new_int_var(0, math.ceil(max((a for a, _ in lines), default=0)), "")
    else:
        once = math.floor(hourly * rules.period_hours / 4)
        cost = model.new_int_var(0, once, "")
        model.add_division_equality(cost, once * star.chosen, frequency)
        # Chords of once / frequency change no solution, but they give the LP a bound.
        counts = {round(1.25**power) for power in range(int(math.log(most, 1.25)) + 1)}
        lines = [(once / n + once / (n + 1) - 2, -once / (n * (n + 1))) for n in sorted(counts)]
    for intercept, slope in lines:
        flights = frequency - 1 + star.chosen
        model.add(cost >= math.floor(intercept) * star.chosen + math.floor(slope) * flights)
    return cost


def _plan(star: Star, values: Values) -> HubPlan | None:
    """None where rounding let flights pass that need an aircraft which is not for sale."""
    plan = HubPlan(hub=star.hub)
    for type_ in star.problem.fleet:
        aircraft = 0.0
        for leg, flights in star.flights.items():
            if count := int(values[flights[type_.id].index]):
                origin, end = leg
                plan.legs.append(
                    HubLeg(origin=origin, destination=end, fleet=type_.id, flights=count)
                )
                aircraft += count * star.aircraft_a_flight(leg, type_)
        needed = math.ceil(aircraft - AIRCRAFT_ROUNDING)
        if (purchased := max(0, needed - type_.owned)) and type_.price is None:
            return None
        plan.fleet.append(HubFleetCount(fleet=type_.id, needed=needed, purchased=purchased))
    return plan


def _decisions(stars: list[Star], plan: HubPlan) -> Decisions:
    """Each airport sets the flights of its spoke, and a candidate whether it is the hub."""
    flown = {((leg.origin, leg.destination), leg.fleet): leg.flights for leg in plan.legs}
    decisions = defaultdict(list)
    for star in stars:
        chosen = star.hub == plan.hub
        decisions[star.hub].append((star.chosen, int(chosen)))
        for airport in star.spokes if chosen else ():
            for leg in star.both_ways(airport):
                for type_id, flights in star.flights[leg].items():
                    count = min(flown.get((leg, type_id), 0), star.most_flights[leg])
                    decisions[airport].append((flights, count))
    return decisions
