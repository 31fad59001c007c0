"""What is wrong with an input, and the checks that most kinds need."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from difflib import get_close_matches
from heapq import nlargest
from itertools import islice

from pydantic import Field

from airopt.documents.base import MAX_FAULTS as MAX_FAULTS
from airopt.documents.base import Document

_MOST_LETTER_PAIRS = 5000  # that difflib may compare for one suggestion, before a shortlist is made

Path = tuple[str | int, ...]


class Fault(Document):
    """One reason why an input was refused."""

    pointer: str = Field(description="Where the fault is, as a JSON pointer into the input.")
    message: str = Field(description="A sentence that names the item and the cause.")


class InputError(ValueError):
    """The input was refused; `faults` holds the first 100 reasons."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = list(islice(faults, MAX_FAULTS))
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(
            f"{each.message} (at {each.pointer})" if each.pointer else each.message
            for each in self.faults
        )


def fault(path: Path, message: str) -> Fault:
    pointer = "".join("/" + str(step).replace("~", "~0").replace("/", "~1") for step in path)
    return Fault(pointer=_encodable(pointer), message=_encodable(message))


def refusal(message: str) -> InputError:
    """For one fault of the input as a whole."""
    return InputError([fault((), message)])


def _encodable(text: str) -> str:
    # JSON can carry half a surrogate pair, which no UTF-8 reply can.
    return text.encode("utf-8", "backslashreplace").decode()


def under(path: Path, faults: Iterable[Fault]) -> Iterator[Fault]:
    """The same faults, seen from the document that holds theirs at `path`."""
    prefix = fault(path, "").pointer
    return (Fault(pointer=prefix + each.pointer, message=each.message) for each in faults)


def suggestion(name: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    """A closing " Did you mean 'x'?", or nothing where no known name is near."""
    by_folded = {each.casefold(): each for each in islice(known, 2000)}
    name = name[:200].casefold()
    nearest = get_close_matches(name, _shortlist(name, by_folded), n=1, cutoff=cutoff)
    return f" Did you mean {by_folded[nearest[0]]!r}?" if nearest else ""


def _shortlist(name: str, known: Collection[str]) -> Iterable[str]:
    """difflib is slow on many or long names, so it gets those that share most pieces of this."""
    if len(name) * sum(map(len, known)) <= 4 * _MOST_LETTER_PAIRS:
        return known
    width = max(2, len(name) // 8)
    step = 1 if width == 2 else width
    pieces = [name[start : start + width] for start in range(0, len(name) - width + 1, step)]
    shared = Counter(each for piece in pieces for each in known if piece in each)
    most = max(2, _MOST_LETTER_PAIRS // len(name) ** 2)
    return nlargest(most, shared, key=lambda each: (shared[each], -abs(len(each) - len(name))))


def duplicate_ids(table: str, noun: str, ids: Iterable[str]) -> Iterator[Fault]:
    seen: set[str] = set()
    for row, id_ in enumerate(ids):
        if id_ in seen:
            yield fault((table, row, "id"), f"{noun.capitalize()} {id_!r} is listed twice.")
        seen.add(id_)


def unknown_ids(
    path: Path, owner: str, noun: str, ids: str | Iterable[str] | None, known: Collection[str]
) -> Iterator[Fault]:
    """Faults for a field that names one id, a list of ids, or ids as the keys of a map."""
    steps: Iterable[tuple[Path, str]]
    if isinstance(ids, str):
        steps = [((), ids)]
    elif isinstance(ids, dict):
        steps = (((id_,), id_) for id_ in ids)
    else:
        steps = (((position,), id_) for position, id_ in enumerate(ids or ()))
    for step, id_ in steps:
        if id_ not in known:
            message = f"{owner} names {noun} {id_!r}, which is not listed."
            yield fault((*path, *step), message + suggestion(id_, known))
