"""The mathematics. Knows nothing of HTTP, schemas, storage or the clock."""
