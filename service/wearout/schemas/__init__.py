"""Requests and results, one module a subject, and their mapping to the mathematics."""
