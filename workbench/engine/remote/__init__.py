"""Runners that send work to the user's executor or Dask cluster."""
