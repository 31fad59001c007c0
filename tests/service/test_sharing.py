"""No caller can hold the API's memory, helpers or connections against the others."""

import asyncio
import json
import os
import socket
import time
from contextlib import ExitStack

import pytest

from airopt_service.errors import ApiError
from airopt_service.offload.pool import Offload
from airopt_service.settings import Settings
from airopt_service.shares import CALL, Call, Shares
from tests.service.requests import trivial
from tests.service.stack import Client, eventually

ENDLESS = (sum, range(10**15))


def as_tenant(tenant, work):
    """A task that stands for a call. What it holds is kept until `task.call.end()`."""

    async def call():
        CALL.set(task.call)
        return await work

    task = asyncio.ensure_future(call())
    task.call = Call(tenant)
    return task


async def settled(*tasks):
    for _ in range(3):
        await asyncio.sleep(0)
    return [each.done() for each in tasks]


def test_a_tenant_gets_its_share_and_small_amounts_pass_large_ones():
    async def scene():
        shares = Shares(total=20, per_tenant=12, most_waiting=2, what="bodies")
        asks = [("a", 10), ("a", 10), ("a", 10), ("a", 2), ("b", 5), ("b", 5)]
        first, second, third, small, other, late = (as_tenant(t, shares.hold(n)) for t, n in asks)
        assert await settled(first, second, third, small, other, late) == [1, 0, 0, 1, 1, 0]
        with pytest.raises(ApiError, match="Too many of your bodies"):
            await as_tenant("a", shares.hold(10))
        first.call.end()
        assert await settled(second, late) == [False, True]
        second.cancel()
        other.call.end()
        assert await settled(third) == [True]

    asyncio.run(scene())


def test_slow_or_greedy_work_is_stopped_and_holds_up_no_other_tenant():
    async def scene(offload):
        def run(tenant, *work, size_bytes=1):
            return as_tenant(tenant, offload.run(*work, size_bytes=size_bytes))

        watching = asyncio.create_task(offload.watch())
        held = [run("a", time.sleep, 600, size_bytes=size) for size in (1, 1, None, None)]
        assert await run("b", os.getpid) != os.getpid()
        assert await run("b", len, b"x" * 5_000_000, size_bytes=None) == 5_000_000
        with pytest.raises(ValueError, match="invalid literal"):
            await run("b", int, "x")
        assert not any(each.done() for each in held)
        for each in held:
            each.cancel()
        with pytest.raises(ApiError, match="AIROPT_API_CPU_SECONDS"):
            await run("a", *ENDLESS)
        with pytest.raises(ApiError, match="AIROPT_API_MEMORY_MB"):
            await run("a", bytes.join, b"x" * 2**20, [b""] * 400, size_bytes=None)
        assert await run("a", abs, -1) == 1
        watching.cancel()

    settings = Settings(api_keys="a:1,b:2", api_cpu_seconds=1, api_memory_mb=250)
    offload = Offload(settings)
    try:
        asyncio.run(scene(offload))
    finally:
        offload.close()


def test_long_polls_share_few_files_and_one_tenant_cannot_take_them_all(stack):
    def poll(key, route):
        connection = exits.enter_context(socket.create_connection(("127.0.0.1", stack.port)))
        connection.sendall(f"GET /v1/jobs/{route} HTTP/1.1\r\nX-API-Key: {key}\r\n\r\n".encode())
        return connection

    def status(connection):
        return int(connection.recv(12)[9:])

    stack.start_api(api_keys="a:a,b:b", prefix=["sh", "-c", 'ulimit -n 512; exec "$@"', "sh"])
    a, b = Client(stack.url, "a"), Client(stack.url, "b")
    mine, theirs = a.submit(trivial()), b.submit(trivial())
    with ExitStack() as exits:
        polls = [poll("a", f"{mine}?wait=60") for _ in range(280)]
        a.job(mine, wait=0.5)
        streams = []
        while status(stream := poll("a", f"{mine}/events")) == 200:
            streams.append(stream)
        assert status(poll("b", f"{theirs}/events")) == 200
        assert len(stack.redis.client_list()) < 30
        streams[0].close()
        eventually(lambda: status(poll("a", f"{mine}/events")) == 200, seconds=20)
        a.cancel(mine)
        assert set(map(status, polls)) == {200}


def test_a_tenants_large_bodies_wait_for_room_while_others_are_read(stack):
    stack.start_api(api_keys="a:a,b:b", max_body_bytes=1_000_000)
    a, b = Client(stack.url, "a"), Client(stack.url, "b")
    head = "POST /v1/gate/check HTTP/1.1\r\nX-API-Key: a\r\nExpect: 100-continue\r\n"
    head += "Content-Length: 1000000\r\n\r\n"
    with ExitStack() as exits:
        first, second = (
            exits.enter_context(socket.create_connection(("127.0.0.1", stack.port))) for _ in "12"
        )
        first.sendall(head.encode())
        assert b"100 Continue" in first.recv(100)
        second.sendall(head.encode())
        for http, size in ((a, 200_000), (b, 1_000_000)):
            body = json.dumps(trivial()).ljust(size)
            assert http.post("/v1/gate/check", content=body).json()["valid"]
        with pytest.raises(BlockingIOError):
            second.recv(100, socket.MSG_DONTWAIT)
        first.close()
        assert b"100 Continue" in second.recv(100)
