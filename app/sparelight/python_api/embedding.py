"""`sparelight.embedded`"""

from collections.abc import Mapping
from contextlib import ExitStack

from sparelight.api.access import Access
from sparelight.api.app import create_app
from sparelight.client import Client
from sparelight.client.transport import Transport
from sparelight.engine.warmup import warm_up_in_background
from sparelight.python_api.in_process import InProcess
from sparelight.python_api.memory import MemoryDatabase
from sparelight.python_api.networks import Network, topology_of
from sparelight.service.ledger.service import Service
from sparelight.store.location import database_at
from sparelight.tasks.limits import EVENTS_KEPT
from sparelight.tasks.reading import FileSettings
from sparelight.tasks.serving import open_service

_RETRIES = 3


def embedded(
    database_url: str | None = None, *, networks: Mapping[str, Network] | None = None
) -> Client:
    """A `Client` of a service that runs inside this process, with no socket.

    With no `database_url` its state is in memory, and is gone once the client is closed.
    `networks` are stored under their names, beside the built-in ones.

    >>> from sparelight.models import DemandRequest
    >>> with embedded() as client:
    ...     demand = client.provision("eon19", DemandRequest(source="Lisbon", destination="London"))
    >>> demand.working.nodes
    ['Lisbon', 'London']
    """
    topologies = {
        name: topology_of(each, FileSettings()) for name, each in (networks or {}).items()
    }
    database = MemoryDatabase() if database_url is None else database_at(database_url)
    with ExitStack() as on_failure:
        on_failure.callback(database.close)
        service = open_service(database, EVENTS_KEPT)
        client = on_failure.enter_context(_Embedded(service))
        for name, topology in topologies.items():
            client.put_topology(name, topology)
        on_failure.pop_all()
    return client


class _Embedded(Client):
    def __init__(self, service: Service) -> None:
        self._service, self._compiler = service, warm_up_in_background()
        self._carrier = InProcess(create_app(service, Access(), root_path=""))
        self._transport = Transport("http://localhost", None, None, _RETRIES, self._carrier)

    def close(self) -> None:
        if self._carrier.is_forked:  # the database's connections are the parent's
            return
        self._service.closing = True
        self._compiler.stop()
        super().close()
        self._service.dismiss_workers()
        self._service.database.close()
