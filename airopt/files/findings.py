"""What a reading has found wrong or left out, and where in the files each value came from."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from airopt.documents.base import Note
from airopt.documents.faults import MAX_FAULTS, Fault, InputError, Path, fault

_MAX_WARNINGS = 100


@dataclass(frozen=True, slots=True)
class Origin:
    """A row of a file, and the column of each of its fields."""

    row: str
    columns: Mapping[Path, str] = field(default_factory=dict)
    # The one field that the row holds, where it is not a whole record.
    within: Path = ()

    def place(self, inner: Path = ()) -> str:
        inner = (*self.within, *inner)
        for length in range(len(inner), -1, -1):
            if column := self.columns.get(tuple(map(str, inner[:length]))):
                return f"{self.row}, {column}"
        return self.row


class Findings:
    def __init__(self) -> None:
        self.warnings: list[Note] = []
        self.count = 0  # of faults, said or not
        self._faults: list[Fault] = []
        self._topics: set[object] = set()
        self._origins: dict[Path, Origin] = {}

    def refuse(self, place: str, message: str, path: Path = (), topic: object = None) -> None:
        """Keeps a fault for later, so that a planner sees them together."""
        self.count += 1
        if topic is None or self._is_new(topic):
            self._faults.append(fault(path, f"{place}: {message}" if place else message))
        if len(self._faults) >= MAX_FAULTS:
            self.stop_if_refused()

    def stop_if_refused(self) -> None:
        if self._faults:
            raise InputError(self._faults)

    def warn(
        self, code: str, message: str, items: list[str] | None = None, most: int = 100
    ) -> None:
        if len(self.warnings) == _MAX_WARNINGS:
            code, message, items = "more_warnings", "Further warnings are not listed.", None
        if len(self.warnings) <= _MAX_WARNINGS and self._is_new(message):
            names = [fault((), each[:200]).message for each in (items or [])[:most]]
            self.warnings.append(Note(code=code, message=fault((), message).message, items=names))

    def note(self, notes: Iterable[Note]) -> None:
        for each in notes:
            self.warn(each.code, each.message, each.items)

    def _is_new(self, topic: object) -> bool:
        new = topic not in self._topics
        self._topics.add(topic)
        return new

    def came_from(self, path: Path, origin: Origin) -> None:
        self._origins[tuple(map(str, path))] = origin

    def place_of(self, path: Path) -> str | None:
        steps = tuple(map(str, path))
        for length in range(len(steps), 0, -1):
            if origin := self._origins.get(steps[:length]):
                return origin.place(steps[length:])
        return None


def path_of(pointer: str) -> Path:
    return tuple(step.replace("~1", "/").replace("~0", "~") for step in pointer.split("/")[1:])
