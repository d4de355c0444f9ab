"""Read the event stream across lost connections."""

import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from typing import Self

import httpx2

from sparelight.client.errors import ApiError, Unreachable, error_for
from sparelight.client.transport import Transport, is_passing, parse
from sparelight.models import Event, Problem


class EventStream:
    """Events in commit order, with no gap and no repeat.

    It is connected once it exists, so a change made after that is never missed. A lost connection
    is resumed from `last_event_id`; after `patience` seconds of failed tries, iterating raises.
    """

    def __init__(
        self, transport: Transport, path: str, after: int | None, follow: bool, patience: float
    ) -> None:
        self.last_event_id = after
        self._transport, self._path, self._follow = transport, path, follow
        self._patience = patience
        self._closed = threading.Event()
        self._connect(retry=True)
        if after is None and follow:  # the stream opens by saying where it starts
            try:
                self.last_event_id = int(next(self._messages).id)
            except (httpx2.TransportError, StopIteration) as error:
                raise Unreachable("unreachable", "The event stream broke as it opened.") from error

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __iter__(self) -> Iterator[Event]:
        return self

    def __next__(self) -> Event:
        while not self._closed.is_set():
            with suppress(httpx2.TransportError):
                if event := self._read():
                    return event
                if not self._follow:
                    break
            self._response.close()
            self._reconnect()
        self.close()
        raise StopIteration

    def close(self) -> None:
        self._closed.set()
        self._response.close()

    def _reconnect(self) -> None:
        deadline = time.monotonic() + self._patience
        for attempt in count():
            if self._closed.wait(self._transport.pause(attempt)):
                return
            try:
                self._connect(retry=False)
                return
            except (ApiError, Unreachable) as error:
                is_over = attempt >= self._transport.retries and time.monotonic() > deadline
                if is_over or not is_passing(error):
                    raise

    def _connect(self, *, retry: bool) -> None:
        params = {"after": self.last_event_id, "follow": self._follow}
        self._response = self._transport.send(
            "GET", self._path, retry=retry, stream=True, params=params
        )
        self._messages = iter(httpx2.EventSource(self._response, max_event_size=None))

    def _read(self) -> Event | None:
        """None when the service has ended this connection."""
        for message in self._messages:
            if message.event == "error":
                error = error_for(parse(Problem, message.data))
                if not (self._follow and is_passing(error)):
                    self.close()
                    raise error
            elif message.data:
                event = parse(Event, message.data)
                self.last_event_id = event.id
                return event
        return None
