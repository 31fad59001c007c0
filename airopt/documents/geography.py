"""Where airports are, and how far apart."""

from collections.abc import Sequence
from functools import cache, lru_cache

import airportsdata
import numpy as np
from numpy.typing import NDArray

EARTH_RADIUS_KM = 6371.0088


@cache
def _airports() -> dict[str, airportsdata.Airport]:
    return airportsdata.load("IATA")


@cache
def _iata_codes() -> dict[str, str]:
    return {airport["icao"]: code for code, airport in _airports().items()}


def iata_of(code: str) -> str:
    """The IATA code for an ICAO code. Any other is returned as it is."""
    return _iata_codes().get(code, code) if len(code) == 4 else code


def position_of(iata_code: str) -> tuple[float, float] | None:
    """Latitude and longitude, or None for an unknown or retired code."""
    airport = _airports().get(iata_code)
    return (airport["lat"], airport["lon"]) if airport else None


def zone_of(iata_code: str) -> str | None:
    airport = _airports().get(iata_code)
    return airport["tz"] if airport else None


@lru_cache(maxsize=2**15)
def km_between(origin: str, destination: str) -> float | None:
    """The great circle between two IATA codes, or None where either is unknown."""
    here, there = position_of(origin), position_of(destination)
    return float(great_circle_km([here, there])[0, 1]) if here and there else None


def great_circle_km(positions: Sequence[tuple[float, float]]) -> NDArray[np.float64]:
    """The distance between every pair of (latitude, longitude) positions."""
    latitude, longitude = np.radians(np.array(positions, dtype=float).reshape(-1, 2)).T
    haversine = (
        np.sin((latitude[:, None] - latitude) / 2) ** 2
        + np.outer(np.cos(latitude), np.cos(latitude))
        * np.sin((longitude[:, None] - longitude) / 2) ** 2
    )
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine.clip(0, 1))))
