"""Files exported from a maintenance system, read into work orders."""
