"""Who holds which channels, as bit masks."""
