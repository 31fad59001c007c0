"""Prints what a loaded solver process still imports or compiles during a kind's jobs."""

import json
import sys
import threading

from numba.core import event

from airopt import InputError, example
from airopt.documents.validation import parse_request
from airopt.problems.catalog import KINDS
from airopt_workers.solver import child
from airopt_workers.solver.messages import Result, Solve


def requests_of(kind):
    """For each method, the first example that it accepts."""
    for method in kind.methods:
        for name in kind.examples:
            request = example(kind, name)
            request["options"] = request.get("options", {}) | {"method": method}
            try:
                if method != "auto":
                    parse_request(kind, request)
            except InputError:
                continue
            yield json.dumps(request).encode()
            break
        else:
            raise AssertionError(f"no example takes {method}")


def main(kind):
    list(child._loading(kind))
    loaded = set(sys.modules)
    # Loading a kernel from the cache takes this lock too.
    with event.install_recorder("numba:compiler_lock") as compiled:
        for request in requests_of(kind):
            order = Solve(kind.name, request, 0.4, None)
            outcome = child._outcome(order, lambda _: None, threading.Event())
            assert isinstance(outcome, Result), outcome
    print(
        json.dumps({"imported": sorted({*sys.modules} - loaded), "compiled": bool(compiled.buffer)})
    )


if __name__ == "__main__":
    main(KINDS[sys.argv[1]])
