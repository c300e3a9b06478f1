"""The HTTP service: routes, errors, keys and limits."""
