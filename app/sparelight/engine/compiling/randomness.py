"""SplitMix64: a generator whose stream is the same on every platform and in every release.

It works a few numbers ahead, so that they are ready in registers after a wrongly guessed branch.
"""

from typing import NamedTuple

from sparelight.engine.compiling.bits import shift_down, wrapped, wrapped_sum
from sparelight.engine.compiling.decorators import inline

_STEP = wrapped(0x9E3779B97F4A7C15)
_FIRST_MIXER, _SECOND_MIXER = wrapped(0xBF58476D1CE4E5B9), wrapped(0x94D049BB133111EB)


class Stream(NamedTuple):
    """`below` and `uniform` read its first number, and `advance` drops that."""

    first: int
    second: int
    third: int
    state: int


@inline
def stream_of(seed: int) -> Stream:
    first = wrapped_sum(seed, _STEP)
    second = wrapped_sum(first, _STEP)
    third = wrapped_sum(second, _STEP)
    return Stream(_mixed(first), _mixed(second), _mixed(third), third)


@inline
def advance(stream: Stream) -> Stream:
    state = wrapped_sum(stream.state, _STEP)
    return Stream(stream.second, stream.third, _mixed(state), state)


@inline
def _mixed(state: int) -> int:
    bits = wrapped((state ^ shift_down(state, 30)) * _FIRST_MIXER)
    bits = wrapped((bits ^ shift_down(bits, 27)) * _SECOND_MIXER)
    return bits ^ shift_down(bits, 31)


@inline
def below(stream: Stream, limit: int) -> int:
    """A whole number from 0 up to `limit`, which is excluded."""
    return (shift_down(stream.first, 32) * limit) >> 32


@inline
def uniform(stream: Stream) -> float:
    """A number from 0 up to 1, which is excluded."""
    return shift_down(stream.first, 11) * 2.0**-53
