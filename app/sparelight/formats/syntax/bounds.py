"""Limits on a file's structure. A small file can describe a huge one, so bytes are not enough."""

from sparelight.errors import TooLargeError
from sparelight.models.limits import MAX_FILE_BYTES

MAX_DEPTH = 64
MAX_JSON_VALUES = 6_000_000
MAX_JSON_CONTAINERS = 1_000_000
MAX_ELEMENTS = 1_000_000
MAX_ATTRIBUTES = 2_000_000
MAX_ATTRIBUTE_NAMES = 1_000
MAX_LINES = 2_000_000
MAX_ROWS = 300_000
MAX_ROW_CHARACTERS = 1_000_000
MAX_CELLS = 3_000_000
MAX_UNPACKED_BYTES = 100 * 2**20
MAX_WORKBOOK_ELEMENTS = 1_500_000
MAX_WORKBOOK_PARTS = 1_000


def too_many(what: str, most: int) -> TooLargeError:
    """Return the refusal of a file that has more of something than the limit."""
    return TooLargeError("too_large", f"The file has more than {most:,} {what}, the limit.")


def at_most(most: int, count: int, what: str) -> None:
    """Refuse the file if a count is above its limit."""
    if count > most:
        raise too_many(what, most)


def check_size(data: bytes) -> None:
    """Refuse a file with too many bytes."""
    at_most(MAX_FILE_BYTES, len(data), f"bytes ({MAX_FILE_BYTES // 2**20} MiB)")


def check_lines(text: str) -> None:
    """Refuse a text with too many lines."""
    at_most(MAX_LINES, max(text.count("\n"), text.count("\r")), "lines")
