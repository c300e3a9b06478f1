"""When to maintain plant equipment, and what that costs in money and uptime."""

__version__ = "0.1.0"
