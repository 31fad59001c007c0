import pytest

from airopt import InputError
from airopt.documents.json_text import read_json


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_json_reads_the_same_in_every_unicode_encoding(encoding):
    assert read_json('{"id": "مشهد"}\r\n'.encode(encoding)) == {"id": "مشهد"}


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b" ", "empty"),
        (b'{\n"a": 1,\n"b" 2}', "line 3, column 5"),
        ('{\n"id": "Zürich"}'.encode("cp1252"), "Line 2 is not valid utf-8"),
        (b'{"id": "F1", "x": 1, "x": 2}', "'x' is given twice in the item with id 'F1'"),
        (b"[" * 100_000, "more than 32 levels"),
        (b"9" * 5000, "too large"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unreadable_json_says_why(data, cause):
    with pytest.raises(InputError, match=cause):
        read_json(data)


def test_brackets_inside_text_are_not_nesting():
    assert read_json(b'["\\\\", "\\"' + b"[" * 99 + b'"]', max_depth=1) == ["\\", '"' + "[" * 99]


@pytest.mark.parametrize(
    ("text", "pointer"),
    [
        (rb'{"flights": [{"id": "F1", "airline": "\ud83d"}]}', "/flights/0/airline"),
        (rb'{"scores": {"\uDE00": 1}}', r"/scores/\ude00"),
    ],
)
def test_half_a_surrogate_pair_is_refused_wherever_it_stands(text, pointer):
    with pytest.raises(InputError, match="half of a character") as refusal:
        read_json(text)
    assert refusal.value.faults[0].pointer == pointer


def test_a_whole_pair_and_an_escaped_backslash_are_read():
    assert read_json(rb'["\ud83d\ude00", "\\ud800"]') == ["\U0001f600", r"\ud800"]


def test_objects_are_counted_before_any_is_built():
    assert read_json(b'[{}, "{{{{"]', max_objects=2) == [{}, "{{{{"]
    with pytest.raises(InputError, match="3 objects and lists; the limit is 2"):
        read_json(b"[{}, []]", max_objects=2)
