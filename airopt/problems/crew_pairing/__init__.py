"""Crew pairing: anonymous trips from a base and back that operate every flight at least cost."""
