"""Availability against the time between overhauls, when each emergency repair leaves the system a little worse."""
