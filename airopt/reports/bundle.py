"""The style, script and map that every page carries, and the policy that allows only them."""

from base64 import b64encode
from functools import cache
from hashlib import sha256
from importlib.resources import files

# One module, so each file sees the names of the others. The last starts the page.
_SCRIPTS = (
    *("dom", "clock", "timeline", "colours", "connectors", "gantt", "load"),
    *("projection", "network", "front", "tables", "main"),
)
_STYLES = ("page", "charts")


@cache
def asset(name: str) -> str:
    return (files("airopt.reports") / "assets" / name).read_text(encoding="utf-8")


def script() -> str:
    return "\n".join(asset(f"{name}.js") for name in _SCRIPTS)


def style() -> str:
    return "\n".join(asset(f"{name}.css") for name in _STYLES)


def script_hash() -> str:
    return _digest(script())


def style_hash() -> str:
    return _digest(style())


@cache
def content_security_policy() -> str:
    """Nothing is fetched, and no script or style runs but the page's own."""
    return (
        f"default-src 'none'; script-src {script_hash()}; style-src {style_hash()}; "
        "img-src data:; base-uri 'none'; form-action 'none'"
    )


def _digest(text: str) -> str:
    return f"'sha256-{b64encode(sha256(text.encode()).digest()).decode()}'"
