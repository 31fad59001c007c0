"""Fills the compile cache in a process of its own, so that no job waits for another kind."""

import logging
import os
import subprocess
import sys
import threading
import traceback

from airopt.problems.catalog import KINDS
from airopt.solving.runner import load_solver
from airopt_workers.processes import Tethered, python_module

log = logging.getLogger(__name__)


class Compiler:
    """`compiled` grows by each kind that can now be loaded quickly."""

    def __init__(self) -> None:
        self.compiled: list[str] = []
        self._child = Tethered(python_module(__name__), stdout=subprocess.PIPE, text=True)
        threading.Thread(target=self._follow, daemon=True).start()

    def _follow(self) -> None:
        assert self._child.process.stdout
        with self._child.process.stdout as lines:
            for line in lines:
                if line.strip() in KINDS:
                    self.compiled.append(line.strip())
                else:
                    log.info(line.strip())
        self._child.end(patience_seconds=5)

    def stop(self) -> None:
        self._child.end()


def main() -> None:
    os.nice(10)
    logging.basicConfig(stream=sys.stdout, format="%(message)s")  # the worker logs these lines
    for kind in KINDS.values():
        try:
            load_solver(kind)
        except Exception:
            traceback.print_exc()
        else:
            print(kind.name, flush=True)


if __name__ == "__main__":
    main()
