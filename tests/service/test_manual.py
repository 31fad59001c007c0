"""The README and the docs: their snippets run, and their links and commands exist."""

import re

import pytest

from tests.service.test_client import generated  # noqa: F401
from tests.tools import ROOT, THOROUGH, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SNIPPET = re.compile(r"^```(sh|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES[: None if THOROUGH else 1] if SNIPPET.search(page.read_text())],
    ids=lambda page: page.name,
)
def test_a_pages_snippets_run_in_order(page, service, tmp_path, request):
    text = page.read_text().replace("http://127.0.0.1:8000", service.url)
    env = {"AIROPT_URL": service.url, "no_proxy": "127.0.0.1"}
    if "airopt_client" in text:
        env["PYTHONPATH"] = str(request.getfixturevalue("generated"))
    for language, code in SNIPPET.findall(text):
        command = ["python"] if language == "python" else ["bash", "-eo", "pipefail"]
        printed = run(*command, "-c", code, cwd=tmp_path, env=env)
        assert '"about:blank"' not in printed, "the service refused a call"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CONTRIBUTING.md"], ids=lambda page: page.name)
def test_a_pages_links_and_commands_exist(page):
    text = page.read_text()
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)
    targets = re.findall(r"^(\w+):", (ROOT / "Makefile").read_text(), re.MULTILINE)
    assert set(re.findall(r"(?:^|`)make (\w+)", text, re.MULTILINE)) <= set(targets)
    for module in re.findall(r"python -m (benchmarks\.[\w.]+\w)", text):
        assert (ROOT / module.replace(".", "/")).with_suffix(".py").exists()
