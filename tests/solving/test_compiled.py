from tests.tools import run

HEADER = "from airopt.solving.backends.compiled import kernel\n"


def test_a_cached_kernel_follows_a_change_in_a_file_that_it_calls(tmp_path):
    package = tmp_path / "toy"
    package.mkdir()
    (package / "outer.py").write_text(
        f"{HEADER}from toy.inner import rate\n@kernel\ndef fare(): return 10 * rate()"
    )

    def fare_and_cache_hits(rate):
        (package / "inner.py").write_text(f"{HEADER}@kernel\ndef rate(): return {rate}")
        code = "from toy.outer import fare; print(fare(), len(fare.stats.cache_hits))"
        return run(
            "python", "-B", "-c", code, cwd=tmp_path, env={"NUMBA_CACHE_DIR": str(tmp_path)}
        ).split()

    assert [fare_and_cache_hits(rate) for rate in (1, 1, 2)] == [
        ["10", "0"],
        ["10", "1"],
        ["20", "0"],
    ]
