"""A network with its demands: placing, adopting, failing and growing."""
