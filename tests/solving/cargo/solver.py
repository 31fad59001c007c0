from airopt.documents.base import Note
from airopt.solving import reference
from airopt.solving.infeasibility import shrink_conflict
from airopt.solving.portfolio import Portfolio
from airopt.solving.search import search

METHODS = [reference.METHOD]


def explain(problem, budget):
    def too_heavy(crates, _):
        masses = (min((hold.mass for hold in crate.holds), default=1e9) for crate in crates)
        return sum(masses) > problem.max_mass

    required = [crate for crate in problem.crates if crate.required]
    core = shrink_conflict(required, too_heavy, budget)
    return [Note(code="required", message="Must go.", items=[crate.id]) for crate in core]


def solve(run):
    search(run, Portfolio(run, METHODS, run.problem, explain=explain))
