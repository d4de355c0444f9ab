"""`sparelight serve`."""

import gc
import logging
import os
import re
import signal
from typing import Annotated, Literal

from sparelight.cli.logs import configure_logging
from sparelight.cli.options import count_between, setting
from sparelight.errors import InvalidError, quote
from sparelight.models.base import TOPOLOGY_NAME
from sparelight.tasks.limits import EVENTS_KEPT

DEFAULT_DATABASE = "sqlite:///sparelight.db"
_DEFAULT_PORT = 8000

logger = logging.getLogger("sparelight")


DatabaseUrl = Annotated[str, setting("database-url", "sqlite:///FILE or postgresql://...")]


def _port(text: str) -> int:
    """For a Service named sparelight, Kubernetes sets the variable to that Service's address."""
    if text == os.environ.get("SPARELIGHT_PORT") and re.match("(tcp|udp|sctp)://", text):
        return _DEFAULT_PORT
    return int(count_between(0, 65535)["parser"](text))


def serve(
    host: Annotated[str, setting("host", "The address to listen on.")] = "127.0.0.1",
    port: Annotated[
        int, setting("port", "0 takes any free one.", parser=_port, metavar="N")
    ] = _DEFAULT_PORT,
    root_path: Annotated[str, setting("root-path", "A proxy's path prefix, such as /pce.")] = "",
    database_url: DatabaseUrl = DEFAULT_DATABASE,
    token: Annotated[str | None, setting("token", "Require this bearer token.")] = None,
    read_token: Annotated[
        str | None, setting("read-token", "A second token, which can change nothing.")
    ] = None,
    allow_anonymous: Annotated[
        bool, setting("allow-anonymous", "Serve beyond loopback with no token.")
    ] = False,
    allowed_hosts: Annotated[
        str, setting("allowed-hosts", "With no token: this service's host names, with commas.")
    ] = "",
    events_kept: Annotated[
        int, setting("events-kept", "Events to keep for each topology.", **count_between(1, 10**9))
    ] = EVENTS_KEPT,
    log_format: Annotated[
        Literal["text", "json"], setting("log-format", "JSON also logs each request.")
    ] = "text",
    access_log: Annotated[bool, setting("access-log", "Log each request as text too.")] = False,
    tapi_topology: Annotated[
        str,
        setting("tapi-topology", "Offer this topology over TAPI, at /restconf.", metavar="NAME"),
    ] = "",
    tapi_mcfp: Annotated[
        float,
        setting("tapi-mcfp", "The MCFP of a TAPI service that gives none.", metavar="P"),
    ] = 0.0,
) -> None:
    """Run the service. Each option is also an environment variable."""
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, _exit_at_once)
    token, read_token = token or None, read_token or None
    _check_tokens(token, read_token)
    _check_tapi(tapi_topology, tapi_mcfp)
    configure_logging(as_json=log_format == "json", requests=access_log or log_format == "json")
    gc.disable()  # starting makes many objects and no garbage

    from sparelight.api.access import Access
    from sparelight.api.prefix import checked_prefix
    from sparelight.api.server import Listener, Server
    from sparelight.engine.warmup import warm_up_in_background
    from sparelight.store.location import database_at
    from sparelight.tapi.provisioning import Offer
    from sparelight.tasks.serving import open_service

    root_path = checked_prefix(root_path)
    listener = Listener(host, port)
    if not (token or allow_anonymous or listener.is_loopback):
        raise InvalidError(
            "token_needed",
            f"On {host}, anyone who can reach this machine could release lightpaths. "
            "Set SPARELIGHT_TOKEN, or pass --allow-anonymous.",
        )
    database = database_at(database_url)
    listener.bind()
    service = open_service(database, events_kept)
    logger.info("Using the database %s", database)
    offer = Offer(tapi_topology, tapi_mcfp) if tapi_topology else None
    if offer:
        logger.info("Offering the topology %s over TAPI, at %s/restconf", offer.topology, root_path)
    warm_up_in_background()  # the compiler ends with this process
    names = frozenset(name.strip().lower() for name in [host, *allowed_hosts.split(",")])
    any_host = not (listener.is_loopback or allowed_hosts)
    server = Server(service, Access(token, read_token, names, any_host), root_path, offer)
    gc.freeze()
    gc.set_threshold(50_000, 2, 2)  # most of a commit's objects are then freed before any scan
    gc.enable()
    server.run([listener.listen()])


def _exit_at_once(number: int, _: object) -> None:
    """Runs during start-up, and again once Uvicorn has finished the requests in flight.

    An exception could be swallowed while a kernel is loaded, and nothing is left to save: a
    migration is one transaction.
    """
    os._exit(0 if number == signal.SIGTERM else 128 + number)


def _check_tokens(token: str | None, read_token: str | None) -> None:
    if read_token and token in (None, read_token):
        detail = "A read-only token needs a different, read-write one: set SPARELIGHT_TOKEN."
        raise InvalidError("invalid_token", detail)
    if not re.fullmatch("[!-~]*", (token or "") + (read_token or "")):
        raise InvalidError("invalid_token", "A token is printable ASCII, with no spaces.")


def _check_tapi(topology: str, mcfp: float) -> None:
    if topology and not re.fullmatch(TOPOLOGY_NAME, topology):
        cause = f"--tapi-topology {quote(topology)} must be up to 100 letters, digits and . _ -"
    elif not 0 <= mcfp <= 1:
        cause = "--tapi-mcfp must be from 0 to 1."
    elif mcfp and not topology:
        cause = "--tapi-mcfp needs --tapi-topology."
    else:
        return
    raise InvalidError("invalid_option", cause)
