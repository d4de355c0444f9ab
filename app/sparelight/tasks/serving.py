"""Open the service's database, for `serve` and for `embedded`."""

from sparelight.errors import UnavailableError
from sparelight.service.ledger.service import Service
from sparelight.store.database import Database, DatabaseError


def open_service(database: Database, events_kept: int) -> Service:
    """Return a service on this database, or say why the database cannot be opened."""
    try:
        return Service(database, events_kept)
    except DatabaseError as error:
        detail = f"Cannot open the database {database}: {error.cause}"
        raise UnavailableError(error.code, detail) from None
