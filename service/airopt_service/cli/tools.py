"""Commands for installing and integrating."""

import json
import time


def warm() -> None:
    """Compile every solver now, so that no job waits for it."""
    from concurrent.futures import ProcessPoolExecutor

    from airopt.problems.catalog import KINDS
    from airopt.solving.budget import available_cores

    print("Compiling the solvers. This happens once, and takes a few minutes.", flush=True)
    with ProcessPoolExecutor(min(available_cores(), len(KINDS))) as pool:
        for name, seconds in zip(KINDS, pool.map(_seconds_to_load, KINDS), strict=True):
            print(f"{name}: ready in {seconds:.1f} s", flush=True)


def _seconds_to_load(name: str) -> float:
    from airopt.problems.catalog import KINDS
    from airopt.solving.runner import load_solver

    started = time.monotonic()
    load_solver(KINDS[name])
    return time.monotonic() - started


def openapi() -> None:
    """Print the OpenAPI document."""
    from airopt_service.app import routed_app

    print(json.dumps(routed_app().openapi(), indent=2))
