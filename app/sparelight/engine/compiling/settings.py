"""Which of the two ways of compiling is in use, and how Numba's own settings are borrowed."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

import numba

TESTED_NUMBA = ("0.68.1",)
"""The releases on which `internals` has passed the tests. Any other takes the public path."""

USES_INTERNALS = (
    numba.__version__ in TESTED_NUMBA
    and not numba.config.BOUNDSCHECK  # they index arrays unchecked
    and os.environ.get("SPARELIGHT_PLAIN_NUMBA", "") in ("", "0")
)


@contextmanager
def numba_settings(**values: object) -> Iterator[None]:
    """Change some of Numba's settings, then put them back for its other users in the process."""
    previous = {name: getattr(numba.config, name) for name in values}
    vars(numba.config).update(values)
    try:
        yield
    finally:
        vars(numba.config).update(previous)
