"""An algorithm portfolio: answers each goal with a kind's table of methods, on every core."""

import logging
import math
import threading
import time
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeVar

from airopt.documents.base import Note
from airopt.documents.request import PlanT
from airopt.documents.rules import Rule
from airopt.solving.budget import Budget, TooLargeError
from airopt.solving.goal import Goal, Optimiser
from airopt.solving.run import Run

if TYPE_CHECKING:
    from airopt.solving.backends.kernels import Kernels

log = logging.getLogger(__name__)

StateT = TypeVar("StateT")

_MOST_HELPERS = 4
_REWARD = 4  # a turn that finds a better plan counts as this many times shorter
_SHARE_WITHOUT_A_RULE = 0.3  # of a goal's time, for the methods that do not know a rule in use
_LENT_SHARE, _MOST_LENT_SECONDS = 0.3, 2  # with one core: for turns, before the last long method
_SECONDS_BEFORE_COMPILING = 3  # most small problems are settled by then, and never need it
_IDLE_SECONDS = 0.02


@dataclass(frozen=True, eq=False)
class Method(Generic[StateT]):
    """A row of a kind's table. `run` takes the kind's own state, the goal and a `Turn`.

    It works until `goal.done`, or returns sooner; `TooLargeError` counts as returning.
    """

    name: str
    run: Callable[[StateT, Goal[Any], "Turn"], object]
    # Name each rule, so that a new one is not claimed by accident. None: every rule, for ever.
    handles: Collection[Rule] | None
    # first:     quick, in the table's order, before any other.
    # once:      in the table's order, on the lead thread.
    # in_turns:  short calls, again and again, on every free thread, until it returns False.
    # on_fronts: in turns too, but only to spread plans along a front. Its goal has no weights.
    runs: Literal["first", "once", "in_turns", "on_fronts"] = "once"
    when: Callable[[StateT, Goal[Any]], object] = lambda *_: True
    # In turns, it is passed over while this is false, as a tree search is with no open node.
    has_work: Callable[[StateT], object] = lambda _: True
    share: float = 1  # of the time that is spent in turns
    threads: float = 1  # the most turns at once; for more, keep state by `Turn.thread`
    complete: bool = False  # given time, it settles any goal that it applies to
    fallback: bool = False  # it runs only where no complete method handles every rule in use
    asks_checker: bool = False  # the checker tells it what is broken, so it may claim every rule
    kernels: "Kernels | None" = None


@dataclass(frozen=True)
class Turn:
    """One call of a method."""

    run: Run[Any, Any, Any]
    thread: int  # 0 is the lead thread
    number: int  # how many calls the method has had for this goal
    cores: int  # how many it may keep busy
    lend: Callable[[Budget], None]  # gives this thread to the methods that run in turns
    finish: Callable[[], None]  # more time would help no method with this goal


class Portfolio(Optimiser[PlanT], Generic[StateT, PlanT]):
    """A method that does not know a rule in use solves the problem without it.

    Its bounds stay true, since the rule only removes plans. Its plans that break nothing else
    become starts for the reference model.
    """

    def __init__(
        self,
        run: Run[Any, PlanT, Any],
        methods: Sequence[Method[StateT]],
        state: StateT,
        explain: Callable[[StateT, Budget], list[Note]] = lambda *_: [],
        tidy: Callable[[StateT, PlanT, Budget, Callable[[PlanT], bool]], object] = lambda *_: None,
    ) -> None:
        self.run, self.state = run, state
        self._explain, self._tidy = explain, tidy
        self.methods = [
            method
            for method in methods
            if method.name not in run.without
            and not any(rule.adds_plans for rule in run.unknown_to(method.handles))
        ]

    def minimise(self, goal: Goal[PlanT]) -> None:
        methods = [m for m in self.methods if m.runs != "on_fronts"]
        quick = [m for m in methods if m.runs == "first"]
        _Round(self, goal, goal.budget).run_first(quick)
        if goal.done:
            return
        methods = [m for m in methods if m not in quick and m.when(self.state, goal)]
        informed = [m for m in methods if not self.run.unknown_to(m.handles)]
        if any(method.complete and not method.fallback for method in informed):
            informed = [method for method in informed if not method.fallback]
        elif uninformed := [method for method in methods if method not in informed]:
            _Round(self, goal, goal.budget.part(_SHARE_WITHOUT_A_RULE)).run_all(uninformed)
        _Round(self, goal, goal.budget).run_all(informed)

    def explore(self, caps: Mapping[str, float], budget: Budget) -> None:
        goal = Goal({}, caps, budget, self.run.archive, self.run.offer)
        methods = [m for m in self.methods if m.runs == "on_fronts" and m.when(self.state, goal)]
        _Round(self, goal, budget).run_all(methods)

    def explain(self, budget: Budget) -> list[Note]:
        with suppress(TooLargeError):
            return self._explain(self.state, budget)
        return []

    def tidy(self, plan: PlanT, budget: Budget, accept: Callable[[PlanT], bool]) -> None:
        if "tidy" not in self.run.without:
            self._tidy(self.state, plan, budget, accept)


