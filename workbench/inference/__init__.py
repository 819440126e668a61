"""Intervals, diagnostics and stopping rules: numbers in, numbers out."""
