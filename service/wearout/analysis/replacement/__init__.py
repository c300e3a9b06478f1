"""When to replace a part that wears out, and what that costs in the long run."""
