"""What a planner should know about a valid problem."""

from collections.abc import Collection, Iterator

from airopt.documents.base import Note
from airopt.documents.doubts import case_warnings
from airopt.documents.phrases import listed
from airopt.problems.gate.schema import GateProblem
from airopt.problems.gate.validation.aircraft import matches
from airopt.problems.gate.validation.errors import limited_sizes
from airopt.problems.gate.validation.fit import Fit

_MOST_ITEMS = 50

Finding = tuple[str, str, list[str]]  # a code, the start of a sentence, and the ids that end it


def warnings(problem: GateProblem) -> list[Note]:
    fit = Fit(problem)
    return [
        Note(code=code, message=f"{words}: {listed(ids, 8)}.", items=ids[:_MOST_ITEMS])
        for findings in (_of_attributes, _of_sizes, _of_times, _of_counters, _of_rows)
        for code, words, ids in findings(problem, fit)
        if ids
    ] + _similar_codes(problem)


def _similar_codes(problem: GateProblem) -> list[Note]:
    taken = [(n, v) for gate in problem.gates for n, values in gate.accepts.items() for v in values]
    carried = [each for flight in problem.flights for each in flight.attributes.items()]
    return [
        *case_warnings("terminals", (each.terminal for each in problem.gates)),
        *case_warnings("attributes", map(" ".join, (*taken, *carried))),
    ]


def _of_attributes(problem: GateProblem, fit: Fit) -> Iterator[Finding]:
    flights = problem.flights
    yield (
        "fits_no_gate",
        "These flights fit no gate",
        [f.id for f in flights if not fit.patterns(f)],
    )
    restricted = {name for gate in problem.gates for name in gate.accepts}
    carried = {f.id: dict(fit.segments.whole(f).attributes()) for f in flights}
    known = {name for attributes in carried.values() for name in attributes}
    unused = sorted(restricted - known) if flights else []
    yield "unused_attribute", "Gates list these attributes, but no flight has them", unused
    for name in sorted(restricted & known)[:_MOST_ITEMS]:
        words = f"Gates restrict {name!r}, but these flights have none, and so fit any of them"
        yield "missing_attribute", words, [id_ for id_, own in carried.items() if name not in own]


def _of_sizes(problem: GateProblem, fit: Fit) -> Iterator[Finding]:
    limited, aircraft = limited_sizes(problem), fit.aircraft
    for name in limited:
        lacking = [f.id for f in problem.flights if not getattr(aircraft.size(f), name)]
        words = f"Gates limit the {name}, but these flights have none, and so fit any of them"
        yield "missing_size", words, lacking
    types = {f.aircraft_type for f in problem.flights if f.aircraft_type and not f.wingspan_meters}
    unknown = sorted(name for name in types if name.upper() not in aircraft.types)
    yield "unknown_aircraft_type", "No gate needs the size of these unknown aircraft types", unknown


def _of_times(problem: GateProblem, fit: Fit) -> Iterator[Finding]:
    step, flights = problem.rules.delay_step_minutes, problem.flights
    stuck = [flight.id for flight in flights if 0 < flight.max_delay_minutes < step]
    words = f"These flights cannot wait, since their limit is under the {step}-minute step"
    yield "delay_below_step", words, stuck
    stays = {flight.id: fit.segments.whole(flight) for flight in flights}
    hurried = [i for i, s in stays.items() if (s.flight.min_ground_minutes or 0) > s.end - s.start]
    words = "These flights are scheduled for less than their min_ground_minutes, and keep that stay"
    yield "short_ground_time", words, hurried
    missed = (
        each.to_flight
        for each in problem.transfers
        if stays[each.to_flight].end <= stays[each.from_flight].start
    )
    words = "These flights leave before a flight arrives from which passengers transfer to them"
    yield "impossible_transfer", words, list(dict.fromkeys(missed))
    if problem.rules.towing and flights and not any(map(fit.segments.is_towable, flights)):
        yield "nothing_towable", "No flight stays long enough to be towed under", ["rules.towing"]


def _of_counters(problem: GateProblem, fit: Fit) -> Iterator[Finding]:
    served = {counter.terminal for counter in problem.counters}
    bare = [gate.id for gate in problem.gates if served and gate.terminal not in served]
    words = "These gates have no counters, so they take only flights without passengers"
    yield "gate_without_counters", words, bare
    idle = [each.kind for each in problem.rules.counter_windows if each.kind not in fit.windows]
    yield "unused_counter_window", "These kinds have a window, but no counter", idle
    unserved = [
        stay.flight.id
        for stay in (fit.segments.whole(flight) for flight in problem.flights if flight.on_stand)
        if len(fit.needs(stay)) < sum(bool(w.passengers(stay)) for w in fit.windows.values())
    ]
    words = "These flights are on stands whose terminal has too few counters for them"
    yield "on_stand_without_counters", words, unserved


def _of_rows(problem: GateProblem, fit: Fit) -> Iterator[Finding]:
    for table in ("preferences", "restrictions") if problem.flights else ():
        unmatched = [
            str(row + 1)
            for row, each in enumerate(getattr(problem, table))
            if not any(matches(each.when, flight) for flight in problem.flights)
        ]
        yield (
            "matches_no_flight",
            f"No flight matches the `when` of these rows of {table}",
            unmatched,
        )


def unused_data(problem: GateProblem, terms: Collection[str]) -> Iterator[Note]:
    """What the problem states for an objective that the request does not pursue."""
    for name, data, words in (
        ("preference", has_scores(problem), "Gate scores are unused"),
        ("lane_conflicts", any(lane.soft for lane in problem.lanes), "Soft lanes are ignored"),
        ("added_gates", any(g.optional for g in problem.gates), "Optional gates are used freely"),
    ):
        if data and name not in terms:
            message = f"{words}, since {name!r} is not among the objective's terms."
            yield Note(code=f"{name}_unused", message=message, items=[name])


def has_scores(problem: GateProblem) -> bool:
    return bool(problem.preferences) or any(flight.gate_preferences for flight in problem.flights)
