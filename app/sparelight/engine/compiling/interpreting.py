"""Run a kernel as plain Python, with the same results as when it is compiled.

Compiled code widens every number that it reads from an array to 64 bits. NumPy does not: the sum of
two `int32` may overflow, and that of two booleans is a boolean. So an interpreted kernel is given
memory views of its arrays, whose items are Python's own numbers. They are also quicker to read.

Python's integers never overflow, so code that relies on the 64th bit calls `bits.wrapped`.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def as_views(value: Any) -> Any:
    """The value, with a view in place of each array of numbers, also inside named tuples."""
    if isinstance(value, np.ndarray):
        if value.dtype.names:  # a memory view cannot read the fields of a record
            return value
        return value.data if value.ndim == 1 else _Table(value)
    if isinstance(value, tuple) and hasattr(value, "_make"):
        return value._make(map(as_views, value))
    if isinstance(value, np.number | np.bool_):
        return value.item()
    return value


class _Table:
    """A view of an array of several dimensions. Unlike a memory view, it can also give a row."""

    __slots__ = ("_array", "_items", "shape")

    def __init__(self, array: NDArray[Any]) -> None:
        self._array, self.shape = array, array.shape
        self._items: Any = array.data

    def __len__(self) -> int:
        return len(self._array)

    def __getitem__(self, index: Any) -> Any:
        return self._items[index] if type(index) is tuple else as_views(self._array[index])

    def __setitem__(self, index: tuple[int, ...], item: Any) -> None:
        self._items[index] = item
