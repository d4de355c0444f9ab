"""Path computation with shared protection and differentiated reliability for WDM networks."""

__version__ = "0.1.0"
