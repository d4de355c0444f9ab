"""Array types, and lists of lists in a form that kernels can read."""

from collections.abc import Collection, Iterable
from itertools import accumulate, chain, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sparelight.engine.compiling.decorators import compiled_as, inline

Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Masks = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


class Ragged(NamedTuple):
    """List `i` is `items[start[i]:start[i + 1]]`."""

    start: Ints
    items: Ints


def grown(array: NDArray[Any], rows: int) -> NDArray[Any]:
    """The array itself if it has so many rows, or else a copy with zeros up to twice as many."""
    if rows <= len(array):
        return array
    larger = np.zeros((2 * rows, *array.shape[1:]), array.dtype)
    larger[: len(array)] = array
    return larger


def offsets(sizes: Iterable[int]) -> Ints:
    """Where each of a run of blocks starts, and where the last one ends."""
    return np.fromiter(accumulate(sizes, initial=0), np.int32)


def ragged(lists: Collection[Collection[int]]) -> Ragged:
    return Ragged(offsets(map(len, lists)), np.fromiter(chain.from_iterable(lists), np.int32))


def unpack(lists: Ragged) -> list[tuple[int, ...]]:
    items = lists.items.tolist()
    return [tuple(items[start:end]) for start, end in pairwise(lists.start.tolist())]


def pick(lists: Ragged, index: int) -> list[int]:
    picked: list[int] = lists.items[lists.start[index] : lists.start[index + 1]].tolist()
    return picked


@compiled_as(lambda value: np.int64(value))
def widen(value: Any) -> int:
    """Any integer as an int64. Numba compiles a function again for each other type it is given."""
    return int(value)


@inline
def span(lists: Ragged, index: int) -> range:
    """The places in `lists.items` of one list."""
    return range(widen(lists.start[index]), widen(lists.start[index + 1]))


@inline
def size(lists: Ragged, index: int) -> int:
    return widen(lists.start[index + 1] - lists.start[index])


@inline
def item(lists: Ragged, index: int, position: int) -> int:
    return widen(lists.items[lists.start[index] + position])
