"""The gate plan's picture: a Gantt chart of the gates, with tows and unassigned flights."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, pairwise
from typing import ClassVar

from airopt.documents.phrases import listed
from airopt.documents.request import Request
from airopt.documents.times import Span
from airopt.problems.gate.check.stays import Stay, Stays
from airopt.problems.gate.plan import GateKpis, GatePlan, GateUnassigned, GateUse
from airopt.problems.gate.schema import Gate, GateFlight, GateProblem
from airopt.problems.gate.validation.aircraft import Aircraft
from airopt.problems.gate.validation.layout import closed_spans, windows_of
from airopt.problems.gate.validation.segments import Segments
from airopt.reports import words
from airopt.reports.parts import Answer, Axis, Bar, BarTone, Connector, Gantt, Picture, Row, Section
from airopt.reports.tables import table, table_of
from airopt.reports.timeline import axis_over, backdrop, grouped, loose, with_undone

LEGEND: Mapping[BarTone, str] = {
    "main": "At a gate",
    "light": "On a remote stand",
    "amber": "Delayed",
    "wait": "Wait",
    "missing": "Unassigned",
    "open": "Flight",
    "closed": "Closed",
}
# Why flights have no gate, by the code of their reason.
_CAUSES = {
    "gates_taken": "every gate that fits is taken",
    "fits_no_gate": "no gate fits",
    "gate_free": "a gate is free, but another rule or the objective is in the way",
}


class GatePicture(Picture[GateProblem, GatePlan, GateKpis]):
    title = "Gate plan"
    key_kpis = ("contact_rate", "gates_used", "delayed_flights", "peak_demand", "flights")
    units: ClassVar = {
        "delay": "min",
        "tight_turns": "min",
        "walking": "pax·m",
        "transfer_time": "pax·min",
    }

    def __init__(self, request: Request[GateProblem, GatePlan]) -> None:
        super().__init__(request)
        self.clock = self.problem.clock
        self.flights = {flight.id: flight for flight in self.problem.flights}
        self.gates = {gate.id: gate for gate in self.problem.gates}
        self.closed, self.aircraft = closed_spans(self.problem), Aircraft(self.problem)
        self.lanes: dict[str, list[str]] = defaultdict(list)
        for lane in self.problem.lanes:
            for gate in lane.gates:
                self.lanes[gate].append(lane.id)
        self.limited: dict[str, list[str]] = defaultdict(list)
        for each in self.problem.restrictions:
            self.limited[each.gate] += each.other_gates

    def answer(self, plan: GatePlan, kpis: GateKpis) -> Answer:
        flights = words.counted(kpis.flights, "flight")
        if kpis.unassigned:
            codes = Counter(each.code or "" for each in plan.unassigned).most_common()
            causes = (f"For {n:,}, {_CAUSES[code]}." for code, n in codes if code in _CAUSES)
            have = "has" if kpis.unassigned == 1 else "have"
            sentence = f"{kpis.unassigned:,} of {flights} {have} no gate."
            return Answer(sentence, " ".join(causes), undone=True)
        remarks = []
        stays = Stays(self.problem, plan).of_flight.values()
        if remote := sum(own[0].gate.remote or own[-1].gate.remote for own in stays):
            remarks.append(f"{words.agreeing(remote, 'is', 'are')} on a remote stand")
        if towed := sum(len(own) > 1 for own in stays):
            remarks.append(f"{words.agreeing(towed, 'is', 'are')} towed")
        if kpis.delayed_flights:
            wait = words.agreeing(kpis.delayed_flights, "waits", "wait")
            remarks.append(f"{wait} for {words.duration(kpis.delay_minutes)} in all")
        gates = words.counted(kpis.gates_used, "gate")
        why = f"{listed(remarks)}." if remarks else ""
        return Answer(f"Every flight has a gate: {flights} on {gates}.", why)

    def placements(self, plan: GatePlan) -> Mapping[str, str]:
        gates = plan.gates_by_flight(self.clock)
        return {id_: " → ".join(own) or "no gate" for id_, own in gates.items()}

    def drawable(self, plan: GatePlan) -> GatePlan:
        known = [e for e in plan.assignments if e.flight in self.flights and e.gate in self.gates]
        placed = {each.flight for each in known}
        left_out = [GateUnassigned(flight=id_) for id_ in self.flights if id_ not in placed]
        return GatePlan(assignments=known, unassigned=left_out)

    def of_problem(self) -> Iterator[Section]:
        bars = [self._as_scheduled(flight, "open") for flight in self.problem.flights]
        yield loose("Flights as scheduled", self._axis(bars), bars, LEGEND)
        if bars and any(gate.closures for gate in self.problem.gates):
            rows = grouped(
                self._row(gate, []) for gate in self.problem.gates if self.closed[gate.id]
            )
            yield Gantt(title="Closed gates", axis=self._axis(bars), rows=rows, legend=LEGEND)

    def of_plan(self, plan: GatePlan, kpis: GateKpis) -> Iterator[Section]:
        read = Stays(self.problem, plan)
        stays = [(each, self._stay(each)) for own in read.of_flight.values() for each in own]
        tows = [pair for own in read.of_flight.values() for pair in pairwise(own)]
        tows.sort(key=lambda pair: pair[1].start)
        left_out = [self._left_out(each) for each in plan.unassigned]
        if stays or left_out:
            held = self._held(stays)
            axis = self._axis([*left_out, *(bar for _, bar in stays), *chain(*held.values())])
            yield from with_undone(self._gates(axis, stays, tows, kpis), "Unassigned", left_out)
            yield self._counters(axis, held)
        yield from table("Unassigned flights", list(map(self._reason, plan.unassigned)), True)
        yield from table("Tows", [self._tow(*pair) for pair in tows])
        yield from table_of("Use of each gate", kpis.gate_use)
        yield from table_of("Use of each counter", kpis.counter_use)

    def _axis(self, bars: Iterable[Bar]) -> Axis:
        arrivals = (self.clock.minute(flight.arrival) for flight in self.problem.flights)
        return axis_over(self.clock, [*arrivals, *(minute for bar in bars for minute in bar[:2])])

    def _gates(
        self,
        axis: Axis,
        stays: Sequence[tuple[Stay, Bar]],
        tows: list[tuple[Stay, Stay]],
        kpis: GateKpis,
    ) -> Gantt:
        at_gate: dict[str, list[Bar]] = defaultdict(list)
        for stay, bar in stays:
            at_gate[stay.gate.id].append(bar)
            if stay.segment.arrives and stay.delay > 0:
                at_gate[stay.gate.id].append(
                    Bar(stay.segment.start, stay.start, "wait", bar.name, {})
                )
        use = {each.gate: each for each in kpis.gate_use}
        rows = (self._row(gate, at_gate[gate.id], use.get(gate.id)) for gate in self.problem.gates)
        return Gantt(
            title="Gates",
            axis=axis,
            headings=("Gate", "Used"),
            rows=grouped(rows),
            legend=LEGEND,
            connectors=[self._arrow(*pair) for pair in tows],
            # Delays have a colour of their own, which the airlines' would hide.
            colour_by="" if kpis.delayed_flights else "airline",
        )

    def _arrow(self, before: Stay, after: Stay) -> Connector:
        towing = self.problem.rules.towing
        end = min(after.end, after.start + ((towing and towing.tow_minutes) or 0))
        gates, details = (
            (before.gate.id, after.gate.id),
            {"From": before.gate.id, "To": after.gate.id},
        )
        return Connector(gates[0], before.end, gates[1], end, after.flight.id, details, "Tow")

    def _tow(self, before: Stay, after: Stay) -> dict[str, object]:
        time = self.clock.label(after.start)
        return {
            "time": time,
            "flight": after.flight.id,
            "from": before.gate.id,
            "to": after.gate.id,
        }

    def _row(self, gate: Gate, bars: list[Bar], use: GateUse | None = None) -> Row:
        accepts = (f"{words.isolated(k)}: {words.listed(v)}" for k, v in gate.accepts.items())
        details = {
            "Flights": words.number(use.flights) if use else None,
            "Passengers": words.number(use.passengers) if use else None,
            "Takes": "; ".join(accepts),
            "Next to": words.listed(gate.adjacent),
            "Blocks": words.listed(gate.blocks),
            "Used for": words.listed(gate.uses or ()),
            "Code": gate.max_code,
            "Most wingspan": _meters(gate.max_wingspan_meters),
            "Most length": _meters(gate.max_length_meters),
            "Buffer": None if gate.buffer_minutes is None else words.duration(gate.buffer_minutes),
            "Lanes": words.listed(self.lanes[gate.id]),
            "Limits": words.listed(self.limited[gate.id]),
            "Only fixed flights": None if gate.automatic else "yes",
            "Optional": "yes" if gate.optional else None,
        }
        spans = (
            Span.model_construct(start=self.clock.time(a), end=self.clock.time(b))
            for a, b in self.closed[gate.id]
        )
        closures = [backdrop(self.clock, each, "Closed") for each in spans]
        waits_first = sorted(bars, key=lambda bar: bar.tone != "wait")
        figure = f"{use.utilisation:.0%}" if use else ""
        return Row(gate.id, [*closures, *waits_first], figure, _area(gate), words.given(details))

    def _held(self, stays: Sequence[tuple[Stay, Bar]]) -> dict[str, list[Bar]]:
        held: dict[str, list[Bar]] = defaultdict(list)
        windows = windows_of(self.problem)
        for stay, bar in stays:
            for counter in stay.counters:
                start, end = windows[counter.kind].span(stay.start, stay.end)
                held[counter.id].append(bar._replace(start=start, end=end))
        return held

    def _counters(self, axis: Axis, held: dict[str, list[Bar]]) -> Gantt:
        rows = (
            Row(
                each.id,
                held[each.id],
                words.number(each.capacity),
                _terminal(each.terminal) + f", {words.isolated(each.kind or '')}" * bool(each.kind),
            )
            for each in self.problem.counters
        )
        headings = ("Counter", "Takes")
        return Gantt(
            title="Counters", axis=axis, headings=headings, rows=grouped(rows), legend=LEGEND
        )

    def _stay(self, stay: Stay) -> Bar:
        bar = self._as_scheduled(stay.flight, "light" if stay.gate.remote else "main")
        details = {
            "Gate": stay.gate.id,
            "Here for": stay.segment.uses[0] if stay.segment.operations != "APD" else None,
            "Delay": words.duration(stay.delay) if stay.delay > 0 else None,
            "Counters": words.listed([counter.id for counter in stay.counters]),
        }
        return bar._replace(
            start=stay.start,
            end=stay.end,
            tone="amber" if stay.start != stay.segment.start else bar.tone,
            details={**words.given(details), **bar.details},
            categories={**bar.categories, **words.given({"terminal": stay.gate.terminal})},
        )

    def _left_out(self, unassigned: GateUnassigned) -> Bar:
        bar = self._as_scheduled(self.flights[unassigned.flight], "missing")
        why = words.given({"Unassigned": self._why(unassigned)})
        return bar._replace(details={**bar.details, **why}, related=unassigned.blocked_by)

    def _as_scheduled(self, flight: GateFlight, tone: BarTone) -> Bar:
        attributes = (" ".join(map(words.isolated, each)) for each in flight.attributes.items())
        details = {
            "Passengers": words.number(flight.passengers) if flight.passengers else None,
            "Arriving": _count(flight.arrival_passengers),
            "Departing": _count(flight.departure_passengers),
            "Aircraft": flight.aircraft_type,
            "Wingspan": _meters(self.aircraft.size(flight).wingspan),
            "Attributes": ", ".join(attributes),
            "Wide body": "yes" if flight.wide_body else None,
            "On stand" if flight.on_stand else "Fixed to": flight.fixed_gate,
        }
        start, end = map(self.clock.minute, (flight.arrival, flight.departure))
        return Bar(start, end, tone, flight.id, words.given(details), categories=flight.attributes)

    def _reason(self, unassigned: GateUnassigned) -> dict[str, object]:
        flight = self.flights[unassigned.flight]
        return {
            "flight": flight.id,
            "arrival": self.clock.label(self.clock.minute(flight.arrival)),
            "departure": self.clock.label(self.clock.minute(flight.departure)),
            "passengers": Segments(self.problem).whole(flight).passengers,
            "reason": self._why(unassigned),
        }

    def _why(self, unassigned: GateUnassigned) -> str:
        ids = [unassigned.flight, *unassigned.blocked_by, *self.gates]
        return words.sentence(unassigned.reason or "", ids)


def _meters(meters: float | None) -> str | None:
    return f"{meters:g} m" if meters else None


def _count(count: int | None) -> str | None:
    return None if count is None else words.number(count)


def _terminal(name: str) -> str:
    return f"Terminal {words.isolated(name)}"


def _area(gate: Gate) -> str:
    if gate.terminal is None:
        return "Remote stands" if gate.remote else ""
    return _terminal(gate.terminal) + (", remote stands" if gate.remote else "")


PICTURE = GatePicture
