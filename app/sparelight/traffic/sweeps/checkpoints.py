"""Keep finished points until their sweep is complete, so that an interrupted one can resume."""

import hashlib
import os
import time
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np
from pydantic import ValidationError

import sparelight
from sparelight.engine.compiling.cache import user_cache
from sparelight.traffic.experiment import Point
from sparelight.traffic.statistics.results import Result, summarise
from sparelight.traffic.statistics.sample import Sample

_KEEP_SECONDS = 30 * 24 * 3600


@cache
def code_digest() -> str:
    """Changes with any code that a result depends on, NumPy's generators included."""
    root, digest = Path(sparelight.__file__).parent, hashlib.sha256(np.__version__.encode())
    for package in ("engine", "models", "traffic"):
        for path in sorted((root / package).rglob("*.py")):
            digest.update(path.read_text(encoding="utf-8").encode())
    return digest.hexdigest()


def default_directory() -> Path:
    """For a user with no home, a folder that cannot be written: the sweep then cannot resume."""
    return (user_cache() or Path(os.devnull)) / "points"


class Checkpoints:
    """One file for each point, named after all that its result depends on.

    `runner` names whatever else does: the service that answers, or the request rate.
    """

    def __init__(self, runner: str, directory: Path | None = None) -> None:
        self._runner = runner
        self.directory = directory or default_directory()

    def load(self, point: Point) -> Result | None:
        try:
            return summarise(point, Sample.model_validate_json(self._path(point).read_bytes()))
        except (OSError, ValidationError):  # never saved, or cut short while it was
            return None

    def save(self, point: Point, result: Result) -> None:
        self.directory.mkdir(parents=True, exist_ok=True)
        self._path(point).write_text(result.sample.model_dump_json(), encoding="utf-8")

    def discard(self, points: Iterable[Point]) -> None:
        """Forget these points, and those of sweeps that nobody came back to."""
        with suppress(OSError):
            for point in points:
                self._path(point).unlink(missing_ok=True)
            for path in self.directory.glob("*.json"):
                if path.stat().st_mtime < time.time() - _KEEP_SECONDS:
                    path.unlink(missing_ok=True)

    def _path(self, point: Point) -> Path:
        network, matrix = point.topology.model_dump_json(), sorted((point.matrix or {}).items())
        everything = repr((code_digest(), self._runner, point, network, matrix))
        return self.directory / f"{hashlib.sha256(everything.encode()).hexdigest()[:32]}.json"
