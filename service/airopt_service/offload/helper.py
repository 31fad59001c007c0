"""The process from which helpers are forked, ready to work, and what each helper then does."""

import gc
import os
import pickle
import signal
import socket
import struct
import sys
import traceback
from types import SimpleNamespace
from typing import Any

from airopt_service import replanning  # noqa: F401  so that no urgent replan waits to import it
from airopt_service.intake import warm_up
from airopt_workers.processes import be_killed_first, die_with_parent, release_free_pages

NUMBER = struct.Struct("!Q")  # a helper's pid when it starts, and then each message's length


def framed(message: object) -> list[bytes]:
    """In pieces, so that a large body within the message is not copied."""
    pieces: list[bytes] = []
    pickle.dump(message, SimpleNamespace(write=pieces.append), protocol=5)
    pieces[0] = NUMBER.pack(sum(map(len, pieces))) + pieces[0]
    return pieces


def main(descriptor: int) -> None:
    """Forks a helper for each socket that the API sends."""
    # A supervisor may signal every process at once, and the API still has calls to finish.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # the kernel reaps them
    warm_up()
    gc.freeze()
    gc.set_threshold(100_000)  # reading makes many objects and little garbage
    orders, parent = socket.socket(fileno=descriptor), os.getpid()
    while descriptors := socket.recv_fds(orders, 1, 1)[1]:
        if os.fork() == 0:
            try:
                orders.close()
                die_with_parent(parent)
                _serve(socket.socket(fileno=descriptors[0]))
            finally:
                os._exit(0)
        os.close(descriptors[0])


def _serve(api: socket.socket) -> None:
    be_killed_first()
    api.sendall(NUMBER.pack(os.getpid()))
    messages = api.makefile("rb")
    while header := messages.read(NUMBER.size):
        for piece in framed(_outcome(*pickle.load(messages))):
            api.sendall(piece)
        if NUMBER.unpack(header)[0] > 2**20:
            gc.collect()
            release_free_pages()


def _outcome(work: Any, arguments: Any, cpu_seconds: float) -> tuple[Any, Exception | None]:
    # The timer's signal ends this process, even in native code. 0 sets no timer.
    signal.setitimer(signal.ITIMER_PROF, cpu_seconds)
    try:
        return work(*arguments), None
    except Exception as error:
        trace = traceback.format_exc()
        try:
            portable: Exception = pickle.loads(pickle.dumps(error))
        except Exception:
            portable = RuntimeError(repr(error))
        portable.add_note(trace)
        return None, portable
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


if __name__ == "__main__":
    main(int(sys.argv[1]))
