"""Real Redis primaries, replicas and sentinels on loopback."""

import socket
import subprocess
import threading
from contextlib import suppress
from pathlib import Path

import redis

from airopt_workers.processes import Tethered
from tests.service.stack import eventually
from tests.tools import tool


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as free:
        return free.getsockname()[1]


class Server(Tethered):
    def __init__(self, folder, *lines, sentinel=False, password=None):
        self.port = free_port()
        home = Path(folder) / f"redis-{self.port}"
        home.mkdir()
        lines = [f"port {self.port}", "bind 127.0.0.1", *lines]
        lines += [f"requirepass {password}"] if password else []
        (home / "redis.conf").write_text("\n".join(lines) + "\n")
        command = [tool("redis-server"), "redis.conf", *["--sentinel"] * sentinel]
        super().__init__(command, cwd=home, stdout=subprocess.DEVNULL)
        self.client = redis.Redis("127.0.0.1", self.port, password=password, protocol=2)
        eventually(self.client.ping)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.client.close()
        self.end()


def primary_and_replica(exits, folder):
    shared = ("appendonly yes", "repl-diskless-sync-delay 0")
    primary = exits.enter_context(Server(folder, *shared))
    replica = exits.enter_context(Server(folder, *shared, f"replicaof 127.0.0.1 {primary.port}"))
    eventually(lambda: replica.client.info()["master_link_status"] == "up")
    return primary, replica


def sentinels_of(exits, folder, primary):
    """The URL of three sentinels that are ready to fail over."""
    lines = (
        f"sentinel monitor main 127.0.0.1 {primary.port} 2",
        "sentinel down-after-milliseconds main 1000",
        "sentinel failover-timeout main 3000",
    )
    three = [
        exits.enter_context(Server(folder, *lines, sentinel=True, password="watch")) for _ in "123"
    ]
    for each in three:
        state = each.client.sentinel_master
        eventually(
            lambda s=state: s("main")["num-other-sentinels"] == 2 and s("main")["num-slaves"]
        )
    hosts = ",".join(f"127.0.0.1:{each.port}" for each in three)
    return f"redis+sentinel://{hosts}/main?sentinel_password=watch"


class Endpoint:
    """A managed service's address: new connections go to `target`, and old ones stay."""

    def __init__(self, target):
        self.target, self._listener = target, socket.create_server(("127.0.0.1", 0))
        self.url = f"redis://127.0.0.1:{self._listener.getsockname()[1]}"
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while True:
                near = self._listener.accept()[0]
                far = socket.create_connection(("127.0.0.1", self.target.port))
                for pair in ((near, far), (far, near)):
                    threading.Thread(target=_copy, args=pair, daemon=True).start()

    def close(self):
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()


def _copy(source, sink):
    with source, suppress(OSError):
        while data := source.recv(65536):
            sink.sendall(data)
        sink.shutdown(socket.SHUT_RDWR)