class _Round(Generic[StateT, PlanT]):
    """Some methods' work on one goal."""

    def __init__(
        self, portfolio: Portfolio[StateT, PlanT], goal: Goal[PlanT], budget: Budget
    ) -> None:
        self.run, self.state, self.goal = portfolio.run, portfolio.state, goal
        self.over = threading.Event()
        self.budget = budget.until(lambda: self.over.is_set() or goal.settled)
        # Seconds used, over the method's share, for each method that still wants turns.
        self.spent: dict[Method[StateT], float] = {}
        self.calls, self.busy = Counter[Method[StateT]](), Counter[Method[StateT]]()
        self.helpers = 0
        self.leading = True  # the lead thread has methods left
        self.lock = threading.Condition()  # notified when a turn or the round ends
        self.ended_turns = 0

    def run_first(self, methods: Sequence[Method[StateT]]) -> None:
        for method in methods:
            if (
                not self.budget.expired
                and method.when(self.state, self.goal)
                and self._ready(method)
            ):
                self._call(method, 0, self.budget)

    def run_all(self, methods: Sequence[Method[StateT]]) -> None:
        if self.budget.expired:
            return
        self.spent = {method: 0.0 for method in methods if method.runs != "once"}
        self.helpers = min(self.run.cores // 2, _MOST_HELPERS) if self.spent else 0
        with ThreadPoolExecutor(max(1, self.helpers)) as pool:
            jobs = [pool.submit(self._help, 1 + thread) for thread in range(self.helpers)]
            try:
                self._lead([method for method in methods if method.runs == "once"])
                self.leading = False
                self._take_turns(0, self.budget)
            finally:
                self._finish()
        for job in jobs:
            job.result()

    def _finish(self) -> None:
        with self.lock:
            self.over.set()
            self.lock.notify_all()

    def _lead(self, waiting: list[Method[StateT]]) -> None:
        """Calls each method once, in order. One whose code is still compiling goes later."""
        while waiting and not self.budget.expired:
            method = next(filter(self._ready, waiting), None)
            if method is None:
                self.leading = False
                time.sleep(_IDLE_SECONDS)
                continue
            waiting.remove(method)
            if self.run.cores == 1 and not waiting:
                self._take_turns(0, self.budget.part(_LENT_SHARE, _MOST_LENT_SECONDS))
            if not self.budget.expired:
                self._call(method, 0, self.budget)

    def _help(self, thread: int) -> None:
        try:
            self._take_turns(thread, self.budget)
        except BaseException:
            self._finish()
            raise
        finally:
            with self.lock:
                self.helpers -= 1

    def _take_turns(self, thread: int, budget: Budget) -> None:
        """Gives each turn to the method that has had the least of its share so far."""
        budget = budget.until(lambda: self.budget.expired)
        while (self.spent or (thread == 0 and self.busy.total())) and not budget.expired:
            seen, ready = self.ended_turns, list(filter(self._ready, list(self.spent)))
            wanting = [m for m in ready if m.has_work(self.state)]
            with self.lock:
                free = [m for m in wanting if m in self.spent and self.busy[m] < m.threads]
                if method := min(free, key=self.spent.__getitem__, default=None):
                    self.busy[method] += 1
            if method is None:
                if thread == 0 and self.leading and not ready:
                    return
                with self.lock:
                    if seen == self.ended_turns and not self.over.is_set():
                        self.lock.wait(_IDLE_SECONDS)
                continue
            began, before = time.monotonic(), self.goal.value
            again = self._call(method, thread, budget)
            reward = _REWARD if self.goal.value < before else 1
            with self.lock:
                self.busy[method] -= 1
                self.ended_turns += 1
                self.lock.notify_all()
                if not again:
                    self.spent.pop(method, None)
                elif method in self.spent:
                    self.spent[method] += (time.monotonic() - began) / method.share / reward

    def _ready(self, method: Method[StateT]) -> bool:
        """Its compiled code is at hand. If not, that may be set compiling in another process."""
        if method.kernels is None or method.kernels.loaded or method.kernels.ready():
            return True
        self.run.awaited.add(method.name)
        if not self.leading or self.run.budget.elapsed > _SECONDS_BEFORE_COMPILING:
            method.kernels.compile_in_background()
        return False

    def _call(self, method: Method[StateT], thread: int, budget: Budget) -> bool:
        """True where the method wants another turn."""
        with self.lock:
            number = self.calls[method]
            self.calls[method] += 1
        cores = max(1, self.run.cores - self.helpers) if method.runs in ("first", "once") else 1
        turn = Turn(
            self.run, thread, number, cores, lambda b: self._take_turns(thread, b), self._finish
        )
        goal = self.run.goal_for(self.goal, method.name, method.handles, budget)
        try:
            return method.run(self.state, goal, turn) is not False and not goal.settled
        except TooLargeError:
            log.debug("%s: its model is too large for the time or the memory", method.name)
            return False


EVERY_THREAD = math.inf
