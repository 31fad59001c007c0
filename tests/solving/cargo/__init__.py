"""A toy kind for testing the shared layer alone: put each crate in one of its holds."""

from itertools import product

from airopt.documents.base import Amount, Count, Document, Id, Note
from airopt.documents.faults import duplicate_ids
from airopt.documents.kind import Kind, Measure, Verdict
from airopt.documents.problem import TimedProblem
from airopt.documents.times import Time


class Hold(Document):
    mass: Count = 0
    revenue: Count = 0
    risk: Count = 0
    fuel: Amount = 0


class Crate(Document):
    id: Id
    holds: list[Hold]
    required: bool = False
    ready: Time | None = None


class CargoProblem(TimedProblem):
    crates: list[Crate]
    max_mass: Count = 10**6

    def faults(self):
        return duplicate_ids("crates", "crate", (crate.id for crate in self.crates))

    def model_size(self):
        return sum(len(crate.holds) for crate in self.crates)


class CargoPlan(Document):
    holds: list[int]  # for each crate; -1 leaves it behind


class CargoKpis(Document):
    loaded: int


def check(problem, plan, reference=None):
    pairs = list(zip(problem.crates, plan.holds, strict=True))
    holds = [crate.holds[hold] for crate, hold in pairs if hold >= 0]
    values = {name: sum(getattr(hold, name) for hold in holds) for name in Hold.model_fields}
    broken = [f"{crate.id} is left behind." for crate, hold in pairs if crate.required and hold < 0]
    if values["mass"] > problem.max_mass:
        broken.append("Too heavy.")
    return Verdict(
        [Note(code="broken", message=message) for message in broken],
        {**values, "left_behind": len(pairs) - len(holds)},
        CargoKpis(loaded=len(holds)),
    )


def outcomes(problem):
    problem = CargoProblem.model_validate(problem)
    for holds in product(*(range(-1, len(crate.holds)) for crate in problem.crates)):
        verdict = check(problem, CargoPlan(holds=holds))
        if not verdict.violations:
            yield verdict.objectives


CARGO = Kind(
    name="cargo",
    summary="Load crates.",
    package=__name__,
    problem=CargoProblem,
    plan=CargoPlan,
    kpis=CargoKpis,
    measures=[
        Measure("left_behind", "Crates not loaded.", work_undone=True),
        Measure("mass", "Mass loaded."),
        Measure("revenue", "Money earned.", sense="max"),
        Measure("risk", "Risk taken."),
        Measure("fuel", "Fuel burnt.", whole=False),
    ],
    default_terms=lambda _: ["left_behind", "mass"],
    check=check,
    limits={"crates": 200, "model_size": 5000},
    examples={},
)
