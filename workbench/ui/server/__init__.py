"""Serving viewers: the frame, the workers, the cache, and the workarounds for Panel and Bokeh."""
