import json

from airopt_service.settings import Webhook
from airopt_service.webhooks import signed_headers
from tests.service.receiver import SECRET, Receiver
from tests.service.requests import trivial
from tests.service.stack import Client, eventually


def test_the_signature_is_that_of_the_standards_reference_libraries(monkeypatch):
    monkeypatch.setattr("time.time", lambda: 1614265330)
    webhook = Webhook(url="http://127.0.0.1/", secret="whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw")
    headers = signed_headers(webhook, "msg_p5jXN8AQM9LWM0D4loKWxJek", b'{"test": 2432232314}')
    assert headers["webhook-signature"] == "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE="


def test_a_webhook_is_tried_again_through_restarts_until_it_is_taken(stack):
    def answers(job_id):
        return [status for _, event, status in receiver.calls if event["data"]["id"] == job_id]

    statuses = {"gone": 410, "flaky": 307}
    with Receiver(lambda event: statuses[event["data"]["name"]]) as receiver:
        # The first secret stands for one that is being replaced.
        hook = {"url": f"{receiver.url}?token=s3cret", "secret": f"whsec_{'A' * 32} {SECRET}"}
        settings = {"api_keys": "a:a,b:b", "webhooks": json.dumps({"a": hook})}
        api = stack.start_api(**settings)
        http, other = Client(stack.url, "a"), Client(stack.url, "b")
        other.cancel(other.submit(trivial(), name="gone"))
        gone, flaky = (http.submit(trivial(), name=name) for name in statuses)
        job = http.cancel(flaky)
        http.cancel(gone)
        http.delete(f"/v1/jobs/{flaky}")
        for outcome in ("failed", "abandoned"):
            eventually(lambda o=outcome: http.metric("airopt_webhook_tries_total", outcome=o))
        api.end()
        stack.redis_server.end()

        statuses["flaky"] = 200
        stack.start_redis()
        stack.start_api(**settings)
        eventually(lambda: http.metric("airopt_webhooks_pending") == 0)
    assert (answers(gone), answers(flaky)[0], answers(flaky)[-1]) == ([410], 307, 200)
    assert {message_id for message_id, *_ in receiver.calls} == {f"msg_{gone}", f"msg_{flaky}"}
    event = receiver.calls[-1][1]
    assert (event["type"], event["timestamp"]) == ("job.cancelled", job["finished_at"])
    assert event["data"].items() >= job.items()
    assert "s3cret" not in api.log_file.read_text()
