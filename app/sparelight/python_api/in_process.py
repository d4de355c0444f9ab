"""Carry a client's requests to the application in this process.

The application runs on an event loop in a thread of its own. HTTPX's own ASGI transport will not
do: it is for asynchronous clients, and waits for the end of a reply, which an event stream lacks.
"""

import asyncio
import os
import threading
from collections.abc import Iterator
from queue import SimpleQueue

import httpx2
from starlette.types import ASGIApp, Message

from sparelight.errors import ConflictError


class InProcess(httpx2.BaseTransport):
    def __init__(self, app: ASGIApp) -> None:
        self._app, self._closed = app, asyncio.Event()
        self._loop, self._process = asyncio.new_event_loop(), os.getpid()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    @property
    def is_forked(self) -> bool:
        return os.getpid() != self._process

    def _serve(self) -> None:
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(self._closed.wait())

    def handle_request(self, request: httpx2.Request) -> httpx2.Response:
        if self.is_forked:
            raise ConflictError(
                "forked",
                "This embedded service belongs to the process that opened it, and its threads did "
                "not survive the fork. Call sparelight.embedded() in the child instead.",
            )
        reply = _Reply(self._app, request, self._loop)
        if (start := reply.messages.get()) is None:
            raise httpx2.ReadError("The embedded service was closed.")
        return httpx2.Response(start["status"], headers=start["headers"], stream=reply)

    def close(self) -> None:
        self._loop.call_soon_threadsafe(self._closed.set)
        self._thread.join()


class _Reply(httpx2.SyncByteStream):
    """One request under way. Closing it tells the application that the client has left."""

    def __init__(
        self, app: ASGIApp, request: httpx2.Request, loop: asyncio.AbstractEventLoop
    ) -> None:
        self.messages: SimpleQueue[Message | None] = SimpleQueue()
        """What the application sends, and then None."""
        self._loop, self._incoming = loop, asyncio.Queue[Message]()
        self._incoming.put_nowait({"type": "http.request", "body": request.read()})
        scope = {
            "type": "http",
            "http_version": "1.1",
            "method": request.method,
            "scheme": "http",
            "path": request.url.path,
            "raw_path": request.url.raw_path.partition(b"?")[0],
            "root_path": "",
            "query_string": request.url.query,
            "headers": [(name.lower(), value) for name, value in request.headers.raw],
        }

        async def send(message: Message) -> None:
            self.messages.put(message)

        async def answer() -> None:
            await app(scope, self._incoming.get, send)

        self._answer = asyncio.run_coroutine_threadsafe(answer(), loop)
        self._answer.add_done_callback(lambda _: self.messages.put(None))

    def __iter__(self) -> Iterator[bytes]:
        for message in iter(self.messages.get, None):
            yield message.get("body", b"")

    def close(self) -> None:
        if not self._answer.done():
            self._loop.call_soon_threadsafe(self._incoming.put_nowait, {"type": "http.disconnect"})
