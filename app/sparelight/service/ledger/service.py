"""The door to the use cases: run one on a topology, or in a plain transaction."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from typing import Concatenate, ParamSpec, TypeVar

from sqlalchemy import Connection

from sparelight.engine.live.state.frozen import Frozen
from sparelight.networks import BUILT_IN
from sparelight.service.ledger.deadlines import Deadlines, check_awaited, deliver
from sparelight.service.ledger.journal import Journal
from sparelight.service.ledger.transactions import Ledger, Outcome
from sparelight.service.ledger.workers import Workers
from sparelight.store.database import Database
from sparelight.store.migrate import migrate

P = ParamSpec("P")
T = TypeVar("T")
UseCase = Callable[Concatenate[Journal, P], T]
Query = Callable[Concatenate[Connection, P], T]


class Service:
    """Call it from one event loop. Searches and disk waits happen on other threads.

    A use case may have to start again after another's change, so it must act through its journal.
    """

    def __init__(self, database: Database, events_kept: int) -> None:
        migrate(database, {name: build() for name, build in BUILT_IN.items()})
        self.database, self.events_kept = database, events_kept
        self.closing = False
        """Set when the process is asked to stop. Event streams then end."""
        self.searches = 0
        """How many optimisations are running."""
        self._studying = asyncio.Lock()
        """Studies take turns, since several would leave a report too little of the interpreter."""
        self._deadlines = Deadlines()
        self._workers = Workers(lambda name: Ledger(database, name, events_kept), self._deadlines)
        self._probe: asyncio.Future[None] | None = None

    def write(
        self, name: str, use_case: UseCase[P, T], /, *args: P.args, **options: P.kwargs
    ) -> Awaitable[T]:
        """The result comes only after the commit."""
        return self._workers.submit(name, lambda j: use_case(j, *args, **options), "write")

    def report(
        self, name: str, use_case: UseCase[P, T], /, *args: P.args, **options: P.kwargs
    ) -> Awaitable[T]:
        """As `write`, ahead of everything but earlier reports."""
        return self._workers.submit(name, lambda j: use_case(j, *args, **options), "report")

    def read(
        self, name: str, use_case: UseCase[P, T], /, *args: P.args, **options: P.kwargs
    ) -> Awaitable[T]:
        """The result reflects every commit, by any process, from before the call."""
        return self._workers.submit(name, lambda j: use_case(j, *args, **options), "read")

    def inspect(self, name: str, use_case: Callable[[Journal], T]) -> Awaitable[T]:
        """As `read`, on a network that holds nothing uncommitted."""
        return self._workers.submit(name, use_case, "inspect")

    async def study(
        self, name: str, use_case: UseCase[P, T], /, *args: P.args, **options: P.kwargs
    ) -> T:
        """As `read`, for what takes long. It runs on a copy, so that it holds nobody up."""
        frozen, head = await self.inspect(name, lambda j: (Frozen.of(j.network), j.head))
        async with self._studying:
            return await asyncio.to_thread(
                lambda: use_case(Journal(frozen.thawed(), head), *args, **options)
            )

    def dismiss_workers(self) -> None:
        """Free the networks in memory, and their threads. Any thread may call this."""
        self._workers.dismiss()

    async def query(self, query: Query[P, T], /, *args: P.args, **options: P.kwargs) -> T:
        def run(_: object) -> T:
            with self.database.reading() as connection:
                return query(connection, *args, **options)

        return await self._aside(run)

    async def transact(self, change: Query[P, T], /, *args: P.args, **options: P.kwargs) -> T:
        def run(answer: asyncio.Future[T]) -> T:
            with self.database.writing() as connection:
                result = change(connection, *args, **options)
                check_awaited(answer)
                return result

        return await self._aside(run)

    async def probe(self) -> None:
        """Raises unless the database can serve. Callers that overlap share one probe."""
        if self._probe is None or self._probe.done():
            self._probe = self._aside(lambda _: self.database.probe())
        await asyncio.shield(self._probe)

    def _aside(self, run: Callable[[asyncio.Future[T]], T]) -> asyncio.Future[T]:
        loop = asyncio.get_running_loop()
        answer: asyncio.Future[T] = loop.create_future()

        def work() -> None:
            try:
                check_awaited(answer)
                outcome = Outcome(run(answer))
            except Exception as error:
                outcome = Outcome(error=error)
            loop.call_soon_threadsafe(deliver, answer, *outcome)

        self._deadlines.watch(answer, time.monotonic)
        loop.run_in_executor(None, work)
        return answer
