"""Starts the store, the workers and the API, restarts any that dies, and stops them in order."""

import logging
import os
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from functools import partial

import httpx

from airopt_service.launcher.valkey import EmbeddedValkey
from airopt_service.listening import StartError, open_port, url_of
from airopt_service.settings import Settings
from airopt_workers.processes import Tethered, describe_exit, python_module

log = logging.getLogger(__name__)

_RESTART_SECONDS = 1.0
_EXTERNAL_REDIS_SECONDS = 30.0


class Role:
    """One supervised process."""

    def __init__(self, name: str, start: Callable[[], Tethered]) -> None:
        self.name, self._start = name, start
        self.child, self._started = start(), time.monotonic()

    def revive(self) -> None:
        if not self.child.alive and time.monotonic() > self._started + _RESTART_SECONDS:
            log.warning(f"{self.name} {describe_exit(self.child.end())}; starting it again")
            self.restart()

    def restart(self) -> None:
        self.child, self._started = self._start(), time.monotonic()


class Supervisor:
    """A context manager. The processes read `environment`, by default this process's own."""

    def __init__(self, settings: Settings, environment: Mapping[str, str] = os.environ) -> None:
        self._settings, self._environment = settings, dict(environment)
        self._roles: list[Role] = []
        self._exits = ExitStack()
        self.valkey: EmbeddedValkey | None = None
        self.url = ""
        self._mended = False

    def __enter__(self) -> "Supervisor":
        with ExitStack() as exits:
            # The port stays open here, so that callers wait while the API restarts.
            listener = exits.enter_context(open_port(self._settings))
            self.url = url_of(listener)
            self._environment["AIROPT_REDIS_URL"] = self._start_store(exits)
            users: list[Role] = []
            exits.callback(self._stop, users)
            port = listener.fileno()
            users.append(Role("the API", partial(self._airopt, ["api", f"--fd={port}"], [port])))
            for _ in range(self._settings.workers):
                users.append(Role("a worker", partial(self._airopt, ["worker"], [])))
            self._roles += users
            self._exits = exits.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._exits.close()

    def _start_store(self, exits: ExitStack) -> str:
        if self._settings.redis_url:
            return self._settings.redis_url.get_secret_value()
        self.valkey = EmbeddedValkey(self._settings.data_dir)
        exits.callback(self.valkey.close)
        self._environment.pop("AIROPT_REDIS_PASSWORD", None)
        self._environment["AIROPT_STORE_DIR"] = str(self.valkey.data_dir)
        self._roles.append(store := Role("Valkey", self.valkey.start))
        exits.callback(self._stop, [store])
        return self.valkey.url

    def _airopt(self, arguments: list[str], descriptors: list[int]) -> Tethered:
        command = python_module("airopt_service", *arguments)
        return Tethered(command, env=self._environment, pass_fds=descriptors)

    def _stop(self, roles: list[Role]) -> None:
        for role in roles:
            role.child.ask_to_end()
        deadline = time.monotonic() + self._settings.shutdown_grace_seconds + 5
        for role in roles:
            role.child.end(max(0, deadline - time.monotonic()))

    def wait_until_ready(self) -> None:
        """Until a job would be accepted and a worker is there to take it."""
        first_answer = None
        with httpx.Client(trust_env=False, timeout=1) as client:
            while True:
                self._refuse_early_death()
                try:
                    answer = client.get(f"{self.url}/readyz")
                except httpx.TransportError:
                    continue
                # With a full disk no worker can sign in, but results can be read.
                if answer.is_success and (answer.json()["workers"] or self._short_of_disk()):
                    return
                first_answer = first_answer or time.monotonic()
                waited = time.monotonic() - first_answer
                if not (self.valkey or answer.is_success) and waited > _EXTERNAL_REDIS_SECONDS:
                    raise StartError("The Redis server does not take jobs; the log says why.")
                time.sleep(0.1)

    def _short_of_disk(self) -> bool:
        return bool(self.valkey and self.valkey.strained)

    def _refuse_early_death(self) -> None:
        if (
            self.valkey
            and not self._roles[0].child.alive
            and self.valkey.can_mend()
            and not self._mended
        ):
            self._mended = True
            self._roles[0].restart()
        for role in self._roles:
            if not role.child.alive:
                message = f"While starting, {role.name} {describe_exit(role.child.end())}."
                if self.valkey and role is self._roles[0]:
                    message += f" See {self.valkey.log_file}."
                raise StartError(message)

    def watch(self) -> None:
        """Runs until it is interrupted."""
        while True:
            for role in self._roles:
                role.revive()
            if self.valkey:
                self.valkey.tend()
            time.sleep(0.2)
