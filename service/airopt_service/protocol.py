"""HTTP/1.1 on uvicorn's fast parser, mended in two ways."""

from typing import Any

import httptools
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

MAX_HEAD_BYTES = 64 * 1024


class HttpProtocol(HttpToolsProtocol):
    """Limits a request's head, and reads a request that offers an upgrade as if it did not.

    Java's HttpClient and `curl --http2` offer one, and httptools then takes the body for the
    start of another protocol.
    """

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.parser = _Parser(self)  # type: ignore[assignment]
        self._head_bytes: int | None = 0  # None within a body

    def data_received(self, data: bytes) -> None:
        if self._head_bytes is not None:
            self._head_bytes += len(data)
        super().data_received(data)
        if (self._head_bytes or 0) > MAX_HEAD_BYTES and not self.transport.is_closing():
            self.send_400_response(f"The URL and headers pass {MAX_HEAD_BYTES:,} bytes.")

    def on_headers_complete(self) -> None:
        self._head_bytes = None
        if not self.parser.should_upgrade():
            super().on_headers_complete()

    def on_message_complete(self) -> None:
        self._head_bytes = 0
        if not self.parser.should_upgrade():
            super().on_message_complete()


class _Parser:
    """Stands in for the parser, which cannot go on after an upgrade and must be replaced."""

    def __init__(self, protocol: HttpProtocol) -> None:
        self._protocol = protocol
        self._renew()

    def _renew(self) -> None:
        self._inner = inner = httptools.HttpRequestParser(self._protocol)
        inner.set_dangerous_leniencies(lenient_data_after_close=True)  # as uvicorn does
        self.get_http_version, self.get_method = inner.get_http_version, inner.get_method
        self.should_keep_alive, self.should_upgrade = inner.should_keep_alive, inner.should_upgrade

    def feed_data(self, data: bytes) -> None:
        while True:
            try:
                return self._inner.feed_data(data)
            except httptools.HttpParserUpgrade as upgrade:
                data = self._head_without_the_offer() + data[upgrade.args[0] :]
                self._renew()

    def _head_without_the_offer(self) -> bytes:
        method, request = self.get_method(), self._protocol
        if method == b"CONNECT":
            raise httptools.HttpParserError("This is no proxy.")
        lines = [b"%s %s HTTP/%s" % (method, request.url, self.get_http_version().encode())]
        lines += [b"%s: %s" % header for header in request.headers if header[0] != b"upgrade"]
        return b"\r\n".join([*lines, b"", b""])
