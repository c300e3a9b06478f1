"""Durable execution: split a job, run its chunks, merge them. Knows no analysis by name."""
