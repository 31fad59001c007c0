from airopt.solving.backends.cpsat import Expression, priced
from airopt.solving.reference import Formulation
from tests.solving.cargo import CargoPlan


def build(model, problem, reference_plan):
    crates = problem.crates
    chosen = [[model.new_bool_var("") for _ in crate.holds] for crate in crates]
    for crate, row in zip(crates, chosen, strict=True):
        (model.add_exactly_one if crate.required else model.add_at_most_one)(row)

    def total(name, sign=1):
        return priced(
            (sign * getattr(hold, name), choice)
            for crate, row in zip(crates, chosen, strict=True)
            for hold, choice in zip(crate.holds, row, strict=True)
        )

    def read_plan(values):
        picked = ([k for k, x in enumerate(row) if values[x.index]] for row in chosen)
        return CargoPlan(holds=[row[0] if row else -1 for row in picked])

    def decisions(plan):
        return {
            crate.id: [(choice, k == hold) for k, choice in enumerate(row)]
            for crate, row, hold in zip(crates, chosen, plan.holds, strict=False)
        }

    model.add(total("mass").linear <= problem.max_mass)
    objectives = {name: total(name) for name in ("mass", "risk", "fuel")}
    objectives["left_behind"] = Expression(len(crates) - sum(map(sum, chosen)))
    objectives["revenue"] = total("revenue", sign=-1)
    return Formulation(objectives, read_plan, decisions)
