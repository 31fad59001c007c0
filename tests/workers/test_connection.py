import asyncio
import socket
import subprocess
from urllib.parse import quote

import pytest
import redis.asyncio
from pydantic import ValidationError

from airopt_workers.processes import Tethered
from airopt_workers.settings import WorkerSettings
from airopt_workers.store.connection import connect, connect_async, connection_arguments
from tests.service.requests import trivial
from tests.service.stack import Stack, eventually
from tests.tools import run, tool

PASSWORD = "s3cret/with@odd:#;%characters"


@pytest.mark.parametrize(
    "url",
    [
        "http://:s3cret@localhost",
        "redis://:s3cret/x@localhost",
        "redis://:s3cret@a/zero",
        "redis://:s3cret@a,b",
        "redis+sentinel://:s3cret@a,b",
        "redis+sentinel://:s3cret@a:x,b/main",
    ],
)
def test_a_bad_url_is_refused_without_being_quoted(url):
    with pytest.raises(ValidationError) as refusal:
        WorkerSettings(redis_url=url)
    assert "s3cret" not in str(refusal.value)


def test_the_password_may_be_given_apart_and_tls_verifies_by_default():
    settings = WorkerSettings(redis_url="rediss://me@localhost/2", redis_password=PASSWORD)
    found = connection_arguments(settings)
    assert (found["username"], found["password"], found["db"]) == ("me", PASSWORD, 2)
    assert (found["ssl_cert_reqs"], found["ssl_check_hostname"]) == ("required", True)
    assert PASSWORD not in repr(settings)


def test_a_sentinel_url_names_several_hosts_and_a_primary():
    url = "rediss+sentinel://me:pass@one,[::1]:7,two:9/main/3"
    found = connection_arguments(WorkerSettings(redis_url=url, redis_sentinel_password=PASSWORD))
    assert (found["username"], found["password"], found["db"], found["ssl"]) == (
        "me",
        "pass",
        3,
        True,
    )
    assert found["sentinel"] == {
        "addresses": [("one", 26379), ("::1", 7), ("two", 9)],
        "name": "main",
        "username": None,
        "password": PASSWORD,
    }


def test_a_sentinel_that_was_down_during_many_look_ups_is_not_forgotten(monkeypatch):
    down, asked = {1}, set()

    async def primaries(sentinel):
        asked.add(port := sentinel.connection_pool.connection_kwargs["port"])
        await asyncio.sleep(0)
        if port in down:
            raise redis.ConnectionError
        healthy = {"is_master": True, "is_sdown": False, "is_odown": False}
        address = dict(zip(("ip", "port"), closed.getsockname(), strict=True))
        return {"main": {**healthy, **address, "num-other-sentinels": 2}}

    async def look_up_twice():
        url = "redis+sentinel://127.0.0.1:1,127.0.0.1:2,127.0.0.1:3/main"
        async with connect_async(WorkerSettings(redis_url=url)) as client:
            await asyncio.gather(*(client.ping() for _ in range(4)), return_exceptions=True)
            down.update((2, 3))
            asked.clear()
            await asyncio.gather(client.ping(), return_exceptions=True)

    monkeypatch.setattr(redis.asyncio.Redis, "sentinel_masters", primaries)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        asyncio.run(look_up_twice())
    assert asked == {1, 2, 3}


@pytest.fixture
def tls_url(tmp_path):
    certificate = "req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem -days 1 "
    certificate += "-subj /CN=localhost -addext subjectAltName=IP:127.0.0.1"
    run("openssl", *certificate.split(), cwd=tmp_path)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    options = f"--port 0 --bind 127.0.0.1 --tls-port {port} --tls-auth-clients no "
    options += f"--tls-cert-file cert.pem --tls-key-file key.pem --requirepass {PASSWORD}"
    command = [tool("redis-server"), *options.split()]
    server = Tethered(command, cwd=tmp_path, stdout=subprocess.DEVNULL)
    try:
        login = quote(PASSWORD, safe="")
        url = f"rediss://:{login}@127.0.0.1:{port}/3?ssl_ca_certs={tmp_path}/cert.pem"
        eventually(connect(WorkerSettings(redis_url=url)).ping)
        yield url, server
    finally:
        server.end()


def test_store_and_broker_use_tls_and_a_password_that_is_never_logged(tls_url, tmp_path):
    url, server = tls_url
    with Stack(tmp_path, redis_url=url, log_level="debug") as stack:
        api, worker = stack.start_api(), stack.start_worker()
        job_id = stack.http.submit(trivial())
        assert worker.solver_of(job_id)
        stack.http.cancel(job_id)
        eventually(lambda: len(worker.events(job_id=job_id, attempt=1)) == 2)
        assert not api.events("job's message not sent")
        server.end()
        eventually(lambda: worker.events(logger="celery.worker.consumer.consumer"))
        assert stack.http.get("/readyz").status_code == 503
        assert not any("s3cret" in each.log_file.read_text() for each in (api, worker))
