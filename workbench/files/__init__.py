"""Readers and writers of points and generators."""
