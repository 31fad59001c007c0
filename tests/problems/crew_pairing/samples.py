"""A problem of four flights: from A to B and back, and then to C for the night."""


def flight(id_, origin, destination, departure, arrival):
    times = {"departure": f"2027-03-{departure}", "arrival": f"2027-03-{arrival}"}
    return {"id": id_, "origin": origin, "destination": destination, **times}


def problem(ride_only=None, **fields):
    flights = [
        flight("F1", "A", "B", "01T08:00", "01T09:00"),
        flight("F2", "B", "A", "01T10:00", "01T11:00"),
        flight("F3", "A", "C", "01T13:00", "01T15:00"),
        flight("F4", "C", "A", "02T09:00", "02T10:00"),
    ]
    return {
        "flights": [each | {"ride_only": each["id"] == ride_only} for each in flights],
        "bases": [{"airport": "A"}],
        "rules": {"duty": {"min_rest_minutes": 600}},
    } | fields


def plan(*trips, uncovered=()):
    """A trip is its flights' ids; one in lower case is ridden."""
    pairings = [
        {
            "id": f"P{number}",
            "base": "A",
            "steps": [{"flight": id_.upper(), "deadhead": id_.islower()} for id_ in trip.split()],
        }
        for number, trip in enumerate(trips, start=1)
    ]
    return {"pairings": pairings, "uncovered": [{"flight": id_} for id_ in uncovered]}
