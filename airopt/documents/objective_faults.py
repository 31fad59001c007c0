"""Checks a request's objective and method against what its kind offers."""

from collections.abc import Iterator
from typing import Any

from airopt.documents.faults import Fault, fault, suggestion
from airopt.documents.kind import AnyKind
from airopt.documents.request import Request, Term

# The unexplored part of a front has about n^(terms/2) corners for n points.
MAX_FRONT_TERMS = 6


def terms_of(kind: AnyKind, request: Request[Any, Any]) -> list[Term]:
    return request.objective.terms or [Term(name=n) for n in kind.default_terms(request.problem)]


def objective_faults(kind: AnyKind, request: Request[Any, Any]) -> Iterator[Fault]:
    objective, terms = request.objective, terms_of(kind, request)
    yield from _term_faults(kind, request)
    if (method := request.options.method) not in kind.methods:
        message = f"{method!r:.80} is not a {kind.name} method. Use {' or '.join(kind.methods)}."
        yield fault(("options", "method"), message)
    if objective.mode == "pareto" and len(terms) > MAX_FRONT_TERMS:
        message = f"A front has at most {MAX_FRONT_TERMS} terms, not {len(terms)}."
        yield fault(("objective", "terms"), message)
    if objective.mode == "lexicographic":
        if objective.pairwise is not None:
            message = "pairwise gives weights, which only weighted and pareto mode use."
            yield fault(("objective", "pairwise"), message)
    elif objective.pairwise is not None:
        yield from _pairwise_faults(objective.pairwise, [term.name for term in terms])
    elif not any(term.weight for term in terms):
        yield fault(("objective", "terms"), "At least one term needs a weight above 0.")


def _term_faults(kind: AnyKind, request: Request[Any, Any]) -> Iterator[Fault]:
    known = [measure.name for measure in kind.measures]
    names = [term.name for term in request.objective.terms]
    for position, name in enumerate(names):
        path = ("objective", "terms", position, "name")
        if name not in known:
            message = f"{name!r:.80} is not a {kind.name} objective ({', '.join(known)})."
            yield fault(path, message + suggestion(name, known))
        elif name in names[:position]:
            yield fault(path, f"Objective {name!r} is named twice.")
        elif kind.measure(name).needs_reference and request.reference_plan is None:
            yield fault(path, f"Objective {name!r} needs a reference_plan to count from.")


def _pairwise_faults(matrix: list[list[float]], names: list[str]) -> Iterator[Fault]:
    size = len(names)
    if len(matrix) != size or any(len(row) != size for row in matrix):
        message = f"pairwise must be {size} by {size}: a row and a column for each term."
        yield fault(("objective", "pairwise"), message)
        return
    for i in range(size):
        for j in range(i + 1):
            # People write 1/3 as 0.33 and 1/8 as 0.13.
            if abs(matrix[i][j] * matrix[j][i] - 1) > 0.05:
                yield fault(
                    ("objective", "pairwise", i, j),
                    f"pairwise rates {names[i]!r:.80} against {names[j]!r:.80} as "
                    f"{matrix[i][j]:g}, which must be {1 / matrix[j][i] if i != j else 1:.3g}.",
                )
