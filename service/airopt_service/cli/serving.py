"""Commands that run the service."""

import signal
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from airopt_service.cli.exits import CommandError

if TYPE_CHECKING:
    from airopt_service.settings import Settings

Host = Annotated[str | None, typer.Option(help="Where to listen. Default: 127.0.0.1.")]
Port = Annotated[int | None, typer.Option(help="Default: 8000. 0 takes any free port.")]
RedisUrl = Annotated[
    str | None,
    typer.Option(help="Redis or Valkey. With a password, prefer AIROPT_REDIS_URL to this flag."),
]
AllowAnonymous = Annotated[
    bool, typer.Option("--allow-anonymous", help="Listen beyond loopback with no API keys.")
]


def serve(
    host: Host = None,
    port: Port = None,
    data_dir: Annotated[
        Path | None, typer.Option(help="For the embedded store. Default: ~/.local/share/airopt.")
    ] = None,
    redis_url: RedisUrl = None,
    workers: Annotated[int | None, typer.Option(help="Jobs solved at once. Default: 1.")] = None,
    allow_anonymous: AllowAnonymous = False,
) -> None:
    """Run the whole service: API, worker and job store."""
    from airopt_service.launcher.supervisor import Supervisor

    settings = _settings(
        host=host,
        port=port,
        data_dir=data_dir,
        redis_url=redis_url,
        workers=workers,
        allow_anonymous=allow_anonymous or None,
    )
    interrupt_once()
    with suppress(KeyboardInterrupt), Supervisor(settings) as service:
        service.wait_until_ready()
        print(f"airopt is ready at {service.url} (the console; the API is described at /docs)")
        if service.valkey:
            print(f"Jobs are kept in {service.valkey.data_dir} ({service.valkey.url})")
        print("Ctrl-C stops it.", flush=True)
        service.watch()


def api(
    host: Host = None,
    port: Port = None,
    redis_url: RedisUrl = None,
    allow_anonymous: AllowAnonymous = False,
    fd: Annotated[int | None, typer.Option(hidden=True, help="A port that `serve` opened.")] = None,
) -> None:
    """Run only the HTTP API."""
    import socket

    from airopt_service.listening import open_port

    settings = _settings(
        host=host, port=port, redis_url=redis_url, allow_anonymous=allow_anonymous or None
    )
    _require_redis(settings)
    listener = open_port(settings) if fd is None else socket.socket(fileno=fd)

    from airopt_service.server import run_api

    run_api(settings, listener)


def worker(redis_url: RedisUrl = None) -> None:
    """Run only a worker, which solves one job at a time."""
    settings = _settings(redis_url=redis_url)
    _require_redis(settings)

    from airopt_workers.worker import Worker

    Worker(settings).run()


def worker_alive(
    within: Annotated[float, typer.Option(help="Seconds of silence that are still fine.")] = 60,
) -> None:
    """Liveness probe: exit with 0 if a worker runs here."""
    from airopt_workers.liveness import seconds_since_pulse

    silence = seconds_since_pulse()
    if silence is None or silence > within:
        raise CommandError(f"No worker has shown life here in the last {within:g} s.", status=1)


def interrupt_once() -> None:
    """The first signal to stop raises KeyboardInterrupt; later ones cannot break the clean-up."""
    numbers = [signal.SIGINT, signal.SIGTERM]
    if signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:  # as under nohup
        numbers.append(signal.SIGHUP)

    def interrupt(*_: object) -> None:
        for number in numbers:
            signal.signal(number, signal.SIG_IGN)
        raise KeyboardInterrupt

    for number in numbers:
        signal.signal(number, interrupt)


def _settings(**flags: Any) -> "Settings":
    """The environment's settings under the flags that were given, with logging set up."""
    from pydantic import ValidationError

    from airopt_service.settings import Settings
    from airopt_workers.logs import configure_logs

    given = {name: value for name, value in flags.items() if value is not None}
    try:
        settings = Settings(**given)
    except ValidationError as error:
        lines = []
        for each in error.errors():
            name = str(each["loc"][0])
            source = f"--{name.replace('_', '-')}" if name in given else f"AIROPT_{name.upper()}"
            source += "".join(f" {step}" for step in each["loc"][1:] if name == "webhooks")
            lines.append(f"{source}: {each['msg'].removeprefix('Value error, ').rstrip('.')}.")
        raise CommandError(*lines) from None
    configure_logs(settings)
    return settings


def _require_redis(settings: "Settings") -> None:
    if not settings.redis_url:
        raise CommandError("Set AIROPT_REDIS_URL or --redis-url. `airopt serve` needs neither.")
