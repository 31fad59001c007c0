from ortools.sat.python import cp_model

from airopt.documents.base import Note
from airopt.solving import cpsat
from airopt.solving.goal import Optimiser
from airopt.solving.search import search
from tests.solving.cargo import CargoPlan


class CargoOptimiser(Optimiser):
    def __init__(self, problem):
        self.problem = problem
        self.model, self.chosen, self.objectives, rules = self.build()
        self.model.add_bool_and(switch for switch, _ in rules)

    def build(self):
        model, crates, rules = cp_model.CpModel(), self.problem.crates, []
        chosen = [[model.new_bool_var("") for _ in crate.holds] for crate in crates]
        for crate, row in zip(crates, chosen, strict=True):
            model.add_at_most_one(row)
            if crate.required:
                switch = model.new_bool_var("")
                model.add_bool_or(row).only_enforce_if(switch)
                rules.append((switch, Note(code="required", message="Must go.", items=[crate.id])))

        def total(name, scale=1):
            return sum(
                round(getattr(hold, name) * scale) * choice
                for crate, row in zip(crates, chosen, strict=True)
                for hold, choice in zip(crate.holds, row, strict=True)
            )

        model.add(total("mass") <= self.problem.max_mass)
        objectives = {
            "left_behind": cpsat.Expression(len(crates) - sum(map(sum, chosen))),
            "mass": cpsat.Expression(total("mass")),
            "revenue": cpsat.Expression(-total("revenue")),
            "risk": cpsat.Expression(total("risk")),
            "fuel": cpsat.Expression(total("fuel", 100), scale=100),
        }
        return model, chosen, objectives, rules

    def read_plan(self, values):
        picked = ([k for k, x in enumerate(row) if values[x.index]] for row in self.chosen)
        return CargoPlan(holds=[row[0] if row else -1 for row in picked])

    def minimise(self, goal):
        cpsat.minimise(goal, self.model, self.objectives, self.read_plan, num_workers=1)

    def explain(self, budget):
        model, _, _, rules = self.build()
        return cpsat.smallest_conflict(model, rules, budget)


def solve(run):
    search(run, CargoOptimiser(run.problem))
