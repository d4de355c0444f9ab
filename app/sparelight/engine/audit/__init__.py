"""The independent check of every stored demand."""

from sparelight.engine.audit.guarantee import audit

__all__ = ["audit"]
