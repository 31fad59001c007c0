"""Each reader gives a result or a clear error for damaged input. AIROPT_FUZZ_ROUNDS goes longer."""

import os
import random
import re
from functools import cache

import pytest

from airopt import InputError
from airopt.files.reading import Reading
from airopt.files.writing import request_csv_files, request_workbook, zipped
from airopt.problems.catalog import KINDS
from tests.files import test_column_map, test_plans
from tests.files.samples import as_files, leg, members_of, read, ssim
from tests.files.test_round_trip import Filler

ROUNDS = int(os.environ.get("AIROPT_FUZZ_ROUNDS", "60"))
TOKENS = [
    *(b"", b",", b";", b"\t", b'"', b"\n", b"\r", b"\0", b"\xff", b"\xff\xfe", b"<", b"[", b"."),
    *(b"-1", b"0", b"1e999", b"9" * 400, b"NaN", b"1,234", b"1/0", b"99999", b"0.5", b"(none)"),
    *(b"9999-12-31 24:00", b"2199-12-31 24:00+9", b"03/04/05", b"8:5", b"+99:99", b"00XXX00"),
    *(b"id", b"date", b"plan", b"#N/A", b'"\\ud800"', b"true", b"{}", b"A1:XFD1048576", b"s", b"e"),
    *("\u00b2".encode(), "\u06f5".encode(), b"flight", b"origin", b"arrival date", b"attributes"),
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
