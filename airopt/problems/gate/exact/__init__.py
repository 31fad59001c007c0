"""Bounds and proofs from the model."""
