"""Stop a preview that nobody is waiting for any more."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import Request
from starlette.requests import ClientDisconnect


@asynccontextmanager
async def stopped_by_hang_up(request: Request, is_preview: bool) -> AsyncIterator[None]:
    """Cancel the block if it is a preview and its caller leaves. Read the body before this.

    A real change goes on, so that whether it is made does not depend on when the line broke.
    """
    if not is_preview:
        yield
        return

    async def watch(limit: asyncio.Timeout) -> None:
        while (await request.receive())["type"] != "http.disconnect":
            pass
        limit.reschedule(0)

    try:
        async with asyncio.timeout(None) as limit:
            watching = asyncio.create_task(watch(limit))
            try:
                yield
            finally:
                watching.cancel()
    except TimeoutError:
        if limit.expired():
            raise ClientDisconnect from None
        raise
