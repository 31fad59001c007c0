"""Relaxations that bound any instance, and an exact model that closes small ones."""
