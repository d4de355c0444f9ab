"""The parts of `sparelight plan`. All but `options` load the engine."""
