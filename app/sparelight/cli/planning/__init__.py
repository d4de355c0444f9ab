"""The parts of `sparelight plan`. Only `command` loads the engine."""
