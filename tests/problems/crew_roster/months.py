"""Small problems, written by hand. Day 1 is 1 March 2027."""

import airopt


def at(day, time="00:00"):
    return f"2027-03-{day:02}T{time}"


def trip(id_, first, last=None, start="08:00", end="18:00", **more):
    times = {"start": at(first, start), "end": at(last or first, end)}
    return {"id": id_, "base": "A", "credit_minutes": 300, **times, **more}


def flown(id_, day, departure="08:00", arrival="16:00", legs=1):
    """A duty of one long leg, after `legs` - 1 legs of a minute each."""
    times = [departure[:-1] + str(minute) for minute in range(legs)] + [arrival]
    place = {"origin": "A", "destination": "A"}
    steps = [
        {"flight": f"{id_}-{k}", "departure": at(day, times[k]), "arrival": at(day, times[k + 1])}
        for k in range(legs)
    ]
    return {"id": id_, "base": "A", "steps": [step | place for step in steps]}


def member(id_="M", **more):
    return {"id": id_, "base": "A", **more}


def problem(pairings, members=None, pinned=(), **rules):
    return {
        "horizon": {"start": at(1), "end": at(8)},
        "pairings": pairings,
        "members": [member()] if members is None else members,
        "pinned": list(pinned),
        "rules": rules,
    }


def plan(*rows):
    """Each row is "pairing member", or "pairing member rank"."""
    names = ("pairing", "member", "rank")
    return {"assignments": [dict(zip(names, row.split(), strict=False)) for row in rows]}


def solved(month, **request):
    options = {"time_limit_seconds": 120}
    return airopt.solve("crew-roster", {"problem": month, "options": options, **request})
