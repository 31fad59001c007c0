"""What every kind's problem can say about itself."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, ClassVar, Protocol

from pydantic import Field

from airopt.documents.base import Document, Note
from airopt.documents.faults import Fault
from airopt.documents.times import Clock, ZoneName


class Validation(Protocol):
    @property
    def faults(self) -> Callable[[Any], Iterable[Fault]]: ...
    @property
    def warnings(self) -> Callable[[Any], Iterable[Note]]: ...
    @property
    def model_size(self) -> Callable[[Any], int]: ...


class Problem(Document):
    # Its kind sets this, so that a schema need not import its own validation.
    _validation: ClassVar[Validation]

    @classmethod
    def validated_by(cls, validation: Validation) -> None:
        cls._validation = validation

    def faults(self) -> Iterator[Fault]:
        """What is wrong beyond the field types, with pointers that start at the problem."""
        return iter(self._validation.faults(self))

    def warnings(self) -> list[Note]:
        """What a planner should know about a valid problem before it is solved."""
        return list(self._validation.warnings(self))

    def model_size(self) -> int:
        """Roughly how many choices a valid problem implies, counted without building them."""
        return self._validation.model_size(self)


class TimedProblem(Problem):
    timezone: ZoneName | None = Field(
        default=None,
        description="The IANA zone of times without an offset, and of results. Default: UTC.",
    )

    @property
    def clock(self) -> Clock:
        return Clock(self.timezone)
