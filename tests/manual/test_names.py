"""The links, commands, routes, settings and sheets that the manual names are the real ones."""

import json
import re

import pytest
from typer.main import get_command

from airopt import __version__
from airopt.files.tables.layout import layout_of
from airopt.problems.catalog import KINDS
from airopt_service.cli import app
from airopt_service.settings import Settings
from tests.manual.fields import DOCS
from tests.tools import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(DOCS.glob("*.md"))]
COMMANDS = get_command(app).commands

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_a_pages_links_and_commands_exist(page):
    text = page.read_text()
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)
    targets = re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text(), re.MULTILINE)
    assert set(re.findall(r"(?:^|`)make ([\w-]+)", text, re.MULTILINE)) <= set(targets)
    for module in re.findall(r"python -m (benchmarks\.[\w.]+\w)", text):
        path = ROOT / module.replace(".", "/")
        assert path.with_suffix(".py").exists() or (path / "__main__.py").exists()


@each_page
def test_a_pages_airopt_commands_have_the_flags_that_it_shows(page):
    code = "\n".join(map("".join, re.findall(r"```(.*?)```|`(.*?)`", page.read_text(), re.DOTALL)))
    for name, rest in re.findall(r"^airopt ([a-z-]+)([^\n#]*)", code, re.MULTILINE):
        flags = {flag for each in COMMANDS[name].params for flag in each.opts}
        assert set(re.findall(r"(?<=[ \[])--?[a-z][a-z-]*", rest)) <= flags, name


def test_every_command_and_flag_is_in_the_manual():
    manual = "".join(page.read_text() for page in PAGES)
    for name, command in COMMANDS.items():
        assert command.hidden or f"airopt {name}" in manual
        options = [each for each in command.params if each.opts[0].startswith("--")]
        own = [
            each for each in options if not each.hidden and each.name not in Settings.model_fields
        ]
        assert [each.opts[0] for each in own if each.opts[0] not in manual] == [], name


def test_every_route_is_listed_and_no_other():
    paths = json.loads((ROOT / "openapi" / "openapi.json").read_text())["paths"]
    real = {
        (method.upper(), re.sub(f"^/v1/({'|'.join(KINDS)})/", "/v1/{kind}/", path))
        for path, methods in paths.items()
        for method in methods
        if path.startswith("/v1/")
    }
    listed = re.findall(r"^\| `([A-Z]+) (/v1/[^`?]*)", (DOCS / "api.md").read_text(), re.MULTILINE)
    assert set(listed) == real


def test_every_setting_is_listed_with_its_default():
    text = (DOCS / "operations.md").read_text()
    listed = dict(re.findall(r"^\| `AIROPT_(\w+)` \| ?([^|]*)\|", text, re.MULTILINE))
    # The library reads its number of threads by itself.
    assert set(listed) == {"THREADS", *map(str.upper, Settings.model_fields)}
    for name, field in Settings.model_fields.items():
        if isinstance(field.default, int | float):
            assert listed[name.upper()].split()[0] == json.dumps(field.default).removesuffix(".0")


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_every_sheet_is_listed(kind):
    rows = re.findall(
        rf"^\| (?:`{kind.name}`|The last four|All) \|.*", (DOCS / "files.md").read_text(), re.M
    )
    listed = set(re.findall(r"`(\w+)`", "".join(rows)))
    assert {table.name for table in layout_of(kind).tables} - listed == set()


def test_the_image_in_the_manual_is_this_release():
    tags = re.findall(r"airopt:(\d[\d.]+)", (DOCS / "deployment.md").read_text())
    assert set(tags) == {__version__}
