"""The rules of a kind, so that each method and reduction can say which of them it knows."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import wraps
from typing import Any, Concatenate, ParamSpec, Protocol, TypeVar

from airopt.documents.base import Note


@dataclass(frozen=True, eq=False, repr=False)
class Rule:
    """`code` is also the name of its function in `check` and in `model`.

    Under `solver` it names a function, or stands in the docstring of the data that keeps the rule.
    """

    code: str
    sentence: str
    used: Callable[[Any], object] = lambda _: True  # takes the problem
    # The codes of its violations, where they are not just `code`.
    violations: Collection[str] = ()
    # It allows plans that would be impossible without it, as towing does. Solving without such a
    # rule proves nothing, so a method that does not know it is turned off.
    adds_plans: bool = False

    def is_broken_by(self, violation_code: str) -> bool:
        return violation_code in (self.violations or (self.code,))

    def note(self) -> Note:
        """Names the whole rule in a conflict, where no item can be singled out."""
        return Note(code=self.code, message=self.sentence)

    def __repr__(self) -> str:
        return f"Rule({self.code!r})"


class UsesRules(Protocol):
    @property
    def rules_in_use(self) -> Collection[Rule]: ...


InstanceT = TypeVar("InstanceT", bound=UsesRules)
ResultT = TypeVar("ResultT")
P = ParamSpec("P")


def in_use(rules: Collection[Rule], problem: object) -> frozenset[Rule]:
    return frozenset(rule for rule in rules if rule.used(problem))


def valid_under(
    *known: Rule,
) -> Callable[
    [Callable[Concatenate[InstanceT, P], ResultT]],
    Callable[Concatenate[InstanceT, P], ResultT | None],
]:
    """Marks a reduction that rests on knowing every rule. With any other in use it gives None."""

    def guard(
        reduction: Callable[Concatenate[InstanceT, P], ResultT],
    ) -> Callable[Concatenate[InstanceT, P], ResultT | None]:
        @wraps(reduction)
        def guarded(instance: InstanceT, /, *args: P.args, **kwargs: P.kwargs) -> ResultT | None:
            if all(rule in known for rule in instance.rules_in_use):
                return reduction(instance, *args, **kwargs)
            return None

        return guarded

    return guard
