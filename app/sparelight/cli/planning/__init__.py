"""The parts of `sparelight plan` that load the engine."""
