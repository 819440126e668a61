"""Estimators that learn a transform from a pilot, and the one that chooses among them."""
