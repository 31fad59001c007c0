"""What every kind's problem can say about itself."""

from collections.abc import Iterator

from pydantic import Field

from airopt.documents.base import Document, Note
from airopt.documents.faults import Fault
from airopt.documents.times import Clock, ZoneName


class Problem(Document):
    def faults(self) -> Iterator[Fault]:
        """What is wrong beyond the field types, with pointers that start at the problem."""
        return iter(())

    def warnings(self) -> list[Note]:
        """What a planner should know about a valid problem before it is solved."""
        return []

    def model_size(self) -> int:
        """Roughly how many choices a valid problem implies, counted without building them."""
        return 0


class TimedProblem(Problem):
    timezone: ZoneName | None = Field(
        default=None,
        description="The IANA zone of times without an offset, and of results. Default: UTC.",
    )

    @property
    def clock(self) -> Clock:
        return Clock(self.timezone)
