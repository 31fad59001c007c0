"""Each reader gives a result or a clear error for damaged input. AIROPT_FUZZ_ROUNDS goes longer."""

import gzip
import os
import random
import re
import tomllib
from functools import cache

import pytest

from airopt import InputError
from airopt.files.drafting import draft_column_map
from airopt.files.reading import Reading
from airopt.files.writing import request_csv_files, request_workbook, zipped
from airopt.problems.catalog import KINDS
from tests.files import test_as_they_come as shapes
from tests.files import (
    test_column_map,
    test_drafting,
    test_plans,
    test_turns,
)
from tests.files import test_timetables as timetables
from tests.files.samples import as_files, leg, members_of, read, ssim
from tests.files.test_round_trip import Filler

ROUNDS = int(os.environ.get("AIROPT_FUZZ_ROUNDS", "60"))
TOKENS = [
    *(b"", b",", b";", b"\t", b'"', b"\n", b"\r", b"\0", b"\xff", b"\xff\xfe", b"<", b"[", b"."),
    *(b"-1", b"0", b"1e999", b"9" * 400, b"NaN", b"1,234", b"1/0", b"99999", b"0.5", b"(none)"),
    *(b"9999-12-31 24:00", b"2199-12-31 24:00+9", b"03/04/05", b"8:5", b"+99:99", b"00XXX00"),
    *(b"id", b"date", b"plan", b"#N/A", b'"\\ud800"', b"true", b"{}", b"A1:XFD1048576", b"s", b"e"),
    *("\u00b2".encode(), "\u06f5".encode(), b"flight", b"origin", b"arrival date", b"attributes"),
    *(b"STA (UTC+99)", b"STD (a/b)", b"1.3.5..", b"0130", b"2400-1", b"1970-01-01", b"Total", b"x"),
]


def damaged(data, chance):
    for _ in range(chance.choice((1, 1, 2, 4))):
        at, move = chance.randrange(len(data) + 1), chance.random()
        words = list(re.finditer(rb"[\w.:+-]+", data))
        if move < 0.6 and words:
            word = chance.choice(words)
            other = chance.choice(TOKENS) if move < 0.45 else chance.choice(words)[0]
            data = data[: word.start()] + other + data[word.end() :]
        elif move < 0.8:
            data = data[:at] + chance.choice(TOKENS) + data[at + chance.randrange(8) :]
        else:
            data = data[:at] + chance.randbytes(1) + data[at + 1 :] if move < 0.97 else data[:at]
    return data


def one_damaged(files, chance):
    name = chance.choice(sorted(files))
    data = files[name]
    return files | {name: damaged(data.encode() if isinstance(data, str) else data, chance)}


@cache
def full_request(name):
    """Every column of every table is filled."""
    kind = KINDS[name]
    return kind.request_model.model_validate(Filler(empty=False).model(kind.request_model))


@cache
def book(name):
    return request_workbook(KINDS[name], full_request(name))


@cache
def tables(name):
    return request_csv_files(KINDS[name], full_request(name))


def fuzz_tables(name, chance):
    read(one_damaged(chance.choice((tables(name), test_plans.PROBLEMS[name])), chance), KINDS[name])


def fuzz_workbook_xml(name, chance):
    read({"a.xlsx": zipped(one_damaged(members_of(book(name)), chance))}, KINDS[name])


def fuzz_archives(name, chance):
    whole = chance.choice(({"a.xlsx": book(name)}, {"a.zip": zipped(test_plans.PROBLEMS[name])}))
    read(one_damaged(whole, chance), KINDS[name])


def fuzz_plans(name, chance):
    test_plans.judged(name, damaged(test_plans.written(name), chance))


def fuzz_column_map(_, chance):
    files = one_damaged({"map.toml": test_column_map.MAP, "export": test_column_map.EXPORT}, chance)
    read(test_column_map.FILES | files, KINDS["crew"])


def fuzz_ssim(_, chance):
    text = ssim(leg(period="01MAR2700XXX00"), leg(number="  410102J", rate="2", variation="01"))
    short = "\n".join(line.rstrip().removesuffix("0" * 199) for line in text.splitlines())
    kind, airport = chance.choice((("crew", None), ("flight-timing", "LHR")))
    read(one_damaged({"s.ssim": short}, chance), KINDS[kind], to_date="2027-03-09", airport=airport)


