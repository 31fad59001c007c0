import zipfile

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
