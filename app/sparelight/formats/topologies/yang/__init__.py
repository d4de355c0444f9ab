"""Networks that follow a YANG model."""
