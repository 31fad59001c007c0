import json

import pytest

from benchmarks.public import SOURCES
from benchmarks.public.__main__ import main
from tests.public.published import put
from tests.tools import ROOT

CASE = "flight-timing-paper-1"


def run(data, *names, more=()):
    return main(["--data", str(data), *(f"--only={name}" for name in names), *more])


def test_a_missing_file_is_named_and_the_rest_is_built(tmp_path, capsys):
    assert run(tmp_path, "pudong", CASE) == 1
    out, err = capsys.readouterr()
    assert err.count("InputData.xlsx is missing. It is published in github.com/midudu/MCM") == 1
    assert f"Built: {CASE}\nNot built: pudong/gates.csv" in out
    assert [path.name for path in tmp_path.rglob("*.*")] == [f"{CASE}.json"]


def test_a_different_file_is_replaced_only_on_request(tmp_path, capsys):
    path = tmp_path / "cases" / f"{CASE}.json"
    assert run(tmp_path, CASE) == 0
    built = path.read_text()
    path.write_text(json.dumps(json.loads(built), indent=2))
    assert run(tmp_path, CASE) == 0
    assert "Already there" in capsys.readouterr().out
    path.write_text("mine")
    assert (run(tmp_path, CASE), path.read_text()) == (1, "mine")
    assert (run(tmp_path, CASE, more=["--overwrite"]), path.read_text()) == (0, built)


def test_with_an_output_folder_the_data_is_left_alone(tmp_path):
    data, output = tmp_path / "in", tmp_path / "out"
    put(data / "data" / "dallas-legs", "legs.csv", ["a,b", "1,2"])
    before = set(data.rglob("*"))
    assert run(data, "dallas-legs", CASE, more=["--output", str(output)]) == 0
    assert set(data.rglob("*")) == before
    assert {path.name for path in output.rglob("*.*")} == {"legs.csv", f"{CASE}.json"}


@pytest.mark.parametrize(
    ("name", "file", "text"),
    [
        ("gate-pudong", "pudong/InputData.xlsx", "<html>a page, saved by mistake</html>"),
        ("hub-network-ap50", "ap/50.3", "2 0 0 1 1 5"),
        ("crew-tails-1490", "tail-assignment/p40-h30.dat", ""),
    ],
)
def test_a_wrong_file_is_named_and_gives_no_case(tmp_path, capsys, name, file, text):
    put(tmp_path / "data", file, [text])
    assert run(tmp_path, name) == 1
    assert file in capsys.readouterr().err
    assert not (tmp_path / "cases").exists()


def test_an_unknown_name_is_refused(tmp_path, capsys):
    with pytest.raises(SystemExit):
        run(tmp_path, "gate-pudon")
    assert "unknown: gate-pudon. Known: " in capsys.readouterr().err


def test_the_page_names_every_case_and_table():
    page = (ROOT / "docs" / "public-data.md").read_text()
    names = [name for source in SOURCES for name in (*source.cases, *source.tables)]
    assert [name for name in names if name.removesuffix(".published-plan") not in page] == []
