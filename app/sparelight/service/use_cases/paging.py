"""Pages of a list. A cursor is the last item's key, so other changes cannot shift a page."""

from collections.abc import Callable, Iterable
from itertools import islice
from typing import NamedTuple, TypeVar

from sparelight.models.replies import Page

T = TypeVar("T")


class Window(NamedTuple):
    after: int
    limit: int


EVERYTHING = Window(0, 2**31)


def page_of(rest: Iterable[tuple[int, T]], window: Window, total: int) -> Page[T]:
    """`rest` holds the items that come after the cursor, each with its key."""
    found = list(islice(rest, window.limit + 1))
    cursor = str(found[-2][0]) if len(found) > window.limit else None
    return Page(items=[item for _, item in found[: window.limit]], next=cursor, total=total)


def numbered_page(item_at: Callable[[int], T], total: int, window: Window) -> Page[T]:
    """A page of a list whose keys are its positions, counted from 1."""
    rest = ((index + 1, item_at(index)) for index in range(window.after, total))
    return page_of(rest, window, total)
