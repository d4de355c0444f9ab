"""Path computation with shared protection and differentiated reliability for WDM networks."""
