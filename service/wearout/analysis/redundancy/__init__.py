"""Identical running units backed by cold spares. `chain.solve` is exact; `simulation.Simulation` adds ages."""
