"""SplitMix64: a generator whose stream is the same on every platform and in every release.

It works a few numbers ahead, so that they are ready in registers after a wrongly guessed branch.
"""

from typing import NamedTuple

import numpy as np

from sparelight.engine.compiling.decorators import inline

_STEP = 0x9E3779B97F4A7C15 - 2**64


class Stream(NamedTuple):
    """`below` and `uniform` read its first number, and `advance` drops that."""

    first: np.uint64
    second: np.uint64
    third: np.uint64
    state: int


@inline
def stream_of(seed: int) -> Stream:
    state = seed + _STEP + _STEP + _STEP
    return Stream(_bits(seed + _STEP), _bits(state - _STEP), _bits(state), state)


@inline
def advance(stream: Stream) -> Stream:
    state = stream.state + _STEP
    return Stream(stream.second, stream.third, _bits(state), state)


@inline
def _bits(state: int) -> np.uint64:
    bits = np.uint64(state)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inline
def below(stream: Stream, limit: int) -> int:
    """A whole number from 0 up to `limit`, which is excluded."""
    return (np.int64(stream.first >> np.uint64(32)) * limit) >> 32  # type: ignore[return-value]


@inline
def uniform(stream: Stream) -> float:
    """A number from 0 up to 1, which is excluded."""
    return np.int64(stream.first >> np.uint64(11)) * 2.0**-53
