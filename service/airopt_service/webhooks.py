"""Tells each tenant's receiver that a job has ended, as Standard Webhooks describes."""

import asyncio
import base64
import hmac
import json
import logging
import random
import time
from collections import Counter
from collections.abc import Mapping
from contextlib import AsyncExitStack, suppress

import httpx
from redis import RedisError

from airopt import __version__
from airopt_service.settings import Webhook
from airopt_workers.store.outbox import Delivery, Outbox

log = logging.getLogger(__name__)

# Between tries: a little over two days in all.
PAUSES_SECONDS = (1, 5, 30, 120, 600, 1800, 3600, 7200, 18_000, 36_000, 50_400, 72_000)
_ANSWER_SECONDS = 15
_LEASE_SECONDS = _ANSWER_SECONDS + 5
_AT_ONCE = 8  # for each tenant, so that a slow receiver delays nobody else's
_LOOK_SECONDS = 0.25


def signed_headers(webhook: Webhook, message_id: str, body: bytes) -> dict[str, str]:
    timestamp = str(int(time.time()))
    content = f"{message_id}.{timestamp}.".encode() + body
    digests = (hmac.digest(key, content, "sha256") for key in webhook.signing_keys())
    return {
        "content-type": "application/json",
        "user-agent": f"airopt/{__version__}",
        "webhook-id": message_id,
        "webhook-timestamp": timestamp,
        "webhook-signature": " ".join(f"v1,{base64.b64encode(each).decode()}" for each in digests),
    }


class Webhooks:
    def __init__(self, outbox: Outbox, receivers: Mapping[str, Webhook]) -> None:
        self._outbox, self._receivers = outbox, receivers
        self._sending = Counter[str]()
        self._freed = asyncio.Event()

    async def deliver(self) -> None:
        """Runs until it is cancelled. Every replica does; each try is made by one of them."""
        async with AsyncExitStack() as exits:
            clients = {
                proxied: await exits.enter_async_context(_client(proxied))
                for proxied in {not each.is_local for each in self._receivers.values()}
            }
            tries = await exits.enter_async_context(asyncio.TaskGroup())
            while self._receivers:
                self._freed.clear()
                room = {tenant: _AT_ONCE - self._sending[tenant] for tenant in self._receivers}
                with suppress(RedisError):
                    for each in await self._outbox.take(room, _LEASE_SECONDS):
                        self._sending[each.tenant] += 1
                        client = clients[not self._receivers[each.tenant].is_local]
                        tries.create_task(self._try(client, each))
                with suppress(TimeoutError):
                    async with asyncio.timeout(_LOOK_SECONDS):
                        await self._freed.wait()

    async def _try(self, client: httpx.AsyncClient, delivery: Delivery) -> None:
        status, asked_pause, failure = 0, 0, ""
        try:
            status, asked_pause = await self._post(client, delivery)
        except Exception as error:  # its text could quote the address, which may hold a token
            failure = type(error).__name__
        about = {"job_id": delivery.job.id, "tenant": delivery.tenant, "answer": failure or status}
        with suppress(RedisError):  # unsettled, it is sent again
            if 200 <= status < 300:
                await self._outbox.settle(delivery, "delivered")
            elif status == 410 or delivery.failed_tries >= len(PAUSES_SECONDS):
                log.error("webhook abandoned", extra=about)
                await self._outbox.settle(delivery, "abandoned")
            else:
                pause = PAUSES_SECONDS[delivery.failed_tries] * random.uniform(1, 1.2)
                log.warning("webhook failed", extra=about)
                await self._outbox.settle(delivery, "failed", max(pause, min(asked_pause, 3600)))
        self._sending[delivery.tenant] -= 1
        self._freed.set()

    async def _post(self, client: httpx.AsyncClient, delivery: Delivery) -> tuple[int, int]:
        """The answer's status and its Retry-After. Its body is never read."""
        webhook, job = self._receivers[delivery.tenant], delivery.job.model_dump(mode="json")
        event = {"type": f"job.{job['state']}", "timestamp": job["finished_at"], "data": job}
        body = json.dumps(event, separators=(",", ":")).encode()
        headers = signed_headers(webhook, f"msg_{job['id']}", body)
        call = client.stream("POST", webhook.url.get_secret_value(), content=body, headers=headers)
        async with asyncio.timeout(_ANSWER_SECONDS), call as answer:
            pause = answer.headers.get("retry-after", "")
            return answer.status_code, int(pause[:9]) if pause.isdecimal() else 0


def _client(proxied: bool) -> httpx.AsyncClient:
    return httpx.AsyncClient(
        timeout=None, limits=httpx.Limits(max_connections=None), trust_env=proxied
    )
