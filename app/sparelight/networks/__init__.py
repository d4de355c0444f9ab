"""The networks that ship with Sparelight."""

from sparelight.networks.eon19 import eon19

BUILT_IN = {"eon19": eon19}

__all__ = ["BUILT_IN", "eon19"]
