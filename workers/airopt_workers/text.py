"""Users' text on its way to a terminal."""


def printable(text: str) -> str:
    """The text with control characters spelled out, so that it cannot steer a terminal."""
    # Persian is spelled with the zero-width non-joiner.
    return "".join(c if c.isprintable() or c == "\u200c" else ascii(c)[1:-1] for c in text)
