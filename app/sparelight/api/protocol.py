"""HTTP/1.1 for clients that offer to switch protocols, as Java's does with `Upgrade: h2c`."""

import httptools
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol


class HttpProtocol(HttpToolsProtocol):
    """Declines an offer by parsing its request again, without the `Upgrade` header.

    httptools takes every offer as accepted, and so skips the body. Uvicorn's other parser, h11,
    does not, but it is slower for every request.
    """

    _offered = False

    def data_received(self, data: bytes) -> None:
        self._unset_keepalive_if_required()
        try:
            while data:
                data = self._parse(data)
        except httptools.HttpParserError:
            self.logger.warning(refusal := "Invalid HTTP request received.")
            self.send_400_response(refusal)

    def on_headers_complete(self) -> None:
        self._offered = self.parser.should_upgrade() and b"upgrade" in dict(self.headers)
        if not self._offered:
            super().on_headers_complete()

    def on_message_complete(self) -> None:
        if not self._offered:
            super().on_message_complete()

    def _parse(self, data: bytes) -> bytes:
        """Returns what is still to be parsed."""
        try:
            self.parser.feed_data(data)
        except httptools.HttpParserUpgrade as stop:
            if self._offered:  # otherwise it is a CONNECT, which no route takes
                rest: bytes = self._head_without_offer() + data[stop.args[0] :]
                # After `Connection: close`, the old parser would ignore all that follows.
                self.parser = httptools.HttpRequestParser(self)
                self.parser.set_dangerous_leniencies(lenient_data_after_close=True)
                return rest
        return b""

    def _head_without_offer(self) -> bytes:
        version = self.parser.get_http_version().encode()
        first = b"%b %b HTTP/%b" % (self.parser.get_method(), self.url, version)
        kept = (b"%b: %b" % header for header in self.headers if header[0] != b"upgrade")
        return b"\r\n".join([first, *kept, b"", b""])
