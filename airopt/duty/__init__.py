"""Crews' duty and rest rules, for every kind that has crews."""
