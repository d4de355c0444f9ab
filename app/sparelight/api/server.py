"""Listen, serve, and stop without dropping a request."""

import asyncio
import ipaddress
import logging
import socket

import uvicorn

from sparelight.api.access import Access
from sparelight.api.app import create_app
from sparelight.errors import InvalidError
from sparelight.service.core import Service

_GRACE_SECONDS = 90
_STALLED_READER_SECONDS = 3
# Longer than clients and proxies keep an idle connection, so that it is they who close it.
_KEEP_ALIVE_SECONDS = 75

logger = logging.getLogger("sparelight")


def bind(host: str, port: int) -> socket.socket:
    """Take the address before the slow part of starting, so that a clash is reported at once."""
    try:
        family, kind, protocol, _, address = min(
            socket.getaddrinfo(host, port, type=socket.SOCK_STREAM), key=lambda found: found[0]
        )
        listener = socket.socket(family, kind, protocol)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", error)
        detail = f"Cannot listen on {host!r}, port {port}: {cause}. Choose with --host and --port."
        raise InvalidError("cannot_listen", detail) from None
    return listener


def is_loopback(listener: socket.socket) -> bool:
    return ipaddress.ip_address(listener.getsockname()[0]).is_loopback


class Server(uvicorn.Server):
    def __init__(self, service: Service, access: Access) -> None:
        config = uvicorn.Config(
            create_app(service, access),
            log_config=None,
            access_log=False,
            server_header=False,
            proxy_headers=False,
            lifespan="off",
            ws="none",
            timeout_keep_alive=_KEEP_ALIVE_SECONDS,
            timeout_graceful_shutdown=_GRACE_SECONDS,
        )
        super().__init__(config)
        self._service = service

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        for listener in sockets or []:
            host, port = listener.getsockname()[:2]
            url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
            logger.info("Ready on %s (console) and %s/docs (Swagger UI)", url, url)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        logger.info("Finishing the requests in flight")
        self._service.closing = True
        dropping = asyncio.create_task(self._drop_stalled_readers())
        await super().shutdown(sockets)
        dropping.cancel()
        self._service.database.close()
        logger.info("Stopped")

    async def _drop_stalled_readers(self) -> None:
        """A client that has stopped reading would otherwise hold up the exit."""
        unsent: dict[asyncio.Transport, int] = {}
        while True:
            for transport in [each.transport for each in self.server_state.connections]:
                if 0 < transport.get_write_buffer_size() == unsent.get(transport):
                    transport.abort()
                unsent[transport] = transport.get_write_buffer_size()
            await asyncio.sleep(_STALLED_READER_SECONDS)
