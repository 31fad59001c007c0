"""The picture of pairings: each base's trips along the days, and the duties that it must staff."""

from collections.abc import Iterable, Iterator, Mapping

from airopt.documents.request import Request
from airopt.duty.pairings import Pairing, PairingFlight
from airopt.problems.crew_pairing.check.views import complete
from airopt.problems.crew_pairing.plan import CrewPairingKpis, CrewPairingPlan
from airopt.problems.crew_pairing.schema import CrewPairingProblem
from airopt.reports import words
from airopt.reports.parts import (
    Answer,
    Axis,
    Bar,
    BarTone,
    Column,
    Gantt,
    Picture,
    Row,
    Section,
    Table,
)
from airopt.reports.tables import table, table_of
from airopt.reports.timeline import axis_over, lanes, loose, with_undone

LEGEND: Mapping[BarTone, str] = {
    "main": "Operated",
    "rider": "Deadhead",
    "duty": "Duty",
    "wait": "Rest away",
    "missing": "Uncovered",
    "open": "Flight",
    "light": "To ride only",
}


class CrewPairingPicture(Picture[CrewPairingProblem, CrewPairingPlan, CrewPairingKpis]):
    title = "Crew pairings"
    key_kpis = ("pairings", "duties", "deadheads", "hotel_nights")

    def __init__(self, request: Request[CrewPairingProblem, CrewPairingPlan]) -> None:
        super().__init__(request)
        self.clock = self.problem.clock
        self.flights = {flight.id: flight for flight in self.problem.flights}

    def answer(self, plan: CrewPairingPlan, kpis: CrewPairingKpis) -> Answer:
        flights = words.counted(kpis.flights, "flight")
        if plan.uncovered:
            first, verb = plan.uncovered[0], "has" if len(plan.uncovered) == 1 else "have"
            more = " The table of uncovered flights gives each reason." * (len(plan.uncovered) > 1)
            why = f"{words.isolated(first.flight)}: {first.reason}{more}"
            return Answer(f"{kpis.uncovered:,} of {flights} {verb} no crew.", why, undone=True)
        pairings = words.counted(kpis.pairings, "pairing")
        duties = words.counted(kpis.duties, "duty", "duties")
        rides = words.counted(kpis.deadheads, "deadhead")
        return Answer(
            f"Every flight has a crew: {flights} in {pairings}.",
            f"That takes {duties} and {rides}.",
        )

    def placements(self, plan: CrewPairingPlan) -> Mapping[str, str]:
        """A trip is told by its legs, since ids mean nothing from one plan to another."""
        placed = {id_: "uncovered" for id_, each in self.flights.items() if not each.ride_only}
        for pairing in plan.pairings:
            legs = (words.isolated(s.flight) + " (ridden)" * s.deadhead for s in pairing.steps)
            trip = f"from {words.isolated(pairing.base)}: {', '.join(legs)}"
            for step in pairing.steps:
                if not step.deadhead and step.flight in placed:
                    placed[step.flight] = trip
        return placed

    def drawable(self, plan: CrewPairingPlan) -> CrewPairingPlan:
        return complete(self.problem, plan)

    def of_problem(self) -> Iterator[Section]:
        bars = [self._bar(f, "light" if f.ride_only else "open", {}) for f in self.problem.flights]
        yield loose("Flights as scheduled", self._axis(bars), bars, LEGEND)

    def of_plan(self, plan: CrewPairingPlan, kpis: CrewPairingKpis) -> Iterator[Section]:
        left = [(self.flights[each.flight], each.reason or "") for each in plan.uncovered]
        uncovered = [self._bar(flight, "missing", {"Reason": why}) for flight, why in left]
        bases = dict.fromkeys(
            [*(each.base for each in kpis.bases), *(p.base for p in plan.pairings)]
        )
        rows = [row for base in bases for row in self._rows(base, plan)]
        if bars := [*uncovered, *(bar for row in rows for bar in row.bars)]:
            note = "Trips share a row only to save room: a row is not a crew's roster."
            chart = Gantt(
                title="Trips by base", note=note, axis=self._axis(bars), rows=rows, legend=LEGEND
            )
            yield from with_undone(chart, "Uncovered", uncovered)
        reasons = [
            {"flight": f.id, "origin": f.origin, "destination": f.destination, "reason": why}
            for f, why in left
        ]
        yield from table("Uncovered flights", reasons, True)
        yield from _duties_a_day(kpis)
        terms = [{"term": words.label(term), "cost": cost} for term, cost in kpis.costs if cost]
        yield from table("Cost by term", terms, True)
        yield from table_of("Bases", kpis.bases, True)
        yield from table_of("Pairings", plan.pairings)

    def _axis(self, bars: Iterable[Bar]) -> Axis:
        return axis_over(self.clock, (end for bar in bars for end in (bar.start, bar.end)))

    def _rows(self, base: str, plan: CrewPairingPlan) -> Iterator[Row]:
        trips = [self._bars(pairing) for pairing in plan.pairings if pairing.base == base]
        # An hour apart, so that two trips in one row never look like one.
        outlines = [
            Bar(min(b.start for b in bars), max(b.end for b in bars) + 60, "duty", str(at), {})
            for at, bars in enumerate(trips)
        ]
        for lane in lanes(outlines, f"{base} ({words.counted(len(trips), 'pairing')})"):
            yield lane._replace(bars=[bar for each in lane.bars for bar in trips[int(each.name)]])

    def _bars(self, pairing: Pairing) -> list[Bar]:
        minute, bars = self.clock.minute, list[Bar]()
        trip = {"Pairing": pairing.id, "Cost": words.figure("cost", pairing.cost)}
        for number, duty in enumerate(pairing.duties, start=1):
            credit = words.figure("credit_minutes", duty.credit_minutes)
            details = trip | {"Duty": f"{number} of {len(pairing.duties)}", "Credit": credit}
            bars.append(Bar(minute(duty.start), minute(duty.end), "duty", pairing.id, details))
            if duty.rest_at:
                until, hotel = minute(pairing.duties[number].start), {"Rest at": duty.rest_at}
                bars.append(Bar(minute(duty.end), until, "wait", pairing.id, trip | hotel))
        for step in pairing.steps:
            bar = self._bar(self.flights[step.flight], "rider" if step.deadhead else "main", trip)
            bars.append(bar._replace(related=[pairing.id]))
        return bars

    def _bar(self, flight: PairingFlight, tone: BarTone, more: Mapping[str, str]) -> Bar:
        start, end = self.clock.minute(flight.departure), self.clock.minute(flight.arrival)
        details = {"From": flight.origin, "To": flight.destination, **more}
        return Bar(start, end, tone, flight.id, details, flight.destination)


def _duties_a_day(kpis: CrewPairingKpis) -> Iterator[Table]:
    counts = [{day.date: day.duties for day in base.days} for base in kpis.bases]
    if dates := sorted({date for each in counts for date in each}):
        yield Table(
            title="Duties to staff each day",
            note="Each duty counts on the date of its report, on its base's clock.",
            columns=[Column("Date"), *(Column(base.base, True) for base in kpis.bases)],
            rows=[[f"{d:%a} {d}", *(f"{each.get(d, 0):,}" for each in counts)] for d in dates],
            total=len(dates),
            unfolded=True,
        )


PICTURE = CrewPairingPicture
