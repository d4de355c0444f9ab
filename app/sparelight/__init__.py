"""Path computation with shared protection and differentiated reliability for WDM networks."""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"
__all__ = ["embedded", "plan", "simulate"]

# These load the engine, which a program that only uses `sparelight.client` must not wait for.
_MODULES = {"embedded": "embedding", "plan": "planning", "simulate": "simulating"}

if TYPE_CHECKING:
    from sparelight.python_api.embedding import embedded
    from sparelight.python_api.planning import plan
    from sparelight.python_api.simulating import simulate
else:

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"sparelight.python_api.{_MODULES[name]}"), name)

    def __dir__() -> list[str]:
        return [*globals(), *_MODULES]
