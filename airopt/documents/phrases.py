"""Lists and counts as they stand in a sentence."""

from collections.abc import Iterable


def listed(names: Iterable[object], most: int = 3, joiner: str = "and") -> str:
    """Gives "A", "A, B and C" or, beyond `most` names, "A, B, C and 4 more"."""
    words = [str(name) for name in names]
    if len(words) > most:
        words[most:] = [f"{len(words) - most:,} more"]
    return f" {joiner} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(count: int, noun: str, plural: str = "") -> str:
    """Gives "1 flight" or "1,200 flights"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
