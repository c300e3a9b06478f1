"""Exact reliability of a system that is not repaired. Start from `diagram.build_diagram`."""
