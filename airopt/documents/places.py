"""An airport in a request: named by its IATA code, or placed by its own coordinates."""

from collections.abc import Iterator, Sequence

import numpy as np
from pydantic import Field

from airopt.documents.base import MOST_ITEMS, Document, Id, Note, Number
from airopt.documents.faults import Fault, Path, fault
from airopt.documents.geography import great_circle_km, position_of
from airopt.documents.phrases import listed

# Codes that older schedules and papers still carry, and what serves each city now.
_SUCCESSORS = {
    "FBU": "OSL",
    "FRU": "BSZ",
    "KIV": "RMO",
    "SDA": "BGW",
    "SXF": "BER",
    "THF": "BER",
    "TSE": "NQZ",
}
_SAME_CITY_KM = 150  # a city's centre may stand in for its airport
_FAR_KM, _FAR_RATIO = 3000, 8  # far from the others: this far, and this many times their spread


class Place(Document):
    """An airport or a city, with its position where its id does not give one."""

    id: Id = Field(description="Its name; an IATA airport code needs no coordinates.")
    latitude: Number | None = Field(
        default=None, ge=-90, le=90, description="Degrees north. Default: looked up by IATA code."
    )
    longitude: Number | None = Field(
        default=None, ge=-180, le=180, description="Degrees east. Default: looked up by IATA code."
    )

    @property
    def position(self) -> tuple[float, float] | None:
        """Latitude and longitude, or None where neither the request nor the code gives them."""
        if self.latitude is not None and self.longitude is not None:
            return self.latitude, self.longitude
        return position_of(self.id)


def position_faults(path: Path, noun: str, place: Place, needed: bool = True) -> Iterator[Fault]:
    """For the row at `path`: half a position or, where one is `needed`, a code that gives none."""
    owner = f"{noun.capitalize()} {place.id!r}"
    if (place.latitude is None) != (place.longitude is None):
        absent = "latitude" if place.latitude is None else "longitude"
        yield fault((*path, absent), f"{owner} has no {absent}. Give both coordinates, or neither.")
    elif needed and place.position is None:
        yield fault((*path, "id"), f"{owner} {_why_unplaced(place.id)}")


def position_warnings(places: Sequence[Place]) -> Iterator[Note]:
    """Positions that are probably not meant. Call it where positions decide the distances."""
    placed = [(place, position) for place in places if (position := place.position)]
    if zeros := [place.id for place, position in placed if position == (0, 0)]:
        message = (
            f"Latitude and longitude are both 0 for {listed(map(repr, zeros))}, which is in the "
            "Atlantic. Give the real position, or leave both out for an IATA code."
        )
        yield Note(code="zero_position", message=message, items=zeros[:MOST_ITEMS])
    unlike = {
        place.id: km
        for place, position in placed
        if position != (0, 0) and place.id.isalpha() and (airport := position_of(place.id))
        if (km := great_circle_km([position, airport])[0, 1]) > _SAME_CITY_KM
    }
    if unlike:
        message = (
            f"The position given is far from the airport with that IATA code for {_by_km(unlike)}. "
            "The position given is used. Check its signs, and that latitude comes first."
        )
        yield Note(code="position_unlike_airport", message=message, items=[*unlike][:MOST_ITEMS])
    if far := _far_codes(placed):
        message = (
            f"Read as an IATA code, an id lies far from the other places: {_by_km(far)}. If "
            "another place is meant, use its IATA code. Giving a latitude and longitude settles it."
        )
        yield Note(code="far_airport", message=message, items=[*far][:MOST_ITEMS])


def _far_codes(placed: Sequence[tuple[Place, tuple[float, float]]]) -> dict[str, float]:
    """Places looked up by code that lie far outside the tightest half of all, with their km."""
    if len(placed) < 3 or all(place.latitude is not None for place, _ in placed):
        return {}
    km = great_circle_km([position for _, position in placed])
    spread = np.sort(km, axis=1)[:, (len(placed) - 1) // 2]
    far = max(_FAR_KM, _FAR_RATIO * spread.min())
    pairs = zip(placed, km[spread.argmin()].tolist(), strict=True)
    return {place.id: away for (place, _), away in pairs if place.latitude is None and away > far}


def _by_km(distances: dict[str, float]) -> str:
    return listed(f"{id_!r} ({km:,.0f} km)" for id_, km in distances.items())


def _why_unplaced(code: str) -> str:
    if code in _SUCCESSORS:
        return (
            f"has a retired IATA code. Use {_SUCCESSORS[code]!r}, "
            "or give its latitude and longitude."
        )
    tidy = code.strip().upper()
    hint = f" Did you mean {tidy!r}?" if position_of(tidy) else ""
    return f"has an unknown or retired IATA code. Give its latitude and longitude.{hint}"
