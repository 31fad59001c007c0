"""A column that the release skipped, and that is now a field, can be kept out of the reply."""

import json

import pytest

from airopt.files.formats.sources import File
from airopt.files.reading import Reading
from airopt.problems.catalog import KINDS
from tests.released.frozen import complaints, title

FILES = {
    "gate": {
        "gates.csv": "id\nG1\n",
        "flights.csv": "id,arrival,departure,aircraft_type\n"
        "F1,2027-03-01T08:00,2027-03-01T09:00,A320\n",
    },
    "hub-network": {
        "nodes.csv": "id,name\nLIS,Lisbon\nOPO,Porto\n",
        "demand.csv": "origin,destination,passengers\nLIS,OPO,10\n",
    },
}


def refusals(kind, files):
    reading = Reading(KINDS[kind], [File(name, text.encode()) for name, text in files.items()])
    return complaints(f"{title(kind)}Request", json.loads(json.dumps(reading.imported())))


@pytest.mark.parametrize(
    ("kind", "table", "column"),
    [("gate", "flights", "aircraft_type"), ("hub-network", "nodes", "name")],
)
def test_a_column_map_gives_an_old_client_a_reply_that_it_reads(kind, table, column):
    assert column in "".join(refusals(kind, FILES[kind]))
    column_map = {"old.toml": f'[tables.{table}]\nignore = ["{column}"]\n'}
    assert refusals(kind, FILES[kind] | column_map) == []
