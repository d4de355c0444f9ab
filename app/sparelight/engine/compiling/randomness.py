"""SplitMix64: a generator whose stream is the same on every platform and in every release."""

import numpy as np
from numpy.typing import NDArray

from sparelight.engine.compiling.decorators import inline

State = NDArray[np.uint64]


@inline
def next_bits(state: State) -> np.uint64:
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits: np.uint64 = state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inline
def below(state: State, limit: int) -> int:
    """A whole number from 0 up to `limit`, which is excluded."""
    return (np.int64(next_bits(state) >> np.uint64(32)) * limit) >> 32  # type: ignore[return-value]


@inline
def uniform(state: State) -> float:
    """A number from 0 up to 1, which is excluded."""
    return np.int64(next_bits(state) >> np.uint64(11)) * 2.0**-53
