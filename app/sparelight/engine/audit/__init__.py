"""The independent check of every stored demand."""

from sparelight.engine.audit.constraints import broken_constraints
from sparelight.engine.audit.guarantee import audit, exposed

__all__ = ["audit", "broken_constraints", "exposed"]
