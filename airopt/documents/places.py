"""An airport in a request: named by its IATA code, or placed by its own coordinates."""

from collections.abc import Iterator

from pydantic import Field

from airopt.documents.base import Document, Id, Number
from airopt.documents.faults import Fault, Path, fault
from airopt.documents.geography import position_of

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


def _why_unplaced(code: str) -> str:
    if code in _SUCCESSORS:
        return (
            f"has a retired IATA code. Use {_SUCCESSORS[code]!r}, "
            "or give its latitude and longitude."
        )
    tidy = code.strip().upper()
    hint = f" Did you mean {tidy!r}?" if position_of(tidy) else ""
    return f"has an unknown or retired IATA code. Give its latitude and longitude.{hint}"
