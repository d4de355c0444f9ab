"""A typed client for the HTTP API."""

from sparelight.client.errors import ApiError, Blocked, Unreachable
from sparelight.client.events import EventStream
from sparelight.client.operations import Client
from sparelight.errors import SparelightError

__all__ = ["ApiError", "Blocked", "Client", "EventStream", "SparelightError", "Unreachable"]
