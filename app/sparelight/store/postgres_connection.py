"""A psycopg connection that does not wait for ever. psycopg is an extra, so import this late."""

from typing import Any

import psycopg

from sparelight.store.waiting import waiting


class ImpatientConnection(psycopg.Connection[Any]):
    """A frozen server keeps no time limit of its own, and its kernel still answers keep-alives."""

    patience: float | None = None
    """Seconds to wait for each answer."""
    server: object = None
    """Tells one run of one server from any other."""

    def wait(self, gen: Any, interval: float = 0.1, timeout: float | None = None) -> Any:
        try:
            with waiting():
                return super().wait(gen, interval, timeout or self.patience)
        except psycopg.OperationalError:
            if self.info.transaction_status != psycopg.pq.TransactionStatus.ACTIVE:
                raise
            # Never cancel. A commit that waits for its standby would then show without it, and
            # the caller's retry would be told that a reservation on one disk is safe.
            self.close()
            raise psycopg.OperationalError(f"no answer within {self.patience} s") from None
