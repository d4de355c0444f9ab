"""The parts of `sparelight plan`. `command` and `planner` load the engine."""
