"""The gate plan's picture: a Gantt chart of the gates, with closures and unassigned flights."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import ClassVar

from airopt.documents.phrases import listed
from airopt.documents.request import Request
from airopt.problems.gate.plan import GateAssignment, GateKpis, GatePlan, GateUnassigned, GateUse
from airopt.problems.gate.schema import Gate, GateFlight, GateProblem
from airopt.reports import words
from airopt.reports.parts import Answer, Axis, Bar, BarTone, Gantt, Picture, Row, Section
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

    def answer(self, plan: GatePlan, kpis: GateKpis) -> Answer:
        flights = words.counted(kpis.flights, "flight")
        if kpis.unassigned:
            codes = Counter(each.code or "" for each in plan.unassigned).most_common()
            causes = (f"For {n:,}, {_CAUSES[code]}." for code, n in codes if code in _CAUSES)
            have = "has" if kpis.unassigned == 1 else "have"
            sentence = f"{kpis.unassigned:,} of {flights} {have} no gate."
            return Answer(sentence, " ".join(causes), undone=True)
        remarks = []
        if remote := sum(self.gates[each.gate].remote for each in plan.assignments):
            remarks.append(f"{words.agreeing(remote, 'is', 'are')} on a remote stand")
        if kpis.delayed_flights:
            wait = words.agreeing(kpis.delayed_flights, "waits", "wait")
            remarks.append(f"{wait} for {words.duration(kpis.delay_minutes)} in all")
        gates = words.counted(kpis.gates_used, "gate")
        why = f"{listed(remarks)}." if remarks else ""
        return Answer(f"Every flight has a gate: {flights} on {gates}.", why)

    def placements(self, plan: GatePlan) -> Mapping[str, str]:
        gates = {each.flight: "no gate" for each in plan.unassigned}
        return gates | {each.flight: each.gate for each in plan.assignments}

    def drawable(self, plan: GatePlan) -> GatePlan:
        known = [e for e in plan.assignments if e.flight in self.flights and e.gate in self.gates]
        placed = {each.flight for each in known}
        left_out = [GateUnassigned(flight=id_) for id_ in self.flights if id_ not in placed]
        return GatePlan(assignments=known, unassigned=left_out)

    def of_problem(self) -> Iterator[Section]:
        bars = [self._as_scheduled(flight, "open") for flight in self.problem.flights]
        yield loose("Flights as scheduled", self._axis(bars), bars, LEGEND)
        if bars and any(gate.closures for gate in self.problem.gates):
            rows = grouped(self._row(gate, []) for gate in self.problem.gates if gate.closures)
            yield Gantt(title="Closed gates", axis=self._axis(bars), rows=rows, legend=LEGEND)

    def of_plan(self, plan: GatePlan, kpis: GateKpis) -> Iterator[Section]:
        stays = [(each, self._stay(each)) for each in plan.assignments]
        left_out = [self._left_out(each) for each in plan.unassigned]
        if stays or left_out:
            axis = self._axis([*left_out, *(bar for _, bar in stays)])
            yield from with_undone(self._gates(axis, stays, kpis), "Unassigned", left_out)
            yield self._counters(axis, stays)
        yield from table("Unassigned flights", list(map(self._reason, plan.unassigned)), True)
        yield from table_of("Use of each gate", kpis.gate_use)
        yield from table_of("Use of each counter", kpis.counter_use)

    def _axis(self, bars: Iterable[Bar]) -> Axis:
        arrivals = (self.clock.minute(flight.arrival) for flight in self.problem.flights)
        return axis_over(self.clock, [*arrivals, *(bar.end for bar in bars)])

    def _gates(
        self, axis: Axis, stays: Sequence[tuple[GateAssignment, Bar]], kpis: GateKpis
    ) -> Gantt:
        at_gate: dict[str, list[Bar]] = defaultdict(list)
        for assignment, stay in stays:
            at_gate[assignment.gate].append(stay)
            arrival = self.clock.minute(self.flights[assignment.flight].arrival)
            if arrival < stay.start:
                at_gate[assignment.gate].append(Bar(arrival, stay.start, "wait", stay.name, {}))
        use = {each.gate: each for each in kpis.gate_use}
        rows = (self._row(gate, at_gate[gate.id], use.get(gate.id)) for gate in self.problem.gates)
        return Gantt(
            title="Gates",
            axis=axis,
            headings=("Gate", "Used"),
            rows=grouped(rows),
            legend=LEGEND,
            # Delays have a colour of their own, which the airlines' would hide.
            colour_by="" if kpis.delayed_flights else "airline",
        )

    def _row(self, gate: Gate, bars: list[Bar], use: GateUse | None = None) -> Row:
        accepts = (f"{words.isolated(k)}: {words.listed(v)}" for k, v in gate.accepts.items())
        details = {
            "Flights": words.number(use.flights) if use else None,
            "Passengers": words.number(use.passengers) if use else None,
            "Takes": "; ".join(accepts),
            "Next to": words.listed(gate.adjacent),
            "Blocks": words.listed(gate.blocks),
        }
        closures = [backdrop(self.clock, each, "Closed") for each in gate.closures]
        waits_first = sorted(bars, key=lambda bar: bar.tone != "wait")
        figure = f"{use.utilisation:.0%}" if use else ""
        return Row(gate.id, [*closures, *waits_first], figure, _area(gate), words.given(details))

    def _counters(self, axis: Axis, stays: Sequence[tuple[GateAssignment, Bar]]) -> Gantt:
        held: dict[str, list[Bar]] = defaultdict(list)
        for assignment, stay in stays:
            for counter in assignment.counters:
                held[counter].append(stay)
        rows = (
            Row(each.id, held[each.id], words.number(each.capacity), _terminal(each.terminal))
            for each in self.problem.counters
        )
        headings = ("Counter", "Takes")
        return Gantt(
            title="Counters", axis=axis, headings=headings, rows=grouped(rows), legend=LEGEND
        )

    def _stay(self, assignment: GateAssignment) -> Bar:
        flight, gate = self.flights[assignment.flight], self.gates[assignment.gate]
        bar = self._as_scheduled(flight, "light" if gate.remote else "main")
        delay = self.clock.minute(assignment.start or flight.arrival) - bar.start
        details = {
            "Gate": gate.id,
            "Delay": words.duration(delay) if delay > 0 else None,
            "Counters": words.listed(assignment.counters),
        }
        return bar._replace(
            start=bar.start + delay,
            end=bar.end + delay,
            tone="amber" if delay else bar.tone,
            details={**words.given(details), **bar.details},
            categories={**bar.categories, **words.given({"terminal": gate.terminal})},
        )

    def _left_out(self, unassigned: GateUnassigned) -> Bar:
        bar = self._as_scheduled(self.flights[unassigned.flight], "missing")
        why = words.given({"Unassigned": self._why(unassigned)})
        return bar._replace(details={**bar.details, **why}, related=unassigned.blocked_by)

    def _as_scheduled(self, flight: GateFlight, tone: BarTone) -> Bar:
        attributes = (" ".join(map(words.isolated, each)) for each in flight.attributes.items())
        details = {
            "Passengers": words.number(flight.passengers) if flight.passengers else None,
            "Attributes": ", ".join(attributes),
            "Wide body": "yes" if flight.wide_body else None,
            "Fixed to": flight.fixed_gate,
        }
        start, end = map(self.clock.minute, (flight.arrival, flight.departure))
        return Bar(start, end, tone, flight.id, words.given(details), categories=flight.attributes)

    def _reason(self, unassigned: GateUnassigned) -> dict[str, object]:
        flight = self.flights[unassigned.flight]
        return {
            "flight": flight.id,
            "arrival": self.clock.label(self.clock.minute(flight.arrival)),
            "departure": self.clock.label(self.clock.minute(flight.departure)),
            "passengers": flight.passengers,
            "reason": self._why(unassigned),
        }

    def _why(self, unassigned: GateUnassigned) -> str:
        ids = [unassigned.flight, *unassigned.blocked_by, *self.gates]
        return words.sentence(unassigned.reason or "", ids)


def _terminal(name: str) -> str:
    return f"Terminal {words.isolated(name)}"


def _area(gate: Gate) -> str:
    if gate.terminal is None:
        return "Remote stands" if gate.remote else ""
    return _terminal(gate.terminal) + (", remote stands" if gate.remote else "")


PICTURE = GatePicture
