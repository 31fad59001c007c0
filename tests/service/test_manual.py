"""The snippets of the README and the docs run against a real service."""

import re

import pytest

from tests.service.test_client import generated  # noqa: F401
from tests.tools import ROOT, run, thorough

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SNIPPET = re.compile(r"^```(sh|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@thorough
@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if SNIPPET.search(page.read_text())],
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
