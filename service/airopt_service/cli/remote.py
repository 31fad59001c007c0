"""Solves through a running service."""

import gzip
import json
import time
import uuid
from typing import Any

import httpx

from airopt.documents.faults import Fault, InputError
from airopt.documents.kind import AnyKind
from airopt.documents.solution import Solution
from airopt_service.cli.display import ProgressLine
from airopt_service.cli.exits import BAD_INPUT, NO_PLAN, CommandError
from airopt_service.cli.local import caught_interrupts, show_notice
from airopt_workers.job import Job

_PROGRESS_SECONDS = 0.5
_SUBMIT_PATIENCE_SECONDS = 3.0
_RESTART_PATIENCE_SECONDS = 60.0


class Remote:
    def __init__(self, url: str, api_key: str | None = None) -> None:
        try:
            address = httpx.URL(url if "://" in url else f"http://{url}")
            self._client = httpx.Client(
                base_url=address,
                headers={"X-API-Key": api_key.strip()} if api_key else {},
                timeout=httpx.Timeout(120, connect=5),
                trust_env=address.host not in ("127.0.0.1", "localhost", "::1"),  # no proxy
            )
        except (httpx.InvalidURL, UnicodeError):
            raise CommandError("The service's URL or the API key is malformed.") from None
        self._shown_url = f"{address.scheme}://{address.netloc.decode()}"
        self._interrupts: list[int] = []

    def solve(self, kind: AnyKind, request: object, **about: Any) -> Solution[Any, Any]:
        """One Ctrl-C cancels the job and keeps its best plan; a second leaves at once."""
        body = gzip.compress(json.dumps(request).encode(), compresslevel=1)
        headers = {
            "Content-Type": "application/json",
            "Content-Encoding": "gzip",
            "Idempotency-Key": uuid.uuid4().hex,
        }
        with ProgressLine("submitting") as line, caught_interrupts() as self._interrupts:
            route, patience = f"/v1/{kind.name}/jobs", _SUBMIT_PATIENCE_SECONDS
            given = {name: value for name, value in about.items() if value}
            sent = self._call("POST", route, patience, content=body, headers=headers, params=given)
            job = _job_in(sent)
            route = f"/v1/jobs/{job.id}"
            notices: set[str] = set()
            while not job.ended:
                if job.notice and job.notice not in notices:
                    notices.add(job.notice)
                    show_notice(job.notice)
                line.phase, line.progress = job.state, job.progress
                if self._interrupts:
                    job = _job_in(self._call("POST", f"{route}/cancel"))
                else:
                    job = _job_in(
                        self._call("GET", f"{route}?wait={_PROGRESS_SECONDS}&details=true")
                    )
            if job.state == "failed" or job.progress is None:
                reason = job.error or "It was cancelled before it had a plan."
                raise CommandError(f"Job {job.id}: {reason}", status=NO_PLAN)
            answer = self._call("GET", f"{route}/solution")
        return kind.solution_model.model_validate_json(answer.content)

    def _call(
        self, method: str, route: str, patience: float = _RESTART_PATIENCE_SECONDS, **options: Any
    ) -> httpx.Response:
        """Jobs outlive a restart of the service, so calls wait for it to come back."""
        deadline = time.monotonic() + patience
        while len(self._interrupts) < 2:
            try:
                answer = self._client.request(method, route, **options)
            except httpx.TransportError as error:
                failure: Exception = CommandError(
                    f"No answer from {self._shown_url} to {method} {route} "
                    f"({type(error).__name__}). Is `airopt serve` running?",
                    status=NO_PLAN,
                )
            else:
                if answer.is_success:
                    return answer
                failure = _refusal(answer)
                if answer.status_code not in (429, 502, 503, 504):
                    raise failure
            if time.monotonic() > deadline:
                raise failure
            time.sleep(0.5)
        raise KeyboardInterrupt


def _job_in(answer: httpx.Response) -> Job:
    try:
        return Job.model_validate_json(answer.content)
    except ValueError:
        raise CommandError("The answer is not an airopt job. Check --url.") from None


def _refusal(answer: httpx.Response) -> Exception:
    try:
        problem = answer.json()
        detail, faults = problem["detail"], [Fault(**each) for each in problem["errors"]]
    except (ValueError, LookupError, TypeError):
        detail, faults = answer.reason_phrase, []
    if faults:
        return InputError(faults)
    if answer.status_code == 401:
        detail = "The API key is missing or unknown. Set AIROPT_API_KEY."
    status = BAD_INPUT if answer.status_code in (400, 401, 403, 413) else NO_PLAN
    return CommandError(f"The service answered {answer.status_code}: {detail}", status=status)
