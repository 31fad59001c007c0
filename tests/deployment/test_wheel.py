import ast
import sys
import tomllib
import zipfile
from importlib.metadata import packages_distributions

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.tools import ROOT, run

PACKAGES = {"airopt": ROOT, "airopt_service": ROOT / "service", "airopt_workers": ROOT / "workers"}


def test_the_wheel_holds_every_file_of_the_three_packages_and_the_command(tmp_path):
    run("python", "-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        packed = set(wheel.namelist())
        entry_points = wheel.read(next(name for name in packed if "entry_points" in name))
    source = {
        file.relative_to(parent).as_posix()
        for name, parent in PACKAGES.items()
        for file in (parent / name).rglob("*")
        if file.is_file() and "__pycache__" not in file.parts
    }
    assert source == {name for name in packed if ".dist-info/" not in name}
    assert b"airopt = airopt_service.cli:main" in entry_points


def imported_packages():
    for name, parent in PACKAGES.items():
        for file in (parent / name).rglob("*.py"):
            for node in ast.walk(ast.parse(file.read_text())):
                if isinstance(node, ast.Import):
                    yield from (each.name.partition(".")[0] for each in node.names)
                elif isinstance(node, ast.ImportFrom) and not node.level:
                    yield node.module.partition(".")[0]


def test_every_imported_package_is_declared_with_a_range_that_holds_its_pin():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    declared = {canonicalize_name(each.name): each.specifier for each in map(Requirement, listed)}
    owners = packages_distributions()
    outside = {*imported_packages()} - {*PACKAGES, *sys.stdlib_module_names}
    assert {canonicalize_name(owners[name][0]) for name in outside} <= declared.keys()
    pins = list(map(Requirement, (ROOT / "requirements-dev.txt").read_text().splitlines()))
    for name, allowed in declared.items():
        versions = [str(pin.specifier)[2:] for pin in pins if canonicalize_name(pin.name) == name]
        assert versions and all(map(allowed.contains, versions)), name  # noqa: PT018
