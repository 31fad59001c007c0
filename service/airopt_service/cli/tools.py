"""Commands for installing and integrating."""

import json
import time


def warm() -> None:
    """Compile every solver now, so that no job waits for it."""
    from airopt.problems.catalog import KINDS
    from airopt.solving.runner import load_solver
    from airopt_workers.solver.cache import choose_cache_folder

    choose_cache_folder()
    for kind in KINDS.values():
        started = time.monotonic()
        load_solver(kind)
        print(f"{kind.name}: ready in {time.monotonic() - started:.1f} s", flush=True)


def openapi() -> None:
    """Print the OpenAPI document."""
    from airopt_service.app import routed_app

    print(json.dumps(routed_app().openapi(), indent=2))
