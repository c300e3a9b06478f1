"""From a fleet's work orders to a maintenance plan. Every time is in hours since 1970."""
