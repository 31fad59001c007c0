import re
import tomllib

import pytest

from airopt.duty.rules import DUTY_RULES
from airopt.problems.catalog import KINDS
from tests.tools import ROOT


def names_in(part, pattern):
    files = [file for file in (part.with_suffix(".py"), *part.rglob("*.py")) if file.exists()]
    return {name for file in files for name in re.findall(pattern, file.read_text())}


def test_the_import_contract_holds_every_kind():
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]
    (parts,) = (each for each in contracts["contracts"] if each.get("exhaustive"))
    assert set(parts["containers"]) == {kind.package for kind in KINDS.values()}


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_each_rule_has_a_function_of_its_name_in_the_checker_and_the_model(kind):
    folder = ROOT.joinpath(*kind.package.split("."))
    codes = {rule.code for rule in kind.rules if rule not in DUTY_RULES}
    assert codes
    assert codes - names_in(folder / "check", r"def _?(\w+)\(") == set()
    # Where the variables alone keep a rule, their docstring says so.
    assert codes - names_in(folder / "model", r"(?:def _?|`)(\w+)[(`]") == set()


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_no_fast_method_claims_a_rule_that_it_was_not_given_by_name(kind):
    claims = {m.name: m.handles for m in kind.module("solver").METHODS if not m.asks_checker}
    assert claims.pop("reference") is None
    assert [name for name, rules in claims.items() if rules is None or rules is kind.rules] == []
