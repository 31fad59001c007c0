"""Answers a goal with CP-SAT, and finds the few rules behind an infeasible model."""

import math
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from ortools.sat.python import cp_model

from airopt.documents.request import PlanT
from airopt.solving.archive import noise
from airopt.solving.budget import Budget, available_cores
from airopt.solving.goal import PROOF_GAP, Goal
from airopt.solving.infeasibility import shrink_conflict
from airopt.solving.run import SolverError

Values = NDArray[np.int64]  # a solution, by `variable.index`
RuleT = TypeVar("RuleT")

_POLL_SECONDS = 0.02
_LARGEST_OBJECTIVE = 2**52
_DECIMAL_SCALES = (1, 10, 60, 100, 600, 1000, 6000, 10**4, 6 * 10**4, 10**6, 6 * 10**6)


@dataclass(frozen=True)
class Expression:
    """An objective as the model counts it: `linear` / `scale`, negated if it is maximised.

    It may overstate a plan's value, as long as some solution for that plan states it. Where data
    had to be rounded, `error` is the most by which that statement can be off, either way.
    """

    linear: cp_model.LinearExprT
    scale: float = 1
    error: float = 0.0


def priced(terms: Iterable[tuple[float, cp_model.IntVar]], constant: float = 0.0) -> Expression:
    """A sum of real prices times variables, in whole numbers: exact where the decimals allow."""
    pairs = [(float(price), variable) for price, variable in terms if price]
    prices = np.array([constant, *(price for price, _ in pairs)])
    sizes = np.array([1, *(max(map(abs, variable.proto.domain)) for _, variable in pairs)], float)
    room = _LARGEST_OBJECTIVE / 16 / max(float(np.abs(prices) @ np.maximum(sizes, 1)), 1e-9)
    scales = [scale for scale in _DECIMAL_SCALES if scale <= room]
    for scale in [*scales, 2.0 ** math.floor(math.log2(room))]:
        whole = np.round(prices * scale)
        if (np.abs(whole / scale - prices) <= 4e-16 * np.abs(prices)).all():
            break
    linear = cp_model.LinearExpr.weighted_sum([v for _, v in pairs], list(map(int, whole[1:])))
    return Expression(linear + int(whole[0]), scale, float(np.abs(whole / scale - prices) @ sizes))


def new_solver(budget: Budget, seed: int = 0, **parameters: Any) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = budget.remaining
    solver.parameters.num_workers = available_cores()
    solver.parameters.random_seed = seed
    solver.parameters.catch_sigint_signal = False
    # With coefficients above 2**31, this step of presolve can cut off the optimum (OR-Tools 9.15).
    solver.parameters.presolve_inclusion_work_limit = 0
    for name, value in parameters.items():
        if isinstance(value, list | tuple):
            getattr(solver.parameters, name).extend(value)
        else:
            setattr(solver.parameters, name, value)
    return solver


def solve_until(
    solver: cp_model.CpSolver,
    model: cp_model.CpModel,
    should_stop: Callable[[], bool],
    listener: cp_model.CpSolverSolutionCallback | None = None,
) -> cp_model.CpSolverStatus:
    """Solves in another thread, while this one polls `should_stop`."""
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solver.solve, model, listener)
        try:
            while not wait([solving], _POLL_SECONDS).done and not should_stop():
                pass
        finally:
            # A stop that comes before the search has begun is lost, so it is repeated.
            while not solving.done():
                solver.stop_search()
                wait([solving], _POLL_SECONDS)
    if (status := solving.result()) == cp_model.MODEL_INVALID:
        raise SolverError(f"CP-SAT refused the model: {model.validate() or solver.solution_info()}")
    return status


class _Latest(cp_model.CpSolverSolutionCallback):
    """Holds the newest solution, so that checking plans never holds up the search."""

    def __init__(self) -> None:
        super().__init__()
        self._lock = threading.Lock()
        self._response: Any = None

    def on_solution_callback(self) -> None:
        with self._lock:
            self._response = self.response_proto

    def take(self) -> Values | None:
        with self._lock:
            response, self._response = self._response, None
        return None if response is None else np.array(list(response.solution), dtype=np.int64)


