import ast
import re
import tomllib

import pytest

from airopt.duty.rules import DUTY_RULES
from airopt.problems.catalog import KINDS
from tests.tools import ROOT


def source_of(kind, part):
    path = ROOT.joinpath(*kind.package.split("."), part)
    files = [file for file in (path.with_suffix(".py"), *path.rglob("*.py")) if file.exists()]
    return "\n".join(file.read_text() for file in files)


def functions_in_use(source):
    """Those that are defined and then used: by name, or by a loop over the rules' codes."""
    nodes = list(ast.walk(ast.parse(source)))
    defined = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    read = {getattr(node, "id", None) or getattr(node, "attr", None) for node in nodes}
    used = defined if "getattr(rules, rule.code)" in source else defined & read
    return {name.lstrip("_") for name in used}


def named_in(source):
    """Where the data alone keeps a rule, a docstring or comment names it in backticks."""
    return functions_in_use(source) | set(re.findall(r"`(\w+)`", source))


def test_the_import_contract_holds_every_kind():
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]
    (parts,) = (each for each in contracts["contracts"] if each.get("exhaustive"))
    assert set(parts["containers"]) == {kind.package for kind in KINDS.values()}


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_each_rule_has_a_function_of_its_name_in_the_checker_and_the_model(kind):
    codes = {rule.code for rule in kind.rules}
    own = codes - {rule.code for rule in DUTY_RULES}
    assert own
    assert own - functions_in_use(source_of(kind, "check")) == set()
    assert codes - named_in(source_of(kind, "model")) == set()


def test_each_duty_rule_has_a_function_of_its_name_in_their_checker():
    functions = functions_in_use((ROOT / "airopt/duty/check.py").read_text())
    assert {rule.code for rule in DUTY_RULES} - functions == set()


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_each_rule_that_a_fast_method_claims_is_found_by_name_in_the_solver(kind):
    claimed = {rule.code for m in kind.module("solver").METHODS for rule in m.handles or ()}
    assert claimed
    assert claimed - named_in(source_of(kind, "solver")) == set()


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_no_fast_method_claims_a_rule_that_it_was_not_given_by_name(kind):
    claims = {m.name: m.handles for m in kind.module("solver").METHODS if not m.asks_checker}
    assert claims.pop("reference") is None
    assert [name for name, rules in claims.items() if rules is None or rules is kind.rules] == []
