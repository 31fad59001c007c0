"""The planners' page at `/`: static files that use only the public API."""

from functools import cache
from importlib.resources import files
from pathlib import PurePath

from fastapi import APIRouter, Response

from airopt.reports.bundle import script_hash, style_hash
from airopt_service.errors import ApiError

__all__ = ["router"]

router = APIRouter(include_in_schema=False)

_MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}


@router.get("/")
async def get_console() -> Response:
    return _file("index.html")


@router.get("/console/{name}")
async def get_console_file(name: str) -> Response:
    if name not in _assets() or name == "index.html":
        raise ApiError(404, "The console has no such file. It starts at /.")
    return _file(name)


def _file(name: str) -> Response:
    headers = {
        "Content-Security-Policy": _policy(),
        "Referrer-Policy": "no-referrer",
        # An upgrade must never leave a browser with some old files and some new.
        "Cache-Control": "no-cache",
    }
    media_type = _MEDIA_TYPES[PurePath(name).suffix]
    return Response(_assets()[name], headers=headers, media_type=media_type)


@cache
def _assets() -> dict[str, bytes]:
    found = (files(__name__) / "assets").iterdir()
    return {e.name: e.read_bytes() for e in found if PurePath(e.name).suffix in _MEDIA_TYPES}


@cache
def _policy() -> str:
    """A report is shown in a frame that inherits this policy, so it allows a report's own code."""
    return (
        f"default-src 'none'; script-src 'self' {script_hash()}; style-src 'self' {style_hash()}; "
        "connect-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; "
        "frame-ancestors 'none'"
    )
