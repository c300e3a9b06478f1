"""Life distributions estimated from failures and suspensions."""
