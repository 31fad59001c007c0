"""The rules of a hub plan. Each code names a function in `check` and in `model`."""

from airopt.documents.rules import Rule

# Sums of decimals may land a hair above a whole number that they equal on paper.
PASSENGER_ROUNDING, AIRCRAFT_ROUNDING = 1e-6, 1e-9

HUB_IS_A_CANDIDATE = Rule(
    "hub_is_a_candidate", "The hub is one of the candidates.", violations=["not_a_candidate"]
)
LEGS_ARE_SPOKES = Rule(
    "legs_are_spokes",
    "Every leg joins the hub to another airport, and is listed once for each type.",
    violations=["not_a_spoke", "unknown_airport", "unknown_fleet", "repeated_leg"],
)
SEATS_COVER_PASSENGERS = Rule(
    "seats_cover_passengers", "Each leg has a seat for everyone.", violations=["too_few_seats"]
)
TYPES_STAY_IN_RANGE = Rule(
    "types_stay_in_range", "No type flies beyond its range.", violations=["out_of_range"]
)
AIRCRAFT_FLY_BACK = Rule(
    "aircraft_fly_back",
    "Each type flies a spoke equally often both ways.",
    used=lambda problem: problem.rules.round_trips,
    violations=["unbalanced_spoke"],
)
SPOKES_ARE_FULL_ENOUGH = Rule(
    "spokes_are_full_enough",
    "A spoke that is flown more often than required keeps the minimum load factor.",
    violations=["low_load_factor"],
)
MARKETS_HAVE_THEIR_FREQUENCY = Rule(
    "markets_have_their_frequency",
    "Each leg of a market has at least the market's minimum frequency.",
    violations=["low_frequency"],
)
AIRCRAFT_ARE_OWNED_OR_FOR_SALE = Rule(
    "aircraft_are_owned_or_for_sale",
    "Flying hours fit the aircraft owned and bought. Only a type with a price can be bought.",
    violations=["too_few_aircraft", "wrong_fleet_count", "unknown_fleet", "repeated_fleet"],
)

RULES = (
    HUB_IS_A_CANDIDATE,
    LEGS_ARE_SPOKES,
    SEATS_COVER_PASSENGERS,
    TYPES_STAY_IN_RANGE,
    AIRCRAFT_FLY_BACK,
    SPOKES_ARE_FULL_ENOUGH,
    MARKETS_HAVE_THEIR_FREQUENCY,
    AIRCRAFT_ARE_OWNED_OR_FOR_SALE,
)
