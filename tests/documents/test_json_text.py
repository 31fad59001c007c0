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


def test_half_a_surrogate_pair_does_not_crash_the_reader():
    assert read_json(b'["\\ud800"]') == ["\ud800"]
