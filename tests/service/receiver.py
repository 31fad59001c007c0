"""A webhook receiver on loopback. It verifies each signature by the standard's own recipe."""

import base64
import hashlib
import hmac
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

KEY = b"a key of more than twenty-four bytes"
SECRET = "whsec_" + base64.b64encode(KEY).decode()


class Receiver(ThreadingHTTPServer):
    """`calls` holds each call's id, event and answer. `status` gives the answer to an event."""

    request_queue_size = 128

    def __init__(self, status=lambda event: 204):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.status, self.calls = status, []
        self.url = f"http://127.0.0.1:{self.server_port}/hook"
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["content-length"]))
        message_id, stamp = self.headers["webhook-id"], self.headers["webhook-timestamp"]
        digest = hmac.new(KEY, f"{message_id}.{stamp}.{body.decode()}".encode(), hashlib.sha256)
        expected = "v1," + base64.b64encode(digest.digest()).decode()
        signed, event = expected in self.headers["webhook-signature"].split(" "), json.loads(body)
        status = self.server.status(event) if signed else 401
        self.server.calls.append((message_id, event, status))
        self.send_response(status)
        self.send_header("Location", self.server.url)
        self.end_headers()

    def log_message(self, *_):
        pass
