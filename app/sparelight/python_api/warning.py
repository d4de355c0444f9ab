"""Raise as Python warnings what a command would print as its own."""

import inspect
import warnings
from collections.abc import Iterable


def warn(sentences: Iterable[str]) -> None:
    """Warn of each sentence, at the line where the user's program called Sparelight."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for sentence in sentences:
        warnings.warn(sentence, stacklevel=level)
