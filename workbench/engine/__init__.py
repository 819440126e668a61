"""Cuts work into tasks, runs them anywhere and keeps checkpoints. It knows no estimator by name."""
