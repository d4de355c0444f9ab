"""From counts to results with their intervals."""
