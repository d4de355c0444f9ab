"""The event stream."""

import time
from collections.abc import AsyncIterator
from typing import Annotated

from fastapi import Header, Query, Request, Response
from fastapi.responses import StreamingResponse

from sparelight.api.problems import documented, problem_json
from sparelight.api.routing import TopologyName, new_router
from sparelight.errors import SparelightError
from sparelight.service.use_cases.events import Feed
from sparelight.store.state import StoredEvent

router = new_router("Events")

_MEDIA_TYPE = "text/event-stream"
_UNBUFFERED = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}
_KEEP_ALIVE_SECONDS = 10
_LARGEST_ID = 2**62


@router.get(
    "/{name}/events",
    summary="Follow changes as server-sent events",
    response_class=StreamingResponse,
    response_description="The stream of events.",
    responses={200: {"content": {_MEDIA_TYPE: {}}}, **documented("events_gone")},
)
async def events(
    request: Request,
    name: TopologyName,
    last_event_id: Annotated[
        int | None, Header(ge=0, le=_LARGEST_ID, description="Resume after this event id.")
    ] = None,
    after: Annotated[
        int | None,
        Query(
            ge=0,
            le=_LARGEST_ID,
            description="Resume after this event id. The `Last-Event-ID` header overrides it.",
        ),
    ] = None,
    follow: Annotated[
        bool,
        Query(
            description="Whether to stay open for new events, which is the default. "
            "Swagger UI can show only a reply that ends, so keep it false here.",
            openapi_examples={"Stored events only": {"value": False}},
        ),
    ] = True,
) -> Response:
    """Streams the topology's changes. The `data` of each event is an `Event`, in JSON.

    With no event id to resume after, the stream starts now, or with `follow=false` at the oldest
    event that is kept. The id 0 starts it at the topology's first event.
    """
    feed: Feed = request.app.state.feed
    after = after if last_event_id is None else last_event_id
    position = await feed.start(name, after, follow=follow)
    # An id with no data is no event, but tells a client that has seen none where to resume.
    opening = f"id: {position.after}\n\n" if follow and after is None else ": open\n\n"
    stream = _encode(opening, feed.read(name, position, follow=follow))
    return StreamingResponse(stream, headers=_UNBUFFERED, media_type=_MEDIA_TYPE)


async def _encode(opening: str, runs: AsyncIterator[list[StoredEvent]]) -> AsyncIterator[str]:
    yield opening
    last_sent = time.monotonic()
    try:
        async for run in runs:
            if run or time.monotonic() - last_sent > _KEEP_ALIVE_SECONDS:
                blocks = (f"id: {e.id}\nevent: {e.type}\ndata: {e.document}\n\n" for e in run)
                yield "".join(blocks) or ": alive\n\n"
                last_sent = time.monotonic()
    except SparelightError as error:
        yield f"event: error\ndata: {problem_json(error.status, error.code, error.detail)}\n\n"
