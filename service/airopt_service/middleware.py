"""What happens around every call: a request id, the key check, a log line and the metrics."""

import logging
import os
import re
import time

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from airopt_service.auth import Caller, Keyring
from airopt_service.errors import problem_response
from airopt_service.metrics import HttpMetrics
from airopt_service.sending import ReaderStalledError, send_whole
from airopt_service.shares import CALL, Call

log = logging.getLogger(__name__)

GUARDED_PREFIX = "/v1/"
_USABLE_REQUEST_ID = re.compile(rb"[\w.-]{1,64}")
_METHODS = {"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"}


class Envelope:
    """Plain ASGI, since Starlette's own middleware class costs more than a status poll."""

    def __init__(self, app: ASGIApp, keyring: Keyring, metrics: HttpMetrics) -> None:
        self._app, self._keyring, self._metrics = app, keyring, metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        started, status, headers = time.perf_counter(), 0, dict(scope["headers"])
        offered = headers.get(b"x-request-id", b"")
        request_id = offered.decode() if _USABLE_REQUEST_ID.fullmatch(offered) else _new_id()
        caller = self._keyring.caller_of(headers)
        scope.setdefault("state", {}).update(request_id=request_id, tenant=caller and caller.tenant)
        CALL.set(call := Call(caller.tenant if caller else ""))
        start: Message = {}

        async def send_with_id(message: Message) -> None:
            nonlocal status, start
            if message["type"] == "http.response.start":
                start = message  # held back until the body shows whether to pack it
                start["headers"] = [
                    *message["headers"],
                    (b"x-request-id", request_id.encode()),
                    (b"x-content-type-options", b"nosniff"),
                ]
                return None
            if not status:
                status = start["status"]
                if message["type"] == "http.response.body" and not message.get("more_body"):
                    accepted = headers.get(b"accept-encoding", b"")
                    return await send_whole(send, start, message.get("body", b""), accepted)
                await send(start)
            return await send(message)

        try:
            await (_refusal(scope, caller, request_id) or self._app)(scope, receive, send_with_id)
        except ReaderStalledError:
            log.warning("reply not read", extra={"request_id": request_id})
        except Exception:
            log.exception("request failed", extra={"request_id": request_id})
            if not status:
                detail = "The service failed. Its log has the cause, under this request's id."
                await problem_response(request_id, 500, detail)(scope, receive, send_with_id)
        finally:
            call.end()
        self._record(scope, status, time.perf_counter() - started)
        return None

    def _record(self, scope: Scope, status: int, seconds: float) -> None:
        # Only the route's template is kept: paths and queries are the caller's text.
        route = getattr(scope.get("route"), "path", "other")
        method = scope["method"] if scope["method"] in _METHODS else "other"
        self._metrics.observe(method, route, status, seconds)
        level = logging.DEBUG if method == "GET" and status < 400 else logging.INFO
        if log.isEnabledFor(level):
            state = scope["state"]
            about = {name: state.get(name) for name in ("request_id", "tenant", "job_id")}
            took = {
                "method": method,
                "route": route,
                "status": status,
                "seconds": round(seconds, 4),
            }
            log.log(level, "request", extra=took | about)


def _new_id() -> str:
    return os.urandom(8).hex()


def _refusal(scope: Scope, caller: Caller | None, request_id: str) -> ASGIApp | None:
    if not scope["path"].startswith(GUARDED_PREFIX):
        return None
    if caller is None:
        detail = "Send a valid API key, as `Authorization: Bearer KEY` or `X-API-Key: KEY`."
        return problem_response(request_id, 401, detail, {"WWW-Authenticate": "Bearer"})
    if caller.read_only and not caller.may(scope["method"], scope["path"]):
        return problem_response(request_id, 403, "This API key is read-only.")
    return None