def minimise(
    goal: Goal[PlanT],
    model: cp_model.CpModel,
    objectives: Mapping[str, Expression],
    read_plan: Callable[[Values], PlanT | None],
    *,
    exact: bool = True,
    budget: Budget | None = None,
    seed: int = 0,
    **parameters: Any,
) -> cp_model.CpSolverStatus:
    """Adds the goal's caps and sum to a copy of the model, and offers the plans that it finds.

    `exact` says that the model leaves out no plan that matters, so that its bounds are true; pass
    False for a neighbourhood. For a relaxation, `read_plan` returns None where it has no plan.
    """
    budget = budget or goal.budget
    model = model.clone()
    for name, cap in goal.caps.items():
        if cap == math.inf:
            continue
        each = objectives[name]
        most = math.floor((cap + each.error + noise(cap)) * each.scale)
        model.add(each.linear <= max(-(2**62), min(most, 2**62)))
    factor, shortfall = _set_objective(model, objectives, goal.weights)

    def prove(bound: float) -> None:
        if exact:
            # Holds since CP-SAT counts in exact integers, and `shortfall` covers our rounding.
            goal.prove(bound / factor - shortfall)

    solver = new_solver(budget, seed, **parameters)
    solver.best_bound_callback = prove
    latest, next_check = _Latest(), 0.0

    def offer_latest() -> None:
        values = latest.take()
        if values is not None and (plan := read_plan(values)) is not None:
            goal.offer(plan)

    def poll() -> bool:
        nonlocal next_check
        if (started := time.monotonic()) >= next_check:
            offer_latest()
            next_check = started + 5 * (time.monotonic() - started)
        return budget.expired or goal.done

    status = solve_until(solver, model, poll, latest)
    offer_latest()
    if status == cp_model.INFEASIBLE:
        prove(math.inf)
    elif status != cp_model.UNKNOWN:
        prove(solver.best_objective_bound)
    return status


def _set_objective(
    model: cp_model.CpModel, objectives: Mapping[str, Expression], weights: Mapping[str, float]
) -> tuple[float, float]:
    """Minimises about `factor` x the sum in whole numbers. Returns that, and the most it errs."""
    if not weights:
        model.minimize(0)
        return 1.0, 0.0
    rates = {name: weight / objectives[name].scale for name, weight in weights.items()}
    factors, offset = defaultdict[int, float](float), 0.0
    for name, rate in rates.items():
        model.minimize(objectives[name].linear)
        if model.proto.has_floating_point_objective():
            raise SolverError(f"The objective {name} has real factors; build it with `priced`.")
        stated = model.proto.objective
        offset += rate * stated.offset
        for index, coefficient in zip(stated.vars, stated.coeffs, strict=True):
            factors[index] += rate * coefficient
    real = np.array([offset, *factors.values()])
    domains = (model.proto.variables[index].domain for index in factors)
    sizes = np.array([1, *(max(map(abs, domain)) for domain in domains)], dtype=float)
    least = min(rates.values())
    largest = _LARGEST_OBJECTIVE / max(float(np.abs(real) @ np.maximum(sizes, 1)), least)

    def rounding(factor: float) -> float:
        errors = np.abs(np.round(real * factor) / factor - real)
        return float(errors @ (sizes * (errors > 1e-15 * np.abs(real))))  # beyond a last digit

    # The smallest factor that makes every rate whole; failing that, one that is fine enough.
    ratios = [Fraction(rate / least).limit_denominator(10**6) for rate in rates.values()]
    factor = min(math.lcm(*(r.denominator for r in ratios)), 1e4 / PROOF_GAP) / least
    if factor > largest:
        # One objective can still be counted exactly: the one whose rounding would cost most.
        exact = [math.floor(largest * rate) / rate for rate in rates.values()]
        factor = min((each for each in (largest, *exact) if each > 0), key=rounding)
    constant, *whole = map(int, np.round(real * factor))
    variables = [model.get_int_var_from_proto_index(index) for index in factors]
    model.minimize(cp_model.LinearExpr.weighted_sum(variables, whole) + constant)
    return factor, rounding(factor) + sum(w * objectives[n].error for n, w in weights.items())


def smallest_conflict(
    model: cp_model.CpModel,
    rules: Sequence[tuple[cp_model.IntVar, RuleT]],
    budget: Budget,
    **parameters: Any,
) -> list[RuleT]:
    """A few of the rules, each switched on by its literal, that cannot hold together.

    The model must be infeasible with all of them on. Given time, none of those returned can be
    dropped; short of time, more are returned.
    """

    def core_of(kept: list[int], part: Budget, assume: bool) -> list[int] | None:
        trial = model.clone()
        trial.clear_objective()
        literals = [rules[rule][0] for rule in kept]
        if assume:
            trial.add_assumptions(literals)
            solver = new_solver(part, **{**parameters, "num_workers": 1, "linearization_level": 2})
        else:
            # Fixed literals let presolve and the LP prove counting arguments that assumptions hide.
            trial.add_bool_and(literals)
            solver = new_solver(part, stop_after_first_solution=True, **parameters)
        if solve_until(solver, trial, lambda: part.expired) != cp_model.INFEASIBLE:
            return None
        needed = set(solver.sufficient_assumptions_for_infeasibility()) if assume else set()
        return [rule for rule in kept if rules[rule][0].index in needed] or kept

    everything = list(range(len(rules)))
    core = core_of(everything, budget.part(0.2), assume=True) or everything
    core = shrink_conflict(core, lambda rest, part: core_of(rest, part, False) is not None, budget)
    return [rules[rule][1] for rule in core]
