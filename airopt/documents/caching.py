"""What a checker works out once for a problem, since a solve has many plans of it checked."""

import weakref
from typing import Generic, TypeVar

ValueT = TypeVar("ValueT")


class ByProblem(Generic[ValueT]):
    """A value for each problem while it lives. A document has no hash, so this goes by identity."""

    def __init__(self) -> None:
        self._values: dict[int, ValueT] = {}

    def get(self, problem: object) -> ValueT | None:
        return self._values.get(id(problem))

    def keep(self, problem: object, value: ValueT) -> ValueT:
        """The value must not refer to the problem, or neither is ever freed."""
        if id(problem) not in self._values:
            weakref.finalize(problem, self._values.pop, id(problem), None)
        self._values[id(problem)] = value
        return value