def fuzz_timetables(_, chance):
    text = chance.choice((timetables.PERIODS, timetables.ON_TIME, timetables.HONOLULU))
    kind, airport = chance.choice((("crew", None), ("gate", "JFK"), ("flight-timing", "FRA")))
    other = {"crew": {"crews": "id\nC"}, "gate": {"gates": "id,accepts.a\n1,b\n1,c"}}.get(kind, {})
    files = one_damaged({chance.choice(("flights", "export")): text}, chance) | other
    clock, last = chance.choice((None, "local", "utc")), chance.choice((None, "2027-03-09"))
    read(files, KINDS[kind], airport=airport, clock=clock, from_date="2027-03-01", to_date=last)


def fuzz_daily_rules(_, chance):
    files = {
        "flights": "Flight,Date,STD,STA\nA,2027-03-01,2330,\nA,2027-03-02,,0630",
        "curfews": "start,end,days\n23:00,06:00,1-5",
        "settings": "timezone,Europe/Berlin",
    }
    read(one_damaged(files, chance), KINDS["flight-timing"])


def fuzz_legs(_, chance):
    rows = "A1,A,08:00,R,320,X,9\nD1,D,09:00Z,R,320,X,9\nA2,A,23:50,,320,X,\nD2,D,00:40+1,,320,X,"
    onward = (
        leg(test_turns.IN, test_turns.WEEK, onward="XX    21"),
        leg(test_turns.OUT, number="   20101J"),
    )
    files = chance.choice(({"legs": test_turns.HEADER + rows}, {"s.ssim": ssim(*onward)}))
    files = one_damaged(files, chance) | {"gates": "id\n1"}
    read(files, date="2027-03-01", airport="FRA")


def fuzz_matrix_forms(_, chance):
    traffic = chance.choice(
        ({"flow": shapes.PIVOT}, {"flow": shapes.DEMAND}, {"OD": shapes.DEMAND})
    )
    distance = chance.choice((shapes.PAIRS, ",FRA,MUC,HAM\nFRA,,3,4\nMUC,,,6\nHAM"))
    read(one_damaged(traffic | {"distance": distance}, chance), KINDS["hub-network"])


def fuzz_gzip(_, chance):
    inside = damaged(ssim(leg()).encode(), chance)
    files = one_damaged({"s.gz": gzip.compress(inside, mtime=0)}, chance)
    read(
        chance.choice((files, {"a.zip": zipped(files)}, {"s.gz": gzip.compress(inside)})),
        KINDS["crew"],
    )


def fuzz_drafts(name, chance):
    export = chance.choice((test_drafting.EXPORT, timetables.PERIODS, shapes.TURNS, shapes.DEMAND))
    files = one_damaged({"export": export}, chance)
    text = draft_column_map(KINDS[name], as_files(files))
    tomllib.loads(text)
    read(files | {"m.toml": text}, KINDS[name])


def fuzz_json_with_tables(name, chance):
    document = full_request(name).model_dump_json().encode()
    odd = chance.choice((b"[]", b"7", b"null", b'"a"', b"[7]", b"{}"))
    values = list(re.finditer(rb'(?<=":)(\[[^][]*\]|\{[^{}]*\})', document))
    value = chance.choice(values)
    document = document[: value.start()] + odd + document[value.end() :]
    table = chance.choice(sorted(tables(name)))
    Reading(KINDS[name], as_files({"a.json": document, table: tables(name)[table]})).imported()


@pytest.mark.parametrize(
    "fuzz", [each for n, each in list(globals().items()) if n.startswith("fuzz_")]
)
def test_damaged_input_gives_a_result_or_a_clear_error(fuzz):
    messages = set()
    for seed in range(ROUNDS):
        chance = random.Random(seed)
        try:
            fuzz(chance.choice(sorted(KINDS)), chance)
        except InputError as error:
            messages |= {each.message for each in error.faults}
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise
    assert len(messages) > 5, "the damage should reach several checks"
    assert all(10 < len(each.encode()) < 3000 for each in messages)
