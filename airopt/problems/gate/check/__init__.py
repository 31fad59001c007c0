"""The independent checker."""

from collections.abc import Iterator
from itertools import pairwise

from airopt.documents.base import Note
from airopt.documents.kind import Verdict
from airopt.documents.phrases import listed
from airopt.problems.gate.check import rules
from airopt.problems.gate.check.kpis import kpis_of, objectives_of
from airopt.problems.gate.check.stays import Excused, Stays, note
from airopt.problems.gate.plan import GateKpis, GatePlan
from airopt.problems.gate.rules import RULES
from airopt.problems.gate.schema import GateProblem
from airopt.problems.gate.validation.layout import closed_spans


def check(
    problem: GateProblem, plan: GatePlan, reference: GatePlan | None = None
) -> Verdict[GateKpis]:
    stays = Stays(problem, plan)
    found = [broken for rule in RULES for broken in getattr(rules, rule.code)(stays)]
    violations = [each for each in found if not isinstance(each, Excused)]
    warnings = [
        note(each.code, f"Already on stand: {each.message}", *each.items)
        for each in found
        if isinstance(each, Excused)
    ]
    warnings += [*_across_closed_gates(stays), *_stale_tows(stays, plan)]
    return Verdict(violations, objectives_of(stays, reference), kpis_of(stays), warnings)


def _across_closed_gates(stays: Stays) -> Iterator[Note]:
    pairs = stays.pairs("blocks")
    spans = closed_spans(stays.problem) if pairs else {}
    for used, closed in (*pairs, *(pair[::-1] for pair in pairs)):
        for stay in stays.at_gate.get(used, ()) if stays.gates[closed].closures else ():
            if rules.meets(spans[closed], stay) and not rules.meets(spans[used], stay):
                message = (
                    f"Flight {stay.flight.id!r} is at gate {used!r} while gate {closed!r}, which "
                    "it blocks, is closed. If that closes both, give the closure blocks: true."
                )
                yield note("across_closed_gate", message, stay.flight.id, used, closed)


def _stale_tows(stays: Stays, plan: GatePlan) -> Iterator[Note]:
    if not plan.tows:
        return
    given = {(t.flight, t.from_gate, t.to_gate, stays.clock.minute(t.time)) for t in plan.tows}
    made = {
        (id_, a.gate.id, b.gate.id, b.start)
        for id_, own in stays.of_flight.items()
        for a, b in pairwise(own)
    }
    if ids := sorted({tow[0] for tow in given ^ made}):
        message = f"The tows of {listed(ids, 8)} differ from the assignments, which alone count."
        yield note("tows_differ", message, *ids[:50])
