"""The yardstick for the service: a bare FastAPI route that commits one SQLite row."""

import socket
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import uvicorn
from fastapi import FastAPI
from sqlalchemy import Column, Integer, MetaData, Table, Text, create_engine, event, insert


@contextmanager
def baseline_server(folder: Path) -> Iterator[int]:
    """Yields the port of a server that takes `POST /rows`."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        process = get_context("spawn").Process(target=_serve, args=(folder, listener), daemon=True)
        process.start()
        try:
            yield listener.getsockname()[1]
        finally:
            process.kill()
            process.join()


def _serve(folder: Path, listener: socket.socket) -> None:
    engine = create_engine(f"sqlite:///{folder}/baseline.db", connect_args={"timeout": 60})

    @event.listens_for(engine, "connect")
    def as_durable_as_the_service(connection: sqlite3.Connection, _: object) -> None:
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute("PRAGMA synchronous = FULL")

    rows = Table("rows", MetaData(), Column("id", Integer, primary_key=True), Column("body", Text))
    rows.create(engine)
    app = FastAPI()

    @app.post("/rows", status_code=201)
    def add_row(body: dict[str, Any]) -> dict[str, Any]:
        with engine.begin() as connection:
            connection.execute(insert(rows), {"body": str(body)})
        return body

    uvicorn.Server(uvicorn.Config(app, log_level="warning")).run([listener])
