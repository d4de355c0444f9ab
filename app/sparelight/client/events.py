"""Read the event stream across lost connections."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Self

import httpx2

from sparelight.client.errors import Unreachable, error_for
from sparelight.client.transport import Transport, is_passing, parse, pause
from sparelight.models import Event, Problem


class EventStream:
    """Events in commit order, with no gap and no repeat.

    It is connected once it exists, so a change made after that is never missed. A lost connection
    is resumed from `last_event_id`; when the client's retries run out, iterating raises.
    """

    def __init__(self, transport: Transport, path: str, after: int | None, follow: bool) -> None:
        self.last_event_id = after
        self._transport, self._path, self._follow = transport, path, follow
        self._closed = False
        self._connect()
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
        while not self._closed:
            with suppress(httpx2.TransportError):
                if event := self._read():
                    return event
                if not self._follow:
                    break
            self._response.close()
            if not self._closed:
                pause(0)
                self._connect()
        self.close()
        raise StopIteration

    def close(self) -> None:
        self._closed = True
        self._response.close()

    def _connect(self) -> None:
        params = {"after": self.last_event_id, "follow": self._follow}
        self._response = self._transport.send(
            "GET", self._path, retry=True, stream=True, params=params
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
