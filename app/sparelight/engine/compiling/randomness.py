"""SplitMix64: a generator whose stream is the same on every platform and in every release.

Its state is one number, which callers keep in a register: `advance` it before each draw.
"""

import numpy as np

from sparelight.engine.compiling.decorators import inline

_STEP = 0x9E3779B97F4A7C15 - 2**64


@inline
def advance(state: int, draws: int) -> int:
    return state + draws * _STEP


@inline
def _bits(state: int) -> np.uint64:
    bits = np.uint64(state)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inline
def below(state: int, limit: int) -> int:
    """A whole number from 0 up to `limit`, which is excluded."""
    return (np.int64(_bits(state) >> np.uint64(32)) * limit) >> 32  # type: ignore[return-value]


@inline
def uniform(state: int) -> float:
    """A number from 0 up to 1, which is excluded."""
    return np.int64(_bits(state) >> np.uint64(11)) * 2.0**-53
